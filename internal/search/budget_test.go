package search

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAPartSpendsFromTheWhole(t *testing.T) {
	whole := NewBudget(100)
	whole.Spend(70)
	part := whole.Part(50)
	assert.InDelta(t, 30, part.Left(), 0)
	assert.True(t, part.Affords(30))
	assert.False(t, part.Affords(31))

	part.Spend(40)
	assert.InDelta(t, 110, whole.Spent(), 0)
	assert.InDelta(t, 40, part.Spent(), 0)
	assert.InDelta(t, 50, part.Limit(), 0)
	assert.True(t, part.IsSpent())
	assert.True(t, whole.IsSpent())
}

func TestANilBudgetHasNoLimit(t *testing.T) {
	var none *Budget
	none.Spend(1e300)
	assert.True(t, none.Affords(1e300))
	assert.Zero(t, none.Spent())
	assert.InDelta(t, 5, none.Part(5).Left(), 0)
}

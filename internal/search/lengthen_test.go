package search

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestLengtheningStopsByOneRule(t *testing.T) {
	// Each run costs its length, and the test is decided from a length of 600.
	for name, c := range map[string]struct {
		search  Lengthening
		next    float64
		lengths []float64
		stop    Stop
	}{
		"no limit":       {search: Lengthening{}, lengths: []float64{10, 40, 160, 640}, stop: Decided},
		"its own growth": {search: Lengthening{Growth: 10}, lengths: []float64{10, 100, 1000}, stop: Decided},
		"told a length":  {next: 700, lengths: []float64{10, 700}, stop: Decided},
		"few runs":       {search: Lengthening{MostRuns: 2}, lengths: []float64{10, 40}, stop: AtLimit},
		"a short range":  {search: Lengthening{Longest: 100}, lengths: []float64{10, 40, 100}, stop: AtLimit},
		"a last run cut": {
			search: Lengthening{Budget: NewBudget(150)}, lengths: []float64{10, 40, 100}, stop: OutOfBudget,
		},
		"too little left": {search: Lengthening{Budget: NewBudget(109)}, lengths: []float64{10, 40}, stop: OutOfBudget},
		"whole steps": {
			search:  Lengthening{Budget: NewBudget(150), WholeSteps: true},
			lengths: []float64{10, 40},
			stop:    OutOfBudget,
		},
	} {
		var lengths []float64
		c.search.First = 10
		stop, err := c.search.Run(t.Context(), func(length float64) (Look, error) {
			lengths = append(lengths, length)
			c.search.Budget.Spend(length)
			return Look{Decided: length >= 600, Next: c.next}, nil
		})
		require.NoError(t, err, name)
		assert.Equal(t, c.lengths, lengths, name)
		assert.Equal(t, c.stop, stop, name)
	}
}

func TestLengtheningNeverPassesItsBudgetAfterTheFirstRun(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		price := rapid.Float64Range(0.01, 100).Draw(r, "price")
		budget := NewBudget(price * rapid.Float64Range(1, 1e6).Draw(r, "affordable length"))
		search := Lengthening{First: 1, Growth: rapid.Float64Range(1.1, 20).Draw(r, "growth"), Budget: budget}
		stop, err := search.Run(t.Context(), func(length float64) (Look, error) {
			budget.Spend(price * length)
			return Look{}, nil
		})
		require.NoError(r, err)
		require.Equal(r, OutOfBudget, stop)
		require.LessOrEqual(r, budget.Spent(), budget.Limit()*(1+1e-12))
	})
}

func TestLengtheningEndsOnAnErrorOrACancellation(t *testing.T) {
	_, err := Lengthening{First: 1}.Run(t.Context(), func(float64) (Look, error) { return Look{}, assert.AnError })
	require.ErrorIs(t, err, assert.AnError)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err = Lengthening{First: 1}.Run(ctx, func(float64) (Look, error) {
		cancel()
		return Look{}, nil
	})
	require.ErrorIs(t, err, context.Canceled)
}

package slotted

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/internal/base/model"
)

func TestOnlyABurstThatCannotDrainIsGivenUp(t *testing.T) {
	for nodes, jams := range map[int]bool{5: false, 2000: true} {
		network := model.Network{Nodes: nodes, Q: 0.5, Cutoff: 1}
		e := measuring(model.Point{Network: network, Burst: model.Burst{Over: 1}}, model.Observe{})
		e.advance(1e6, 1e6)
		assert.True(t, e.Burst.Ended)
		assert.Equal(t, jams, e.Burst.Jammed)
	}
}

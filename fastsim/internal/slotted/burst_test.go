package slotted

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim/internal/record"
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

func TestABurstEndsWithItsOwnPacketsBesideASteadyClass(t *testing.T) {
	network := model.Network{Nodes: 30, Q: 0.5, Cutoff: 6, ContentionWindow: 8}
	both := model.Point{Network: network, Burst: model.Burst{Over: 10}}.Model()
	network.Nodes = 2
	network.Traffic = "saturated"
	both.Classes = []model.Class{model.OfNetwork(network).Class, both.Class}

	e := New(record.Spec{Model: both, Horizon: 1e6})
	e.Begin(0)
	whole := e.Simulate(1e6)
	burst := e.Classes[1].LastTally
	assert.True(t, e.Burst.Ended)
	assert.Equal(t, int64(30), burst.Successes)
	assert.Equal(t, burst.Slots, whole.Slots)
	assert.Equal(t, int64(2), whole.Backlog)
}

package slotted

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/model"
)

func newWalker(network model.Network) *Engine {
	e := New(record.Spec{Model: model.OfNetwork(network), Walks: true})
	e.Rekey(1, 0)
	e.Restore(record.Saved{})
	return e
}

func TestANewWalkerKnowsWhichNodesAreBusy(t *testing.T) {
	network := model.Network{Nodes: 2, Load: 1.5, Q: 0.5, Cutoff: 2, ContentionWindow: 8}
	e := newWalker(network)
	e.SimulateWithin(-1, 50, 1000)
	assert.Equal(t, int64(2), e.Classes[0].Busy)
	_, err := e.Recount()
	require.NoError(t, err)
}

func twoClasses() model.Network {
	return model.Network{Q: 0.5, Cutoff: 3}.WithClasses(
		model.ClassSpec{Network: model.Network{Nodes: 5, Load: 0.4, ContentionWindow: 4}},
		model.ClassSpec{Network: model.Network{Nodes: 3, Load: 0.2, Wait: 2}},
	)
}

func TestASavedStateOfClassesIsRestoredWhole(t *testing.T) {
	original := newWalker(twoClasses())
	original.SimulateWithin(-1, 60, 1e6)
	require.GreaterOrEqual(t, original.Backlog, int64(60))

	restored := newWalker(twoClasses())
	restored.Restore(original.Save())
	assert.ElementsMatch(t, original.Save().Groups, restored.Save().Groups)
	assert.ElementsMatch(t, original.Save().Nodes, restored.Save().Nodes)
	packets, err := restored.Recount()
	require.NoError(t, err)
	assert.Equal(t, original.Backlog, packets)
}

func TestEachClassGetsItsOwnLoad(t *testing.T) {
	const slots = 50_000
	m := New(record.Spec{Model: model.OfNetwork(twoClasses()), Horizon: slots})
	m.Begin(0)
	m.BeginMeasuring()
	require.Equal(t, int64(slots), m.Simulate(slots).Slots)
	for i, load := range []float64{0.4, 0.2} {
		assert.InDelta(t, load*slots, m.Classes[i].LastTally.Arrivals, 5*math.Sqrt(load*slots))
	}
}

package continuous

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

var accesses = []string{"unslotted", "sensing"}

func newWalker(network model.Network) *Engine {
	e := New(record.Spec{Model: model.OfNetwork(network), Walks: true})
	e.Rekey(0, 0)
	e.Restore(record.Saved{})
	return e
}

// A time from before the clock was set back would keep a node waiting for as long as the last walk had lasted.
func TestRestoringTheEmptyStateLeavesNoNodeWaiting(t *testing.T) {
	for _, access := range accesses {
		e := newWalker(model.Network{Access: access, Nodes: 6, Load: 0.1, Q: 0.5, Cutoff: 2, ContentionWindow: 8})
		e.Simulate(5000)
		require.NotEqual(t, make([]int64, 6), e.Classes[0].ReadyAt, access)
		e.Restore(record.Saved{})
		assert.Equal(t, make([]int64, 6), e.Classes[0].ReadyAt, access)
	}
}

func TestASavedStateIsRestoredWhole(t *testing.T) {
	for _, network := range []model.Network{
		{Access: "unslotted", ContentionWindow: 4, DutyCycle: 0.2},
		{Access: "unslotted", Q0: 0.3},
		{Access: "sensing", ContentionWindow: 8, SuccessTime: 2.5},
		{Access: "sensing", Q0: 0.3, SuccessTime: 2.5},
	} {
		network.Nodes = 6
		network.Load = 0.2
		network.Q = 0.5
		network.Cutoff = 2
		network.Buffer = 3
		e := newWalker(network)
		for range 200 {
			e.SimulateWithin(-2, 2, 7)
			backlog := e.Backlog
			saved := e.Save()
			e.Restore(saved)
			packets, err := e.Recount()
			require.NoError(t, err)
			require.Equal(t, backlog, packets)
			require.Len(t, e.Save().Nodes, len(saved.Nodes))
			require.Equal(t, saved.Groups, e.Save().Groups)
		}
	}
}

func TestEveryPacketOfABurstLeaves(t *testing.T) {
	for _, access := range accesses {
		network := model.Network{Access: access, Nodes: 30, Q: 0.5, Cutoff: 6, ContentionWindow: 4}
		e := New(record.Spec{Model: model.Point{Network: network, Burst: model.Burst{Over: 10}}.Model(), Horizon: 1e6})
		e.Begin(0)
		assert.Equal(t, int64(30), e.Simulate(1e6).Successes, access)
		assert.True(t, e.Burst.Ended, access)
	}
}

// A period of 10⁹ slots takes the timers through several epochs.
func TestEachTimerFiresOncePerPeriod(t *testing.T) {
	const nodes, periods, period = 3, 20, 1e9
	for _, access := range accesses {
		network := model.Network{
			Access:  access,
			Nodes:   nodes,
			Load:    nodes / period,
			Traffic: "periodic",
			Q:       0.5,
			Cutoff:  3,
		}
		point := model.Point{Network: network, Start: model.Start{Backlog: 2}}
		e := New(record.Spec{Model: point.Model(), Horizon: periods * period})
		e.Begin(0)
		var total tally.Tally
		for total.Slots < periods*period {
			total = total.Then(e.Simulate(periods*period - total.Slots))
		}
		assert.Equal(t, int64(nodes*periods), total.Arrivals, access)
		assert.Equal(t, int64(nodes*(periods+2)), total.Successes, access)
	}
}

func TestABurstEndsWithItsOwnPacketsBesideASteadyClass(t *testing.T) {
	for _, access := range accesses {
		network := model.Network{Access: access, Nodes: 30, Q: 0.5, Cutoff: 6, ContentionWindow: 8}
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
}

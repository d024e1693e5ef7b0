package fastsim_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
)

var everyEngine = []fastsim.Network{
	{Nodes: 30, Load: 0.2, Q: 0.05, Cutoff: 1},
	{
		Nodes:            30,
		Load:             0.5,
		Q:                0.5,
		Cutoff:           3,
		ContentionWindow: 4,
		Channels:         3,
		MaxAttempts:      5,
		ErrorRate:        0.1,
		Traffic:          "periodic",
		Jitter:           20,
	},
	{Nodes: 30, Load: 0.1, WindowRule: "0,20,40", MaxAttempts: 4, Access: "unslotted"},
	{Nodes: 10, Load: 0.05, Q: 0.5, Cutoff: 3, ContentionWindow: 8, Buffer: 2, Access: "sensing", SuccessTime: 4.5},
	fastsim.Network{Q: 0.1, Cutoff: 1, Capture: true}.WithClasses(
		fastsim.Class{
			Network: fastsim.Network{Nodes: 10, Load: 0.1, Buffer: 3},
		},
		fastsim.Class{Network: fastsim.Network{Nodes: 2, Q0: 0.1, Traffic: "saturated"}},
	),
}

// runOutage runs an outage in walks of at most stride slots. It returns the tallies of the outage and of the recovery,
// and the unused part of the last slot.
func runOutage(t *testing.T, network fastsim.Network, stride int64) (during, after fastsim.Tally, unused float64) {
	t.Helper()
	o, err := fastsim.NewOutage(network, 7)
	require.NoError(t, err)
	walk := func(level, slots int64) (total fastsim.Tally) {
		for reached := false; !reached && total.Slots < slots; {
			var part fastsim.Counts
			part, reached, err = o.Walk(t.Context(), level, min(stride, slots-total.Slots))
			require.NoError(t, err)
			total = total.Then(part.Tally)
			unused = part.Unused
		}
		return total
	}
	walk(-1, 1000)
	o.SetDown(true)
	walk(-1, 10) // a step that was under way may yet succeed
	during = walk(-1, 500)
	o.SetDown(false)
	after = walk(1, 1e6)
	return during, after, unused
}

func TestNothingGetsThroughAnOutageHoweverItIsCut(t *testing.T) {
	t.Parallel()
	for _, network := range everyEngine {
		during, after, unused := runOutage(t, network, 1e6)
		assert.Zero(t, during.Successes, network)
		assert.Positive(t, during.Attempts, network)
		assert.Greater(t, during.Backlog, int64(1), network)
		assert.Positive(t, after.Successes, network)
		assert.Less(t, after.Slots, int64(1e6), network)
		assert.Equal(t, network.Access != "", unused > 0 || after.Backlog > 1 || network.Access == "sensing", network)

		cutDuring, cutAfter, cutUnused := runOutage(t, network, 7)
		assert.Equal(
			t,
			[]int64{during.Arrivals, during.Losses, after.Slots, after.Losses},
			[]int64{cutDuring.Arrivals, cutDuring.Losses, cutAfter.Slots, cutAfter.Losses},
			network,
		)
		assert.InDelta(t, unused, cutUnused, 1e-9, network)
	}
}

func TestAnOutageThatNeverComesLeavesARunAsItIs(t *testing.T) {
	t.Parallel()
	// Run gives the first network to the coins engine, whose draws differ.
	for _, network := range everyEngine[1:] {
		run, err := fastsim.Run(
			t.Context(),
			fastsim.Config{Network: network, Slots: 20_000, Seed: 3},
			fastsim.Options{Replications: 1, First: 5},
		)
		require.NoError(t, err)
		o, err := fastsim.NewOutage(network, 3)
		require.NoError(t, err)
		o.SetDown(true)
		o.Begin(5)
		got, _, err := o.Walk(t.Context(), -1, 20_000)
		require.NoError(t, err)
		assert.Equal(
			t,
			[]int64{run[0].Arrivals, run[0].Successes, run[0].Losses},
			[]int64{got.Arrivals, got.Successes, got.Losses},
			network,
		)
	}
}

func TestAZeroOutageIsAnError(t *testing.T) {
	t.Parallel()
	var o fastsim.Outage
	o.Begin(0)
	_, _, err := o.Walk(t.Context(), 0, 1)
	assert.Error(t, err)
	_, err = fastsim.NewOutage(fastsim.Network{}, 0)
	assert.Error(t, err)
}

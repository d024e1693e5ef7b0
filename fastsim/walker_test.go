package fastsim

import (
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func newTestWalker(t *testing.T, n Network) *Walker {
	t.Helper()
	w, err := NewWalker(n)
	require.NoError(t, err)
	return w
}

func TestASnapshotCostsItsKindsOfNode(t *testing.T) {
	t.Parallel()
	w := newTestWalker(t, Network{Nodes: 1e6, Load: 0.6, Q: 0.01, Cutoff: 1})
	_, err := w.Walk(t.Context(), -1, 50_000, math.MaxInt64)
	require.NoError(t, err)
	assert.GreaterOrEqual(t, w.Backlog(), int64(50_000))
	assert.Less(t, len(w.Save().state.Groups), 10)
	assert.Error(t, newTestWalker(t, Network{Nodes: 5, Load: 0.6, Q: 0.01, Cutoff: 1}).Restore(w.Save()))
}

func TestAWalkStopsInTheSlotThatLeavesItsRange(t *testing.T) {
	t.Parallel()
	// Both nodes get a packet in every slot and, but for odds of 10⁻⁹, never send one.
	w := newTestWalker(t, Network{Nodes: 2, Load: 2, Q0: 1e-10})
	for _, step := range []struct{ low, high, slots, want int64 }{
		{-1, 7, 100, 4}, {-1, 8, 100, 0}, {8, 20, 100, 0}, {7, 20, 2, 2}, {7, 20, 100, 4},
	} {
		tally, err := w.Walk(t.Context(), step.low, step.high, step.slots)
		require.NoError(t, err)
		assert.Equal(t, step.want, tally.Slots, "%+v", step)
	}
}

// Restoring draws the waits again, which must leave the process as it was.
func TestRestoringAfterEverySlotChangesNoMean(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("it is slow")
	}
	for _, n := range []Network{
		{Nodes: 4, Load: 0.3, Q: 0.5, Cutoff: 2, ContentionWindow: 3, Wait: 2, Buffer: 3},
		{
			Nodes: 5, Load: 0.7, Q: 0.4, Cutoff: 2, Q0: 0.7, Channels: 2, Wait: 3, Buffer: 2, MaxAttempts: 4,
			ErrorRate: 0.2,
		},
		{
			Nodes: 4, Load: 0.35, Q: 0.5, Cutoff: 2, ContentionWindow: 3, Buffer: 2, Access: "unslotted",
			Airtime: 1.5, DutyCycle: 0.4, Capture: true, Channels: 2,
		},
		{Nodes: 4, Load: 0.2, Q: 0.3, Cutoff: 1, Q0: 0.5, Wait: 2, Buffer: 2, Access: "unslotted"},
		{
			Nodes: 4, Load: 0.25, Q: 0.5, Cutoff: 2, ContentionWindow: 4, Wait: 1, Buffer: 2, Access: "sensing",
			SuccessTime: 2.5, CollisionTime: 1.25,
		},
		{Nodes: 4, Load: 0.25, Q: 0.5, Cutoff: 2, Q0: 0.5, Wait: 2, Buffer: 2, Access: "sensing", SuccessTime: 2.5},
		Network{Capture: true, Q: 0.5, Cutoff: 2}.WithClasses(
			Class{Network: Network{Nodes: 3, Load: 0.2, WindowRule: "2,9,4", Buffer: 3}},
			Class{Network: Network{Nodes: 2, Load: 0.1, PowerDB: 5}},
		),
	} {
		const slots = 100_000
		w := newTestWalker(t, n)
		var total Tally
		for range slots {
			tally, err := w.Walk(t.Context(), -1, math.MaxInt64, 1)
			require.NoError(t, errors.Join(err, w.Restore(w.Save())))
			total = total.Then(tally)
		}
		_, err := w.engine.Recount()
		require.NoError(t, err)
		want, err := Run(t.Context(), Config{Network: n, Slots: 20 * slots}, Options{Replications: 1})
		require.NoError(t, err)
		assert.InEpsilon(t, want[0].Attempts/20, total.Attempts, 0.03)
		assert.InEpsilon(t, want[0].BusySlots/20, total.BusySlots, 0.04)
	}
}

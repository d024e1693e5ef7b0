package plan

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

// planDeep plans 40 saturated nodes with a window of 4, from pilots of at most 10⁵ slots or so.
func planDeep(t *testing.T, cutoff int, goal Goal) Run {
	t.Helper()
	network := fastsim.Network{Nodes: 40, ContentionWindow: 4, Q: 0.5, Cutoff: cutoff, Traffic: "saturated"}
	run, err := Lengths(t.Context(), fastsim.Config{Network: network, Seed: 1}, goal, fastsim.Options{})
	require.NoError(t, err)
	return run
}

func TestTheWarmupOutlastsSeveralStaysInTheLastPhase(t *testing.T) {
	const attemptSlots = 4 << 14 / 2
	run := planDeep(t, 14, Goal{Budget: 1e6})
	assert.Empty(t, run.Warnings)
	assert.Greater(t, run.Config.Warmup, int64(4*attemptSlots))
}

func TestAPlanSaysWhatWarmupItCouldNotAfford(t *testing.T) {
	const attemptSlots = 4 << 20 / 2
	run := planDeep(t, 20, Goal{Budget: 1e5})
	require.Len(t, run.Warnings, 1)
	assert.Equal(t, finding.WarmupTooDear, run.Warnings[0].Code)
	assert.InDelta(t, 10*attemptSlots, run.Warnings[0].Found, 8*attemptSlots)
	assert.LessOrEqual(t, run.Config.Warmup+run.Config.Slots, int64(1e5))

	endless := planDeep(t, fastsim.Infinite, Goal{Budget: 1e5})
	assert.Equal(t, []finding.Warning{{Code: finding.NeverSettles}}, endless.Warnings)
}

func TestLongQueuesInTheLastPhaseLengthenTheWarmup(t *testing.T) {
	warmupAt := func(cutoff, buffer int) int64 {
		_, f := plannerFor(Goal{}, 1)
		f.network = model.OfNetwork(fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.5, Cutoff: cutoff, Buffer: buffer})
		f.fillingSlots = f.network.DeepestAttemptSlots()
		return f.warmupForLongQueues()
	}
	assert.Greater(t, warmupAt(14, 0), int64(10<<14), "a node gathers 98 packets in a stay")
	assert.Zero(t, warmupAt(8, 0), "it gathers under 2")
	assert.Zero(t, warmupAt(14, 2), "its buffer holds 2")
	assert.Less(t, warmupAt(24, 0), int64(1<<24), "the work is bounded")
}

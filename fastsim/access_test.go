package fastsim_test

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// The busy time, the access delays and the tallies by phase are counted by separate code, and must add up alike.
func TestAccessDelaysAndPhasesAddUpToTheBusyTime(t *testing.T) {
	t.Parallel()
	withClasses := withClassFeatures(configs())
	everyEngine := rapid.OneOf(
		configs(), withClasses, withoutSlots(withClasses, "unslotted"), withoutSlots(withClasses, "sensing"),
	)
	rapid.Check(t, func(r *rapid.T) {
		config := everyEngine.Draw(r, "config")
		config.Warmup = 0
		config.Slots = 3000 // This is long enough for the coins engine to change its method.
		config.Observe = fastsim.Observe{Delays: true, Phases: rapid.Bool().Draw(r, "phases")}
		whole := runEngine(t, config, 2)[1]
		for _, counts := range append(whole.Classes, whole) {
			require.Equal(r, tally.Departures(counts.Tally), counts.AccessDelays.Packets)

			// Without slots, each stay is rounded to a stamp.
			rounding := (counts.Attempts + float64(config.Nodes)) / 4096
			require.LessOrEqual(r, counts.AccessDelays.Sum, counts.BusySlots+rounding)
			if counts.Backlog == 0 {
				require.InDelta(r, counts.BusySlots, counts.AccessDelays.Sum, rounding)
			}
			if !config.Observe.Phases {
				continue
			}
			var total fastsim.PhaseTally
			for _, phase := range counts.Phases {
				total.Attempts += phase.Attempts
				total.Successes += phase.Successes
				total.BusySlots += phase.BusySlots
			}
			require.InDelta(r, counts.Attempts, total.Attempts, 0)
			require.InDelta(r, counts.Successes, total.Successes, 0)
			require.InDelta(r, counts.BusySlots, total.BusySlots, rounding)
		}
	})
}

// A saturated run that times its access takes other loops of the coins engine, which must make the same draws.
func TestTimingTheAccessLeavesASaturatedRunAsItIs(t *testing.T) {
	t.Parallel()
	for _, network := range []fastsim.Network{
		{Nodes: 5, Q: 0.2, Cutoff: 1},
		{Nodes: 8, Q: 0.5, Cutoff: 4},
		{Nodes: 200, Q: 0.5, Cutoff: fastsim.Infinite},
		{Nodes: 8, Q: 0.5, Cutoff: 4, ContentionWindow: 4},
	} {
		config := fastsim.Config{Network: network, Start: fastsim.Start{Saturated: true}, Warmup: 2000, Slots: 20_000}
		want := runEngine(t, config, 2)
		config.Observe.Delays = true
		for i, got := range runEngine(t, config, 2) {
			require.Equal(t, want[i].Tally, got.Tally, "%+v", network)
			require.Equal(t, got.Successes, got.AccessDelays.Packets, "%+v", network)
		}
	}
}

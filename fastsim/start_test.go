package fastsim_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/judge/plain"
)

// The plain simulator starts in step, and is given the time to forget that.
func TestAStaggeredStartIsAlreadyTheSaturatedState(t *testing.T) {
	for _, attempts := range []int{0, 12} {
		network := fastsim.Network{Nodes: 60, Q: 0.5, Cutoff: 1, ContentionWindow: 2, Wait: 12, MaxAttempts: attempts}
		config := fastsim.Config{Network: network, Start: fastsim.Start{Saturated: true}, Warmup: 5000, Slots: 1e5}
		settled, err := plain.Run(t.Context(), config, fastsim.Options{Replications: 2})
		require.NoError(t, err)
		early := func(staggered bool) (perSlot float64) {
			config.Warmup, config.Slots, config.Staggered = 15, 60, staggered
			counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 4000})
			require.NoError(t, err)
			for _, c := range counts {
				perSlot += float64(c.Successes+c.Losses) / 60 / 4000
			}
			return perSlot
		}
		both := settled[0].Then(settled[1].Tally)
		want := float64(both.Successes+both.Losses) / 2e5
		assert.InEpsilon(t, want, early(true), 0.08, attempts)
		assert.Greater(t, math.Abs(early(false)-want), 0.3*want, attempts)
	}
}

func TestPeriodsAddUpToTheRun(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		config := configs().Draw(r, "config")
		config.Period, config.Staggered = rapid.SampledFrom([]int64{1, 25, 50}).Draw(r, "period"), rapid.Bool().Draw(r, "staggered")
		counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 2})
		require.NoError(r, err)
		for _, c := range counts {
			require.Len(r, c.Periods, int((config.Warmup+config.Slots)/config.Period))
			var sum fastsim.Tally
			for _, period := range c.Periods[config.Warmup/config.Period:] {
				sum = sum.Then(period)
			}
			require.Equal(r, []int64{c.Slots, c.Arrivals, c.Successes, c.Losses, c.Backlog}, []int64{sum.Slots, sum.Arrivals, sum.Successes, sum.Losses, sum.Backlog})
		}
	})
}

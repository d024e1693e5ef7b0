package fastsim_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
	"github.com/alohabench/alohabench/internal/judge/plain"
)

// The plain simulator starts in step, and is given the time to forget that.
func TestAStaggeredStartIsAlreadyTheSaturatedState(t *testing.T) {
	t.Parallel()
	for _, attempts := range []int{0, 12} {
		network := fastsim.Network{Nodes: 60, Q: 0.5, Cutoff: 1, ContentionWindow: 2, Wait: 12, MaxAttempts: attempts}
		config := fastsim.Config{Network: network, Start: fastsim.Start{Saturated: true}, Warmup: 5000, Slots: 1e5}
		settled, err := plain.Run(t.Context(), config, fastsim.Options{Replications: 2})
		require.NoError(t, err)
		early := func(staggered bool) (perSlot float64) {
			config := config
			config.Warmup, config.Slots = 15, 60
			if staggered {
				config = model.WithStaggeredStart(config)
			}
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
	t.Parallel()
	rapid.Check(t, func(r *rapid.T) {
		config := configs().Draw(r, "config")
		periodSlots := rapid.SampledFrom([]int64{1, 25, 50}).Draw(r, "period")
		config = model.WithTimeline(config, periodSlots)
		if rapid.Bool().Draw(r, "staggered") {
			config = model.WithStaggeredStart(config)
		}
		counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 2})
		require.NoError(r, err)
		for _, c := range counts {
			require.Len(r, tally.Timeline(c), int((config.Warmup+config.Slots)/periodSlots))
			var sum fastsim.Tally
			for _, period := range tally.Timeline(c)[config.Warmup/periodSlots:] {
				sum = sum.Then(period)
			}
			require.Equal(
				r,
				[]int64{c.Slots, c.Arrivals, c.Successes, c.Losses, c.Backlog},
				[]int64{sum.Slots, sum.Arrivals, sum.Successes, sum.Losses, sum.Backlog},
			)
		}
	})
}

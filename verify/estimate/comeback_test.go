package estimate_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/internal/testkit"
	"github.com/alohabench/alohabench/verify/estimate"
)

func recoveryOf(t *testing.T, n fastsim.Network) estimate.Recovery {
	t.Helper()
	found, err := estimate.Summary{Config: fastsim.Config{Network: n, Slots: 1}}.TestRecovery(t.Context(), fastsim.Options{})
	require.NoError(t, err)
	return found
}

func TestRecoveryIsDecided(t *testing.T) {
	testkit.Slow(t)
	ethernet := fastsim.Network{Nodes: 2000, Load: 0.28, Q: 0.5, Cutoff: 10, ContentionWindow: 1, MaxAttempts: 16}
	for name, c := range map[string]struct {
		fastsim.Network
		recovers bool
		carries  float64 // with a backlog, if it stays
	}{
		"in step at first":  {fastsim.Network{Nodes: 200, Load: 0.1, Q: 0.5, Cutoff: 1, ContentionWindow: 2, Wait: 40}, false, 0.041},
		"never sends again": {fastsim.Network{Nodes: 1000, Load: 2, MaxAttempts: 1}, true, 0},
		"dead":              {fastsim.Network{Nodes: 1000, Load: 0.1, Q: 0.1, Cutoff: 1, Buffer: 64}, false, 0},
		"ethernet":          {ethernet, false, 0.3 * 0.28},
		"20,000 sensors":    {fastsim.Network{Nodes: 2e4, Load: 2e4 / 18000, Q: 0.6022, Cutoff: 16, Channels: 8}, true, 0},
		"40,000 sensors":    {fastsim.Network{Nodes: 4e4, Load: 4e4 / 18000, Q: 0.6022, Cutoff: 16, Channels: 8}, false, 1.17},
		// In step, these would take 10⁹ slots to spread. Out of it, G = 10⁵/25002.5 carry G·e^−G.
		"a very long wait": {fastsim.Network{Nodes: 1e5, Load: 0.08, Q: 0.5, Cutoff: 1, ContentionWindow: 2, Wait: 25000}, false, 4 * math.Exp(-4)},
	} {
		found := recoveryOf(t, c.Network)
		require.Equal(t, new(c.recovers), found.Recovers, name)
		if !c.recovers {
			assert.InDelta(t, c.carries, found.Backlogged[estimate.Throughput].Mean, 0.05*c.carries+1e-9, name)
		}
	}
}

func TestRareJamsAreWeighedIn(t *testing.T) {
	n := fastsim.Network{Nodes: 20, Load: 0.15, Q: 0.3122, Cutoff: 1, Buffer: 1}
	exact, err := chain.SolveSingle(n)
	require.NoError(t, err)
	summary := fromEmpty(t, n)
	assert.Equal(t, estimate.Lossy, summary.Verdict())
	require.NotNil(t, summary.Jams)
	assert.InEpsilon(t, exact["loss_fraction"], summary.Jams.Loss, 0.35)
	assert.True(t, summary.Metrics[estimate.MeanDelay].Unreliable)
	assert.Contains(t, strings.Join(summary.Warnings, " "), "leave out jams")
}

func TestAWorseNetworkNeverGetsAMilderWord(t *testing.T) {
	testkit.Slow(t)
	gravity := map[estimate.Verdict]int{estimate.Safe: 1, estimate.Lossy: 2, estimate.Unsafe: 3}
	for name, worsen := range map[string]func(step float64) fastsim.Network{
		"a larger q": func(step float64) fastsim.Network {
			return fastsim.Network{Nodes: 100, Load: 0.25, Q: 0.02 * step, Cutoff: 1, Buffer: 1}
		},
		"more load": func(step float64) fastsim.Network {
			return fastsim.Network{Nodes: 100, Load: 0.04 * step, Q: 0.05, Cutoff: 1, MaxAttempts: 12, Buffer: 2}
		},
	} {
		var words []int
		for step := 1.0; step < 30; step *= 1.6 {
			words = append(words, gravity[simulate(t, fastsim.Config{Network: worsen(step), Warmup: 2e4, Slots: 5e4}, estimate.Options{}).Verdict()])
		}
		assert.IsNonDecreasing(t, words, name)
		assert.NotZero(t, words[0], name)
		assert.Less(t, words[0], words[len(words)-1], name)
	}
}

func TestDropsShowThatTheLastPhaseWasReached(t *testing.T) {
	ethernet := fastsim.Network{Nodes: 10, Load: 0.6, Q: 0.5, Cutoff: 10, ContentionWindow: 1, MaxAttempts: 16}
	summary := simulate(t, fastsim.Config{Network: ethernet, Warmup: 5e4, Slots: 1e5}, estimate.Options{})
	assert.NotContains(t, strings.Join(summary.Warnings, " "), "Few packets reached")
}

func TestEveryMetricLiesInItsRangeAndItsInterval(t *testing.T) {
	shares := []estimate.Metric{estimate.SuccessProb, estimate.BusyFraction, estimate.LossFraction, estimate.IdleFraction, estimate.CollisionFraction, estimate.Fairness}
	rapid.Check(t, func(r *rapid.T) {
		among := func(name string, values ...int) int { return rapid.SampledFrom(values).Draw(r, name) }
		config := fastsim.Config{
			Network: fastsim.Network{
				Nodes: among("nodes", 10, 2, 60), Load: rapid.Float64Range(0, 2).Draw(r, "load"), Q: 0.5, Cutoff: among("cutoff", 1, 4), Buffer: among("buffer", 0, 20),
				MaxAttempts: among("attempts", 2, 0, 1), ContentionWindow: among("window", 0, 4), Channels: among("channels", 1, 3), Wait: among("wait", 0, 9),
			},
			Start:  rapid.SampledFrom([]fastsim.Start{{Backlog: 20}, {}, {Saturated: true}}).Draw(r, "start"),
			Warmup: int64(among("warm-up", 0, 30)), Slots: int64(among("slots", 50, 8, 4000)), Windows: 8, Seed: rapid.Uint64().Draw(r, "seed"),
			Observe: fastsim.Observe{Delays: true, Fairness: true, Controls: true},
		}
		counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: among("replications", 16, 2, 1)})
		require.NoError(r, err)
		summary, err := estimate.Summarize(config, counts)
		require.NoError(r, err)
		for metric, i := range summary.Metrics {
			// An undefined end compares false.
			require.False(r, i.Mean < 0 || i.Low < 0 || i.Low > i.Mean || i.Mean > i.High, "%s is %+v", metric, i)
		}
		for _, share := range shares {
			require.False(r, summary.Metrics[share].Mean > 1 || summary.Metrics[share].High > 1, "%s is %+v", share, summary.Metrics[share])
		}
		require.LessOrEqual(r, summary.Metrics[estimate.Throughput].Mean, float64(config.Channels))
	})
}

func TestTheAuditAllowsForCollisionsComingInPairs(t *testing.T) {
	// Here 5·10⁵ pairs are expected, so the attempts in them have a deviation of 2·√(5·10⁵).
	off := func(deviations float64) error {
		count := fastsim.Control{Name: "collisions", Kind: fastsim.EventCount, Expected: []float64{1e6}, Observed: []float64{1e6 + deviations*2*math.Sqrt(5e5)}}
		return estimate.Audit([]fastsim.Counts{{Controls: []fastsim.Control{count}}})
	}
	require.NoError(t, off(7.9))
	require.ErrorIs(t, off(8.2), estimate.ErrFault)
}

// Four attempts a packet cannot sustain a jam at these loads: the backlog is under one packet on average.
func TestTheSwingsOfALossyNetworkAreNoJams(t *testing.T) {
	for _, nodes := range []int{200, 250, 300} {
		network := fastsim.Network{Nodes: nodes, Load: float64(nodes) / 1000, Q: 0.5, Cutoff: 3, MaxAttempts: 4}
		summary, err := estimate.Simulate(t.Context(), fastsim.Config{Network: network, Seed: 2}, estimate.Options{})
		require.NoError(t, err)
		assert.Equal(t, estimate.Lossy, summary.Verdict(), summary.Answer())
	}
}

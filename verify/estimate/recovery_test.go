package estimate_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/internal/judge/plain"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/internal/testkit"
	"github.com/alohabench/alohabench/verify/estimate"
)

func fromEmpty(t *testing.T, n fastsim.Network) estimate.Summary {
	t.Helper()
	return simulate(t, fastsim.Config{Network: n, Seed: 1}, estimate.Options{})
}

// byPlainSimulator pools two replications of the judge that visits every node.
func byPlainSimulator(t *testing.T, config fastsim.Config) fastsim.Tally {
	t.Helper()
	counts, err := plain.Run(t.Context(), config, fastsim.Options{Replications: 2})
	require.NoError(t, err)
	return counts[0].Then(counts[1].Tally)
}

func TestANetworkThatWorksButNeverRecoversIsMetastable(t *testing.T) {
	for _, n := range []fastsim.Network{network(50, 0.3, 0.05, 1), network(50, 0.3, 0.18, 2), {Nodes: 200, Load: 0.2, Q0: 0.02}} {
		summary := simulate(t, fastsim.Config{Network: n, Warmup: 2e4, Slots: 5e4}, estimate.Options{})
		assert.Equal(t, estimate.Metastable, summary.State, n)
		assert.Equal(t, new(false), summary.Recovers, n)
		assert.True(t, strings.HasPrefix(summary.Answer(), "UNSAFE: it works from empty, but never recovers"), summary.Answer())
		saturated := byPlainSimulator(t, fastsim.Config{Network: n, Start: fastsim.Start{Saturated: true}, Warmup: 2e3, Slots: 5e4})
		assert.InDelta(t, float64(saturated.Successes)/1e5, summary.Backlogged[estimate.Throughput].Mean, 0.012, n)
	}
}

func TestRecoveryIsUnknownOnlyForAReason(t *testing.T) {
	testkit.Slow(t)
	for reason, c := range map[string]struct {
		network      fastsim.Network
		replications int
	}{
		"infinite cutoff": {network(50, 0.1, 0.8, fastsim.Infinite), 16},
		// With q0 < 1 one node has no closed form here, and serves exactly its load.
		"too close to call": {fastsim.Network{Nodes: 1, Load: 0.5, Q: 0.5, Cutoff: 1, Q0: 0.5}, 16},
	} {
		summary := simulate(t, fastsim.Config{Network: c.network, Warmup: 1e4, Slots: 1e4}, estimate.Options{Replications: c.replications})
		assert.Nil(t, summary.Recovers, reason)
		assert.Contains(t, strings.Join(summary.Warnings, " "), reason)
		assert.NotRegexp(t, "^SAFE", summary.Answer())
	}
}

func TestFullBuffersCanStayFull(t *testing.T) {
	testkit.Slow(t)
	n := fastsim.Network{Nodes: 1000, Load: 0.3, Q: 0.004, Cutoff: 1, Buffer: 8}
	summary := fromEmpty(t, n)
	assert.Equal(t, estimate.Metastable, summary.State)
	assert.InDelta(t, 0.3, summary.Metrics[estimate.Throughput].Mean, 0.002)
	full := byPlainSimulator(t, fastsim.Config{Network: n, Start: fastsim.Start{Backlog: 8}, Warmup: 1e4, Slots: 4e4})
	assert.InDelta(t, float64(full.Losses)/float64(full.Arrivals), summary.Backlogged[estimate.LossFraction].Mean, 0.02)
	assert.Regexp(t, `loses 7[678]% of its packets, and stays so`, summary.Answer())
}

func TestAnOverloadedNetworkThatLosesAlikeFromBothStartsRecovers(t *testing.T) {
	summary := fromEmpty(t, fastsim.Network{Nodes: 20, Load: 0.8, Q: 0.02, Cutoff: 1, Buffer: 4})
	assert.Equal(t, new(true), summary.Recovers)
	assert.Equal(t, estimate.Stationary, summary.State)
	assert.Regexp(t, "^LOSSY", summary.Answer())
}

// exactThroughput solves the chain of the backlog for cutoff 1 and a buffer of 1,
// held to at most some backlog. That falls by one at most, so cuts balance in turn.
func exactThroughput(n fastsim.Network, most int) float64 {
	rate, shares := n.Load/float64(n.Nodes), []float64{1}
	fresh := func(backlog int) distuv.Binomial { return distuv.Binomial{N: float64(n.Nodes - backlog), P: rate} }
	retries := func(backlog int) distuv.Binomial { return distuv.Binomial{N: float64(backlog), P: n.Q} }
	for level := 1; level <= most; level++ {
		var up float64
		for from, share := range shares {
			passes := fresh(from).Survival(float64(level - from - 1))
			if from == level-1 {
				passes -= fresh(from).Prob(1) * retries(from).Prob(0)
			}
			up += share * passes
		}
		shares = append(shares, up/(fresh(level).Prob(0)*retries(level).Prob(1)))
	}
	var total, carried float64
	for backlog, share := range shares {
		total += share
		carried += share * (fresh(backlog).Prob(1)*retries(backlog).Prob(0) + fresh(backlog).Prob(0)*retries(backlog).Prob(1))
	}
	return carried / total
}

func TestCollapsedReplicationsAreKeptApart(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for collapses")
	}
	n := fastsim.Network{Nodes: 100, Load: 0.25, Q: 0.08, Cutoff: 1, Buffer: 1}
	steady, working := exactThroughput(n, 100), exactThroughput(n, 25)
	require.InDelta(t, 0.00222, steady, 0.00001)

	config := fastsim.Config{Network: n, Warmup: 7000, Slots: 2e7, Windows: 8, Seed: 1}
	counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 16})
	require.NoError(t, err)
	collapsed := 0
	for _, c := range counts {
		if c.Backlog > 60 {
			collapsed++
		}
	}
	require.Positive(t, collapsed)

	summary := simulate(t, config, estimate.Options{})
	assert.Equal(t, estimate.Split, summary.State)
	assert.Equal(t, collapsed, summary.Collapsed)
	assert.Equal(t, new(false), summary.Recovers)
	assert.InEpsilon(t, working, summary.Metrics[estimate.Throughput].Mean, 0.003)
	assert.InEpsilon(t, steady, summary.Backlogged[estimate.Throughput].Mean, 0.2)
	assert.Regexp(t, `^UNSAFE: \d+ of 16 replications ended collapsed`, summary.Answer())
}

func TestASaturatedInfiniteCutoffIsSteadyIfQ0IsBelowQ(t *testing.T) {
	config := fastsim.Config{Network: fastsim.Network{Nodes: 2, Q: 0.5, Q0: 0.01, Cutoff: fastsim.Infinite}, Start: fastsim.Start{Saturated: true}}
	summary := simulate(t, config, estimate.Options{})
	assert.Equal(t, estimate.Stationary, summary.State)
	// A packet arrives in every slot, and one in 10¹⁰ reaches phase 5.
	exact, err := chain.Solve(fastsim.Network{Nodes: 2, Load: 2, Q: 0.5, Q0: 0.01, Cutoff: 5, Buffer: 1}, 1e-4)
	require.NoError(t, err)
	assert.InEpsilon(t, exact.Throughput, summary.Metrics[estimate.Throughput].Mean, 0.02)

	config.Q0, config.Warmup, config.Slots = 0.5, 1e3, 1e4
	assert.Equal(t, estimate.Settling, simulate(t, config, estimate.Options{}).State)
}

func TestTheTailFollowsTheCollisionsOfDeepPhases(t *testing.T) {
	n := network(1000, 0.17, 0.5, fastsim.Infinite)
	summary := fromEmpty(t, n)
	require.Greater(t, 1-summary.Metrics[estimate.SuccessProb].Mean, n.Q*n.Q, "all attempts together would make the delay infinite")
	assert.Equal(t, estimate.Stationary, summary.State)
	assert.Contains(t, strings.Join(summary.Warnings, " "), "the mean delay is finite")

	counts, err := fastsim.Run(t.Context(), fastsim.Config{Network: n, Slots: 2e7, Observe: fastsim.Observe{Phases: true}}, fastsim.Options{Replications: 1})
	require.NoError(t, err)
	var attempts, successes float64
	for _, phase := range counts[0].Phases[6:] {
		attempts, successes = attempts+phase.Attempts, successes+phase.Successes
	}
	assert.Less(t, 1-successes/attempts, n.Q*n.Q)
}

func TestANetworkThatIsStillFillingIsNotStationary(t *testing.T) {
	if testing.Short() {
		t.Skip("runs 2e9 slots")
	}
	n := network(1000, 0.3, 1e-6, 1)
	summary := simulate(t, fastsim.Config{Network: n, Warmup: 5e7, Slots: 5e7, Seed: 1}, estimate.Options{})
	refined, err := analytic.Refine(predict.Model(n))
	require.NoError(t, err)
	require.Less(t, summary.Metrics[estimate.MeanDelay].High, refined.MeanDelay, "the run reads too low")
	assert.Equal(t, estimate.Settling, summary.State)
	assert.Contains(t, summary.Answer(), "still filling")

	// Here the delay is short, but a third of it comes from phases that fill over 10⁶ slots.
	deep := simulate(t, fastsim.Config{Network: network(1e5, 0.3, 0.5, 20), Warmup: 2e4, Slots: 3e5}, estimate.Options{})
	assert.NotEqual(t, estimate.Stationary, deep.State)
}

func TestNoDelayIsGivenThatTheRunCannotSupport(t *testing.T) {
	config := fastsim.Config{Network: network(50, 0.3, 0.1, 1), Seed: 1}
	summary := simulate(t, config, estimate.Options{})
	assert.Equal(t, estimate.Growing, summary.State)
	assert.True(t, math.IsNaN(summary.Metrics[estimate.MeanDelay].Mean))
	assert.Contains(t, strings.Join(summary.Warnings, " "), "There is no mean_delay")

	config.Observe.Delays = true
	summary = simulate(t, config, estimate.Options{})
	assert.Less(t, summary.Metrics[estimate.MeanDelay].Mean, float64(summary.Config.Warmup+summary.Config.Slots))
	assert.True(t, summary.Metrics[estimate.MeanDelay].Drifts)
}

func TestANetworkThatSoonCollapsesForGoodDoesNotRecover(t *testing.T) {
	// By its exact chain, the first works for 10⁴ slots on average. The second never does.
	for _, load := range []float64{0.3, 2} {
		n := fastsim.Network{Nodes: 200, Load: load, Q: 0.1, Cutoff: 1, Buffer: 1}
		summary := simulate(t, fastsim.Config{Network: n}, estimate.Options{})
		require.Equal(t, summary.Replications, summary.Collapsed, load)
		assert.Equal(t, new(false), summary.Recovers, load)
		assert.Equal(t, estimate.Unsafe, summary.Verdict(), load)
		assert.Less(t, summary.Config.Warmup, int64(1e6), "a jam is soon reached")
	}
}

package estimate_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/internal/judge/plain"
	"github.com/alohabench/alohabench/internal/testkit"
	"github.com/alohabench/alohabench/verify/estimate"
)

// byPlainSimulator pools two replications of the simulator that visits every node.
func byPlainSimulator(t *testing.T, config fastsim.Config) fastsim.Tally {
	t.Helper()
	counts, err := plain.Run(t.Context(), config, fastsim.Options{Replications: 2})
	require.NoError(t, err)
	return counts[0].Then(counts[1].Tally)
}

func TestRecoveryIsDecided(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	sensors := func(nodes int) fastsim.Network {
		return fastsim.Network{Nodes: nodes, Load: float64(nodes) / 18000, Q: 0.6022, Cutoff: 16, Channels: 8}
	}
	for name, test := range map[string]struct {
		network  fastsim.Network
		recovers bool
		carries  float64 // with a backlog, if the backlog stays
	}{
		"in step at first": {
			network: fastsim.Network{Nodes: 200, Load: 0.1, Q: 0.5, Cutoff: 1, ContentionWindow: 2, Wait: 40},
			carries: 0.041,
		},
		"never sends again": {network: fastsim.Network{Nodes: 1000, Load: 2, MaxAttempts: 1}, recovers: true},
		"dead":              {network: fastsim.Network{Nodes: 1000, Load: 0.1, Q: 0.1, Cutoff: 1, Buffer: 64}},
		"ethernet": {
			network: fastsim.Network{Nodes: 2000, Load: 0.28, Q: 0.5, Cutoff: 10, ContentionWindow: 1, MaxAttempts: 16},
			carries: 0.3 * 0.28,
		},
		"20,000 sensors": {network: sensors(2e4), recovers: true},
		"40,000 sensors": {network: sensors(4e4), carries: 1.17},
		// In step, these nodes would take 10⁹ slots to spread. Out of step, G = 10⁵/25002.5 carry G·e^−G.
		"a very long wait": {
			network: fastsim.Network{Nodes: 1e5, Load: 0.08, Q: 0.5, Cutoff: 1, ContentionWindow: 2, Wait: 25000},
			carries: 4 * math.Exp(-4),
		},
	} {
		untested := estimate.Summary{Config: fastsim.Config{Network: test.network, Slots: 1}}
		found, err := untested.TestRecovery(t.Context(), fastsim.Options{})
		require.NoError(t, err)
		require.Equal(t, new(test.recovers), found.Recovers, name)
		if !test.recovers {
			assert.InDelta(t, test.carries, found.Backlogged[estimate.Throughput].Mean, 0.05*test.carries+1e-9, name)
		}
	}
}

func TestANetworkThatWorksButNeverRecoversIsMetastable(t *testing.T) {
	t.Parallel()
	for _, n := range []fastsim.Network{
		network(50, 0.3, 0.05, 1),
		network(50, 0.3, 0.18, 2),
		{Nodes: 200, Load: 0.2, Q0: 0.02},
	} {
		summary := simulate(t, fastsim.Config{Network: n, Warmup: 2e4, Slots: 5e4}, estimate.Options{})
		assert.Equal(t, estimate.Metastable, summary.State, n)
		assert.Equal(t, new(false), summary.Recovers, n)
		assert.Regexp(t, "^UNSAFE: it works from empty, but never recovers", summary.Answer())

		config := fastsim.Config{Network: n, Start: fastsim.Start{Saturated: true}, Warmup: 2e3, Slots: 5e4}
		saturated := byPlainSimulator(t, config)
		throughput := float64(saturated.Successes) / float64(saturated.Slots)
		assert.InDelta(t, throughput, summary.Backlogged[estimate.Throughput].Mean, 0.012, n)
	}
}

func TestRecoveryIsUnknownOnlyForAReason(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for reason, n := range map[string]fastsim.Network{
		// With q0 < 1, one node has no closed form here, and it serves exactly its load.
		"too close to call": {Nodes: 1, Load: 0.5, Q: 0.5, Cutoff: 1, Q0: 0.5},
	} {
		summary := simulate(t, fastsim.Config{Network: n, Warmup: 1e4, Slots: 1e4}, estimate.Options{Replications: 16})
		assert.Nil(t, summary.Recovers, reason)
		assert.Contains(t, warningsOf(summary), reason)
		assert.NotRegexp(t, "^SAFE", summary.Answer())
	}
}

func TestFullBuffersCanStayFull(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	n := fastsim.Network{Nodes: 1000, Load: 0.3, Q: 0.004, Cutoff: 1, Buffer: 8}
	summary := simulateByDefault(t, n)
	assert.Equal(t, estimate.Metastable, summary.State)
	assert.InDelta(t, 0.3, summary.Metrics[estimate.Throughput].Mean, 0.002)
	assert.Regexp(t, `loses 7[678]% of its packets, and stays so`, summary.Answer())

	full := byPlainSimulator(t, fastsim.Config{Network: n, Start: fastsim.Start{Backlog: 8}, Warmup: 1e4, Slots: 4e4})
	loss := float64(full.Losses) / float64(full.Arrivals)
	assert.InDelta(t, loss, summary.Backlogged[estimate.LossFraction].Mean, 0.02)
}

func TestAnOverloadedNetworkThatLosesAlikeFromBothStartsRecovers(t *testing.T) {
	t.Parallel()
	summary := simulateByDefault(t, fastsim.Network{Nodes: 20, Load: 0.8, Q: 0.02, Cutoff: 1, Buffer: 4})
	assert.Equal(t, new(true), summary.Recovers)
	assert.Equal(t, estimate.Stationary, summary.State)
	assert.Regexp(t, "^LOSSY", summary.Answer())
}

func TestRareJamsAreWeighedIn(t *testing.T) {
	t.Parallel()
	n := fastsim.Network{Nodes: 20, Load: 0.15, Q: 0.3122, Cutoff: 1, Buffer: 1}
	exact, err := chain.SolveSingle(n)
	require.NoError(t, err)
	summary := simulateByDefault(t, n)
	assert.Equal(t, estimate.Lossy, summary.Verdict())
	require.NotNil(t, summary.Jams)
	assert.InEpsilon(t, exact["loss_fraction"], summary.Jams.Loss, 0.35)
	assert.True(t, summary.Metrics[estimate.MeanDelay].Unreliable)
	assert.Contains(t, warningsOf(summary), "leave out jams")
}

// Four attempts a packet cannot sustain a jam at these loads: the backlog is under one packet on average.
func TestTheSwingsOfALossyNetworkAreNoJams(t *testing.T) {
	t.Parallel()
	for _, nodes := range []int{200, 250, 300} {
		n := fastsim.Network{Nodes: nodes, Load: float64(nodes) / 1000, Q: 0.5, Cutoff: 3, MaxAttempts: 4}
		summary := simulate(t, fastsim.Config{Network: n, Seed: 2}, estimate.Options{})
		assert.Equal(t, estimate.Lossy, summary.Verdict(), summary.Answer())
	}
}

// exactThroughput solves the Markov chain of the backlog, for a cutoff of 1 and a buffer of 1, when
// the backlog is held to at most some packets. The backlog falls by at most one in a slot, so the
// flows across each level balance, and give the stationary weight of one level after another.
func exactThroughput(n fastsim.Network, mostBacklog int) float64 {
	fresh := func(backlog int) distuv.Binomial {
		return distuv.Binomial{N: float64(n.Nodes - backlog), P: n.Load / float64(n.Nodes)}
	}
	retries := func(backlog int) distuv.Binomial { return distuv.Binomial{N: float64(backlog), P: n.Q} }
	freshSucceeds := func(backlog int) float64 { return fresh(backlog).Prob(1) * retries(backlog).Prob(0) }
	retrySucceeds := func(backlog int) float64 { return fresh(backlog).Prob(0) * retries(backlog).Prob(1) }

	weights := []float64{1}
	for level := 1; level <= mostBacklog; level++ {
		var upwardFlow float64
		for from, weight := range weights {
			reachesLevel := fresh(from).Survival(float64(level - from - 1))
			if from == level-1 {
				reachesLevel -= freshSucceeds(from)
			}
			upwardFlow += weight * reachesLevel
		}
		weights = append(weights, upwardFlow/retrySucceeds(level))
	}

	var total, carried float64
	for backlog, weight := range weights {
		total += weight
		carried += weight * (freshSucceeds(backlog) + retrySucceeds(backlog))
	}
	return carried / total
}

func TestCollapsedReplicationsAreKeptApart(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	n := fastsim.Network{Nodes: 100, Load: 0.25, Q: 0.08, Cutoff: 1, Buffer: 1}
	inTheLongRun := exactThroughput(n, 100)
	whileWorking := exactThroughput(n, 25)
	require.InDelta(t, 0.00222, inTheLongRun, 0.00001)

	config := fastsim.Config{Network: n, Warmup: 7000, Slots: 2e7, Windows: 8, Seed: 1}
	counts := run(t, config, 16)
	collapsed := 0
	for _, replication := range counts {
		if replication.Backlog > 60 {
			collapsed++
		}
	}
	require.Positive(t, collapsed)

	summary, err := estimate.Summarize(config, counts)
	require.NoError(t, err)
	recovery, err := summary.TestRecovery(t.Context(), fastsim.Options{})
	require.NoError(t, err)
	summary = summary.WithRecovery(recovery)
	assert.Equal(t, estimate.Split, summary.State)
	assert.Equal(t, collapsed, summary.Collapsed)
	assert.Equal(t, new(false), summary.Recovers)
	assert.InEpsilon(t, whileWorking, summary.Metrics[estimate.Throughput].Mean, 0.003)
	assert.InEpsilon(t, inTheLongRun, summary.Backlogged[estimate.Throughput].Mean, 0.2)
	assert.Regexp(t, `^UNSAFE: \d+ of 16 replications ended collapsed`, summary.Answer())
}

func TestANetworkThatSoonCollapsesForGoodDoesNotRecover(t *testing.T) {
	t.Parallel()
	// By its exact chain, the first network works for 10⁴ slots on average. The second never works.
	for _, load := range []float64{0.3, 2} {
		n := fastsim.Network{Nodes: 200, Load: load, Q: 0.1, Cutoff: 1, Buffer: 1}
		summary := simulate(t, fastsim.Config{Network: n}, estimate.Options{})
		require.Equal(t, summary.Replications, summary.Collapsed, load)
		assert.Equal(t, new(false), summary.Recovers, load)
		assert.Equal(t, estimate.Unsafe, summary.Verdict(), load)
		assert.Less(t, summary.Config.Warmup, int64(1e6), "a jam is soon reached")
	}
}

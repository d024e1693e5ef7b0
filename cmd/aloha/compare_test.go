package main

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/compare"
	"github.com/alohabench/alohabench/internal/testkit"
)

func TestPairedIntervalsCoverTheExactDifference(t *testing.T) {
	testkit.Slow(t)
	const trials, network = 200, "compare --nodes 3 --load 0.3 --q 0.3 --cutoff 1 --buffer 2 --warmup 500 --slots 1e4 --versus q=0.35"
	exact := func(q float64) map[string]float64 {
		solution, err := chain.Solve(fastsim.Network{Nodes: 3, Load: 0.3, Q: q, Cutoff: 1, Buffer: 2}, 1e-9)
		require.NoError(t, err)
		return solution.Metrics()
	}
	a, b, covered := exact(0.3), exact(0.35), map[measure.Metric]int{}
	for seed := range trials {
		result := decode[compare.Result](t, fmt.Sprint(network, " --replications 8 --estimator ", []string{"plain", "controlled"}[seed%2], " --seed ", seed))
		for _, metric := range []measure.Metric{measure.MeanDelay, measure.Throughput, measure.SuccessProb} {
			if d, want := result.Differences[metric], b[string(metric)]-a[string(metric)]; float64(d.Low) <= want && want <= float64(d.High) {
				covered[metric]++
			}
		}
	}
	t.Log(covered)
	require.Len(t, covered, 3)
	for metric, count := range covered {
		assert.True(t, count >= 178 && count < trials, "%s: %d of %d, where 190 ± 3 are expected", metric, count, trials)
	}
}

func TestAStoredComparisonIsTheOneThatFlagsGive(t *testing.T) {
	out := t.TempDir()
	sweepInto(t, out, "nodes = [20, 50]\nload = 0.3\nq = ['1/nodes', '1.25/nodes']\ncutoff = 1\nwarmup = 1e4\nslots = 1e5\nestimator = 'plain'")
	stored := decode[compare.Result](t, "compare --where nodes=50,q=1/nodes --versus q=0.025", out)
	direct := decode[compare.Result](t, "compare"+point+"--warmup 1e4 --slots 1e5 --estimator plain --versus q=0.025")
	assert.Equal(t, direct.Differences[measure.MeanDelay], stored.Differences[measure.MeanDelay])

	// The two share their arrivals, so pairing takes most of the noise out of this difference.
	apart := math.Hypot(float64(stored.A.Metrics[measure.Throughput].StdErr), float64(stored.B.Metrics[measure.Throughput].StdErr))
	assert.Less(t, float64(stored.Differences[measure.Throughput].StdErr), apart/2)

	_, stderr, status := aloha(t, "compare --where nodes=50 --versus nodes=20", out)
	assert.Equal(t, exitBadInput, status)
	assert.Contains(t, stderr, "A could be any of 2 points; give --where a value for q")
}

func TestALowerDelayDoesNotHideThatBIsUnsafe(t *testing.T) {
	assert.Regexp(t, "^A is SAFE, and B is UNSAFE.\nB's mean delay is lower", printsOnePage(t, "compare"+point+"--versus q=0.04", 30))
}

func TestFewLossesOnOneSideDoNotHideManyOnTheOther(t *testing.T) {
	testkit.Slow(t)
	const network = "compare --nodes 50 --load 0.2 --q 0.05 --cutoff 1 --retry-limit 30 --slots 5e4 --warmup 1e4 --versus retry-limit=0"
	said := printsOnePage(t, network, 35)
	assert.Regexp(t, "\nB's [a-z ]+ lost is higher than A's: 1[0-9.]+% against 0%", said)
	assert.Contains(t, said, "* In A these rest on events that the run saw too few of: loss_fraction")
}

func TestCasesAreComparedWithTheirOwnSettings(t *testing.T) {
	out := t.TempDir()
	sweepInto(t, out, "burst = true\nnodes = [100, 200]\nq = 0.5\n[[case]]\nname = 'short'\nwindow = [16, 32]\ncutoff = 3\n[[case]]\nname = 'long'\nwindow = 512\ncutoff = inf")
	result := decode[compare.Result](t, "compare --where nodes=200,case=short,window=16 --versus case=long", out)
	assert.Contains(t, result.B.Point, "n=200 q=0.5 K=inf window=512")
	assert.Regexp(t, "^B's [a-z ]*drain[a-z ]* is higher", result.Answer)
}

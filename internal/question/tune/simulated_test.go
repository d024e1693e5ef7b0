package tune

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/internal/judge/plain"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/testkit"
)

func TestTheBestFactorNeedNotBeTheLargest(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	network := fastsim.Network{Nodes: 2, Load: 0.1, Cutoff: 1}
	result, err := Run(t.Context(), Request{Network: network, KeepCutoff: true, Safety: 0.05})
	require.NoError(t, err)
	exactDelay := func(q float64) float64 {
		network.Q = q
		solution, err := chain.Solve(network, 1e-6)
		require.NoError(t, err)
		return solution.MeanDelay
	}
	least := math.Inf(1)
	for q := 0.2; q < 0.85; q += 0.05 {
		least = min(least, exactDelay(q))
	}
	assert.Less(t, exactDelay(float64(result.Q)), 1.01*(1+nearTie)*least)
	assert.Equal(t, new(true), result.Recovers)
}

func TestADeeperCutoffKeepsItsMarginAndNoMore(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	request := Request{Network: fastsim.Network{Nodes: 10, Load: 0.3}, Objective: MeanDelay, Safety: 0.1}
	problem, err := newProblem(request)
	require.NoError(t, err)
	edge, exists, err := newTuner(problem, nil, newSimulatedGuide(request)).guessEdge(t.Context(), 3, nil)
	require.NoError(t, err)
	require.True(t, exists)

	config := fastsim.Config{Network: problem.space.networkAt(edge), Start: fastsim.Start{Saturated: true}, Slots: 2e6}
	counts, err := plain.Run(t.Context(), config, fastsim.Options{Replications: 1})
	require.NoError(t, err)
	assert.InEpsilon(t, 0.33, float64(counts[0].Successes)/2e6, 0.03)
}

func TestWhenNothingCarriesTheLoad(t *testing.T) {
	result, err := Run(
		t.Context(),
		Request{Network: fastsim.Network{Nodes: 50, Load: 0.6, Cutoff: 1}, KeepCutoff: true},
	)
	require.NoError(t, err)
	assert.Nil(t, result.Recommended)
	assert.Less(t, math.Abs(float64(result.MaxLoad)-50.0/99), 1e-12)
}

func TestALargeNetworkAtCutoffOneNeedsOnlyFormulasAndOneRun(t *testing.T) {
	network := fastsim.Network{Nodes: 1000, Load: 1.0 / 3, Cutoff: 1}
	result, err := Run(t.Context(), Request{Network: network, KeepCutoff: true, Safety: 0.05})
	require.NoError(t, err)
	assert.Equal(t, "Use --q 0.00113 --cutoff 1", result.Answer)
	assert.Equal(t, ByFormula, result.Recommended.Method)
	assert.InEpsilon(t, float64(result.Metrics[measure.MeanDelay].Mean), float64(result.Recommended.MeanDelay), 0.01)
}

// The delays to beat were found by simulating those settings for themselves.
func TestTheSearchFindsTheBetterSettings(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for _, c := range []struct {
		nodes                 int
		load, delay, capacity float64
	}{
		// Cutoff 4 and q = 0.15, well inside the range that recovers.
		{nodes: 200, load: 0.48, delay: 37_900, capacity: 1.05 * 0.48},
		// Cutoff 16 and q = 0.5.
		{nodes: 1e4, load: 0.3, delay: 76, capacity: 1.04 * 0.3},
		// The setting with the least delay carries only 0.0107.
		{nodes: 10, load: 0.01, delay: 1.028 * (1 + nearTie), capacity: 0.374},
	} {
		t.Run(fmt.Sprint(c.nodes, " nodes"), func(t *testing.T) {
			t.Parallel()
			network := fastsim.Network{Nodes: c.nodes, Load: c.load}
			result, err := Run(t.Context(), Request{Network: network, Safety: 0.05, Seed: 1})
			require.NoError(t, err)
			require.NotNil(t, result.FromEmpty, result.Answer)
			assert.Equal(t, finding.Stationary, *result.State)
			assert.Equal(t, new(true), result.Recovers)
			assert.Less(t, float64(result.Metrics[measure.MeanDelay].Low), c.delay)
			assert.Greater(t, float64(result.FromSaturated.Metrics[measure.Throughput].Mean), c.capacity)
			assert.Positive(t, float64(result.Metrics[measure.DelayP99].Mean))
		})
	}
}

package tune

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/internal/judge/plain"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

func TestTheBestFactorNeedNotBeTheLargest(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates a dozen factors")
	}
	result, err := Request{Network: fastsim.Network{Nodes: 2, Load: 0.1, Cutoff: 1}, KeepCutoff: true, Safety: 0.05}.Run(t.Context())
	require.NoError(t, err)
	exactDelay := func(q float64) float64 {
		s, err := chain.Solve(fastsim.Network{Nodes: 2, Load: 0.1, Q: q, Cutoff: 1}, 1e-6)
		require.NoError(t, err)
		return s.MeanDelay
	}
	least := math.Inf(1)
	for q := 0.2; q < 0.85; q += 0.05 {
		least = min(least, exactDelay(q))
	}
	assert.Less(t, exactDelay(result.Best.Q), 1.01*nearTie*least)
	assert.Equal(t, new(true), result.FromEmpty.Recovers)
}

func TestADeeperCutoffKeepsItsMarginAndNoMore(t *testing.T) {
	if testing.Short() {
		t.Skip("searches by simulation")
	}
	s := (&tuning{Request: Request{Network: fastsim.Network{Nodes: 10, Load: 0.3}, Safety: 0.1}}).newSearch(3)
	q, err := s.largestFactor(t.Context())
	require.NoError(t, err)
	counts, err := plain.Run(t.Context(), fastsim.Config{Network: s.network(q), Start: fastsim.Start{Saturated: true}, Slots: 2e6}, fastsim.Options{Replications: 1})
	require.NoError(t, err)
	assert.InEpsilon(t, 0.33, float64(counts[0].Successes)/2e6, 0.03)
}

func TestWhenNothingCarriesTheLoad(t *testing.T) {
	result, err := Request{Network: fastsim.Network{Nodes: 50, Load: 0.6, Cutoff: 1}, KeepCutoff: true}.Run(t.Context())
	require.NoError(t, err)
	assert.Nil(t, result.Best)
	assert.Less(t, math.Abs(result.MostCarried-50.0/99), 1e-12)
}

// The delays to beat were found by simulating those settings for themselves.
func TestTheSearchFindsTheBetterSettings(t *testing.T) {
	if testing.Short() {
		t.Skip("searches every cutoff")
	}
	for _, c := range []struct {
		nodes                 int
		load, delay, capacity float64
	}{
		{200, 0.48, 37_900, 1.05 * 0.48},   // cutoff 4 and q = 0.15, well inside the safe range
		{1e4, 0.3, 76, 1.04 * 0.3},         // cutoff 16 and q = 0.5
		{10, 0.01, 1.028 * nearTie, 0.374}, // the least delay carries only 0.0107
	} {
		result, err := Request{Network: fastsim.Network{Nodes: c.nodes, Load: c.load}, Safety: 0.05, Seed: 1}.Run(t.Context())
		require.NoError(t, err)
		assert.Equal(t, finding.Stationary, result.FromEmpty.State(), c)
		assert.Equal(t, new(true), result.FromEmpty.Recovers, c)
		assert.Less(t, result.FromEmpty.Metrics[measure.MeanDelay].Low, c.delay, c)
		assert.Greater(t, result.FromSaturated.Metrics[measure.Throughput].Mean, c.capacity, c)
		assert.Positive(t, result.FromEmpty.Metrics[measure.DelayP99].Mean, c)
	}
}

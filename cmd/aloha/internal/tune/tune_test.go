package tune

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/internal/judge/plain"
)

func TestTheBestFactorNeedNotBeTheLargest(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates a dozen factors")
	}
	result, err := Request{Nodes: 2, Load: 0.1, Cutoffs: []int{1}, Safety: 0.05}.Run(t.Context())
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
	assert.Less(t, exactDelay(result.Best.Q), 1.01*least)
	assert.True(t, result.Recovers)
}

func TestADeeperCutoffKeepsItsMarginAndNoMore(t *testing.T) {
	if testing.Short() {
		t.Skip("searches by simulation")
	}
	s := search{Request{Nodes: 10, Load: 0.3, Safety: 0.1}, 3}
	q, _, err := s.largestFactor(t.Context())
	require.NoError(t, err)
	counts, err := plain.Run(t.Context(), fastsim.Config{Network: s.network(q), Start: fastsim.Start{Saturated: true}, Slots: 2e6}, fastsim.Options{Replications: 1})
	require.NoError(t, err)
	assert.InEpsilon(t, 0.33, float64(counts[0].Successes)/2e6, 0.03)
}

func TestWhenNothingCarriesTheLoad(t *testing.T) {
	result, err := Request{Nodes: 50, Load: 0.6, Cutoffs: []int{1}}.Run(t.Context())
	require.NoError(t, err)
	assert.Nil(t, result.Best)
	assert.Less(t, math.Abs(result.MostCarried-50.0/99), 1e-12)
}

package tune

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

func TestAnInfiniteCutoffIsKeptAndItsQIsSearched(t *testing.T) {
	t.Parallel()
	request := Request{
		Network:    fastsim.Network{Nodes: 50, Load: 0.3, Cutoff: fastsim.Infinite},
		KeepCutoff: true,
		Objective:  Objective{Metric: measure.DelayP99},
	}
	p, err := newProblem(request)
	require.NoError(t, err)
	require.Equal(t, []int{fastsim.Infinite}, p.space.cutoffs)
	assert.False(t, p.saturationDecidesRecovery(), "a saturated run never settles")
	assert.Empty(t, newJudgedRuns(p).judge.FiniteMeans, "a percentile needs no finite mean")

	start := p.space.firstGuess(fastsim.Infinite)
	assert.Equal(t, "--q 0.632 --cutoff inf", narrator{problem: p}.spell(start))
	near := p.space.neighbours(start, firstCoarseStep)
	assert.Greater(t, p.space.networkAt(near[0]).Q, 1.1*(1-1/math.E))
	assert.Less(t, p.space.networkAt(near[1]).Q, 0.9*(1-1/math.E))

	request.Lifetime = 1e9
	_, err = newProblem(request)
	assert.ErrorContains(t, err, "has no lifetime")
}

func TestAnInfiniteCutoffIsNullInJSON(t *testing.T) {
	t.Parallel()
	for cutoff, want := range map[int]string{4: `{"cutoff":4,"q":0.5,`, fastsim.Infinite: `{"cutoff":null,"q":0.5,`} {
		text, err := json.Marshal(Choice{Cutoff: cutoff, Q: 0.5})
		require.NoError(t, err)
		assert.Contains(t, string(text), want)
	}
}

package analytic_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/analytic"
)

// By another route, τ is one over the mean length of an attempt, phase by phase.
func TestBianchiSolvesItsFixedPoint(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := analytic.WindowNetwork{
			Nodes:  rapid.SampledFrom([]int{10, 1, 2, 1000, 1e8}).Draw(t, "nodes"),
			Window: rapid.SampledFrom([]int{32, 2, 1e9}).Draw(t, "window"),
			Cutoff: rapid.IntRange(0, 30).Draw(t, "cutoff"),
		}
		a, err := analytic.Bianchi(n)
		require.NoError(t, err)
		var length float64
		for phase := range n.Cutoff + 1 {
			share := math.Pow(a.CollisionProb, float64(phase))
			if phase < n.Cutoff {
				share *= a.SuccessProb
			}
			length += share * (math.Ldexp(float64(n.Window), phase) + 1) / 2
		}
		require.InEpsilon(t, 1/length, a.SendProb, 1e-9)
		require.InDelta(t, math.Pow(1-a.SendProb, float64(n.Nodes-1)), a.SuccessProb, 1e-7)
	})
}

func TestBianchiAtItsLimits(t *testing.T) {
	// With no cutoff, c tends to 1/2 and the throughput to ln(2)/2.
	a, err := analytic.Bianchi(analytic.WindowNetwork{Nodes: 1e8, Window: 1, Cutoff: analytic.Infinite})
	require.NoError(t, err)
	assert.InEpsilon(t, math.Ln2/2, a.Throughput, 1e-6)
	assert.False(t, a.InRange)

	for want, n := range map[string]analytic.WindowNetwork{"nodes 0": {Window: 2}, "window 0": {Nodes: 2}, "cutoff 0": {Nodes: 2, Window: 1}} {
		_, err := analytic.Bianchi(n)
		assert.ErrorContains(t, err, want)
	}
}

package analytic_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/analytic"
)

// The test derives τ by another route: it is one over the mean number of slots that an attempt takes, averaged over
// the phases.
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

// A lone node with a window of 33 waits 16 idle slots on average, and then sends for 24.
func TestBianchiSensingForOneNode(t *testing.T) {
	network := analytic.SensingNetwork{WindowNetwork: analytic.WindowNetwork{Nodes: 1, Window: 33}, SuccessTime: 24}
	a, err := analytic.BianchiSensing(network)
	require.NoError(t, err)
	assertNear(t, 1.0/(16+24), a.Throughput, 1e-12, "throughput")
	assert.True(t, a.InRange)

	network.SuccessTime = 2
	a, err = analytic.BianchiSensing(network)
	require.NoError(t, err)
	assert.False(t, a.InRange, "short packets")

	network.SuccessTime = -1
	_, err = analytic.BianchiSensing(network)
	assert.Error(t, err)
}

func TestBianchiAtItsLimits(t *testing.T) {
	// With no cutoff, c tends to 1/2 and the throughput to ln(2)/2.
	a, err := analytic.Bianchi(analytic.WindowNetwork{Nodes: 1e8, Window: 1, Cutoff: analytic.Infinite})
	require.NoError(t, err)
	assert.InEpsilon(t, math.Ln2/2, a.Throughput, 1e-6)
	assert.False(t, a.InRange)

	for want, n := range map[string]analytic.WindowNetwork{
		"nodes 0":  {Window: 2},
		"window 0": {Nodes: 2},
		"cutoff 0": {Nodes: 2, Window: 1},
	} {
		_, err := analytic.Bianchi(n)
		assert.ErrorContains(t, err, want)
	}
}

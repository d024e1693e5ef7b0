package estimate_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/testkit"
	"github.com/alohabench/alohabench/verify/estimate"
)

func simulateBurst(t *testing.T, config fastsim.Config, options estimate.BurstOptions) estimate.BurstSummary {
	t.Helper()
	summary, err := estimate.SimulateBurst(t.Context(), config, options)
	require.NoError(t, err)
	return summary
}

func TestBurstsAgreeWithIndependentSimulator(t *testing.T) {
	packets, mostReplications := 12_000_000, 300_000
	if testing.Short() {
		packets, mostReplications = packets/8, mostReplications/8
	}
	for i, row := range testkit.Rows(t, "bursts.csv") {
		t.Run(row.Text("flags"), func(t *testing.T) {
			config := row.Config()
			config.Seed = uint64(i)
			summary := simulateBurst(t, config, estimate.BurstOptions{Replications: min(packets/config.Nodes, mostReplications)})
			for _, metric := range []estimate.Metric{estimate.DeliveredFraction, estimate.MeanAttempts, estimate.MeanDelay, estimate.DrainTime} {
				want, got := row.Float(string(metric)), summary.Metrics[metric]
				stderr := math.Hypot(got.StdErr, row.Float(string(metric)+"_stderr"))
				t.Logf("%-18s want %.6g, got %.6g, z = %+.2f", metric, want, got.Mean, (got.Mean-want)/stderr)
				assert.LessOrEqual(t, math.Abs(got.Mean-want), 4.5*stderr, metric)
			}
		})
	}
}

func lte(barring float64) fastsim.Config {
	return fastsim.Config{
		Network: fastsim.Network{Nodes: 30_000, Q: 0.2, Cutoff: 1, ContentionWindow: 1, Channels: 54, Wait: 1, MaxAttempts: 10},
		Burst:   fastsim.Burst{Over: 2000, Shape: fastsim.Shape{A: 3, B: 4}, Grants: 15, Ramp: true, Barring: barring, BarringTime: 800},
	}
}

// The figures are from L. Tello-Oquendo and others, "Performance Analysis and Optimal Access
// Class Barring Parameter Configuration in LTE-A Networks With Massive M2M Traffic", IEEE
// Transactions on Vehicular Technology 67(4), 2018. They come with no interval, so only
// ours is allowed for.
func TestPublishedLTEResults(t *testing.T) {
	testkit.Slow(t)
	for barring, published := range map[float64]float64{1: 0.31305, 0.5: 0.9744} {
		summary := simulateBurst(t, lte(barring), estimate.BurstOptions{Replications: 500})
		got := summary.Metrics[estimate.DeliveredFraction]
		assert.Less(t, got.StdErr, 3e-4)
		assert.Less(t, math.Abs(got.Mean-published), 4*got.StdErr, barring)
		assert.Regexp(t, `^LOSSY: (31\.3|97\.[45])% of packets get through`, summary.Answer())
	}
}

func TestABurstThatDoesNotDrainSaysSoFirst(t *testing.T) {
	config := fastsim.Config{Network: fastsim.Network{Nodes: 5000, Q: 0.5, Cutoff: 1}, Burst: fastsim.Burst{Over: 1}}
	jammed := simulateBurst(t, config, estimate.BurstOptions{Replications: 2})
	assert.Regexp(t, `^JAMMED.*\n5000 of 5000 packets were left.*about 2500 send in each slot`, jammed.Answer())
	assert.True(t, math.IsNaN(jammed.Metrics[estimate.DrainTime].Mean))

	config.Q, config.Slots = 1e-4, 1000
	cut := simulateBurst(t, config, estimate.BurstOptions{Replications: 20})
	assert.Regexp(t, `^NOT DRAINED`, cut.Answer())
	assert.InDelta(t, 5000-1000*0.5*math.Exp(-0.5), cut.Left, 25)
	assert.True(t, cut.Metrics[estimate.MeanDelay].Unreliable)
}

func TestABurstMeetsItsPrecision(t *testing.T) {
	config := fastsim.Config{Network: fastsim.Network{Nodes: 20, Q: 0.1, Cutoff: 1}, Burst: fastsim.Burst{Over: 1}}
	drain := simulateBurst(t, config, estimate.BurstOptions{Precision: 0.002}).Metrics[estimate.DrainTime]
	assert.InDelta(t, 0.0014, drain.High/drain.Mean-1, 0.0006)
}

// With no collisions to speak of, a timeline follows the density of the arrivals: 2x for beta(2, 1).
func TestATimelineIsBoundedAndFollowsTheArrivals(t *testing.T) {
	config := fastsim.Config{Network: fastsim.Network{Nodes: 1e5, Q: 0.5, Cutoff: 4}, Burst: fastsim.Burst{Over: 1e9, Shape: fastsim.Shape{A: 2, B: 1}}, Slots: 1e9}
	periods, err := estimate.Timeline(t.Context(), config, fastsim.Options{Replications: 10})
	require.NoError(t, err)
	require.Len(t, periods, 500)
	for _, p := range periods[10:] {
		packets := 10 * 1e5 * 2 * (float64(p.Slot) + 1e6) / 1e9 / 500
		assert.InDelta(t, packets, 10*2e6*p.Throughput.Mean, 5*math.Sqrt(packets), p.Slot)
	}
}

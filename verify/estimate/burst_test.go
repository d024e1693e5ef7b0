package estimate_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/testkit"
	"github.com/alohabench/alohabench/verify/estimate"
)

func simulateBurst(t *testing.T, config fastsim.Config, options estimate.BurstOptions) estimate.BurstSummary {
	t.Helper()
	summary, err := estimate.SimulateBurst(t.Context(), config, options)
	require.NoError(t, err)
	return summary
}

// allAtOnce returns a burst in which every packet arrives in the first slot.
func allAtOnce(nodes int, q float64) fastsim.Config {
	return fastsim.Config{Network: network(nodes, 0, q, 1), Burst: fastsim.Burst{Over: 1}}
}

func TestBurstsAgreeWithIndependentSimulator(t *testing.T) {
	t.Parallel()
	packets := 12_000_000
	mostReplications := 300_000
	if testing.Short() {
		packets /= 8
		mostReplications /= 8
	}
	metrics := []estimate.Metric{
		estimate.DeliveredFraction,
		estimate.MeanAttempts,
		estimate.MeanDelay,
		estimate.DrainTime,
	}
	for i, row := range testkit.Rows(t, "bursts.csv") {
		t.Run(row.Text("flags"), func(t *testing.T) {
			t.Parallel()
			config := row.Config()
			config.Seed = uint64(i)
			replications := min(packets/config.Nodes, mostReplications)
			summary := simulateBurst(t, config, estimate.BurstOptions{Replications: replications})
			for _, metric := range metrics {
				want := row.Float(string(metric))
				got := summary.Metrics[metric]
				stdErr := math.Hypot(got.StdErr, row.Float(string(metric)+"_stderr"))
				t.Logf("%-18s want %.6g, got %.6g, z = %+.2f", metric, want, got.Mean, (got.Mean-want)/stdErr)
				assert.LessOrEqual(t, math.Abs(got.Mean-want), 4.5*stdErr, metric)
			}
		})
	}
}

// lte returns the random access of 30,000 devices to an LTE cell, with some chance of passing access barring.
func lte(barring float64) fastsim.Config {
	return fastsim.Config{
		Network: fastsim.Network{
			Nodes: 30_000, Q: 0.2, Cutoff: 1, ContentionWindow: 1, Channels: 54, Wait: 1, MaxAttempts: 10,
		},
		Burst: fastsim.Burst{
			Over: 2000, Shape: fastsim.Shape{A: 3, B: 4}, Grants: 15, Ramp: true, Barring: barring, BarringTime: 800,
		},
	}
}

// The figures are from L. Tello-Oquendo and others, "Performance Analysis and Optimal Access
// Class Barring Parameter Configuration in LTE-A Networks With Massive M2M Traffic", IEEE
// Transactions on Vehicular Technology 67(4), 2018. They come with no interval, so only
// the error of our own estimate is allowed for.
func TestPublishedLTEResults(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for barring, published := range map[float64]float64{1: 0.31305, 0.5: 0.9744} {
		summary := simulateBurst(t, lte(barring), estimate.BurstOptions{Replications: 500})
		got := summary.Metrics[estimate.DeliveredFraction]
		assert.Less(t, got.StdErr, 3e-4)
		assert.Less(t, math.Abs(got.Mean-published), 4*got.StdErr, barring)
		assert.Regexp(t, `^LOSSY: (31\.3|97\.[45])% of packets get through`, summary.Answer())
	}
}

func TestABurstThatDoesNotDrainSaysSoFirst(t *testing.T) {
	jammed := simulateBurst(t, allAtOnce(5000, 0.5), estimate.BurstOptions{Replications: 2})
	assert.Regexp(t, `^JAMMED.*\n5000 of 5000 packets were left.*about 2500 send in each slot`, jammed.Answer())
	assert.True(t, math.IsNaN(jammed.Metrics[estimate.DrainTime].Mean))

	// With G = 0.5 attempts in a slot, G·e^−G packets get through in each.
	config := allAtOnce(5000, 1e-4)
	config.Slots = 1000
	cutShort := simulateBurst(t, config, estimate.BurstOptions{Replications: 20})
	assert.Regexp(t, `^NOT DRAINED`, cutShort.Answer())
	assert.InDelta(t, 5000-1000*0.5*math.Exp(-0.5), cutShort.Left, 25)
	assert.True(t, cutShort.Metrics[estimate.MeanDelay].Unreliable)
}

func TestABurstMeetsItsPrecision(t *testing.T) {
	t.Parallel()
	drain := simulateBurst(t, allAtOnce(20, 0.1), estimate.BurstOptions{Precision: 0.002}).Metrics[estimate.DrainTime]
	assert.InDelta(t, 0.0014, drain.High/drain.Mean-1, 0.0006)
}

func TestTheStepsOfABurstGiveWhatOneCallGives(t *testing.T) {
	config := fastsim.Config{Network: network(10, 0, 0.2, 1), Burst: fastsim.Burst{Over: 5}}
	inOneCall := simulateBurst(t, config, estimate.BurstOptions{})
	replications, err := estimate.PlanBurst(t.Context(), config, estimate.BurstOptions{})
	require.NoError(t, err)
	inSteps, err := estimate.SummarizeBurst(config, replications, pipeline.SourceOf(run(t, config, replications)))
	require.NoError(t, err)
	assert.Equal(t, inOneCall.Answer(), inSteps.Answer())
	assert.Equal(t, estimate.Delivered, inSteps.Verdict())
	assert.Contains(t, estimate.BurstMetrics(), estimate.DrainTime)
}

// With no collisions to speak of, a timeline follows the density of the arrivals, which is 2x for beta(2, 1).
func TestATimelineIsBoundedAndFollowsTheArrivals(t *testing.T) {
	t.Parallel()
	const nodes, slots, replications, periodSlots = 1e5, 1e9, 10, 2e6
	config := fastsim.Config{
		Network: network(nodes, 0, 0.5, 4),
		Burst:   fastsim.Burst{Over: slots, Shape: fastsim.Shape{A: 2, B: 1}},
		Slots:   slots,
	}
	periods, err := estimate.Timeline(t.Context(), config, fastsim.Options{Replications: replications})
	require.NoError(t, err)
	require.Len(t, periods, slots/periodSlots)
	for _, period := range periods[10:] {
		density := 2 * (float64(period.Slot) + periodSlots/2) / slots
		want := replications * nodes * density * periodSlots / slots
		assert.InDelta(t, want, replications*periodSlots*period.Throughput.Mean, 5*math.Sqrt(want), period.Slot)
	}
}

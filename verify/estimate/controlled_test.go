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

var bothEstimators = []estimate.Estimator{estimate.Controlled, estimate.Plain}

func TestControlledMeansAgreeWithLongPlainRuns(t *testing.T) {
	t.Parallel()
	const precision = 0.002
	for _, row := range testkit.Rows(t, "precision.csv") {
		if testing.Short() && row.Int("nodes") > 10 {
			continue
		}
		name := row.Text("name")
		summary := simulate(t, fastsim.Config{Network: row.Network(), Seed: 1}, estimate.Options{Precision: precision})
		require.Equal(t, estimate.Controlled, summary.Estimator, name)
		for _, metric := range []estimate.Metric{estimate.SuccessProb, estimate.BusyFraction, estimate.MeanDelay} {
			got := summary.Metrics[metric]
			stdErr := math.Hypot(got.StdErr, row.Float(string(metric)+"_stderr"))
			assert.Less(t, math.Abs(got.Mean-row.Float(string(metric))), 4*stdErr, "%s %s", name, metric)
			assert.Less(t, got.RelativeHalfWidth(), precision, "%s %s", name, metric)
		}

		const slotsPerVariance = (1.96 / precision) * (1.96 / precision)
		plainSlots := row.Float("plain_variance") * slotsPerVariance / float64(summary.Replications)
		// No estimator makes a run shorter than its warm-up.
		assert.LessOrEqual(t, float64(summary.Config.Slots), max(plainSlots/2, float64(summary.Config.Warmup)), name)
	}
}

func TestWeightedControlsTakeOutMostOfTheVariance(t *testing.T) {
	t.Parallel()
	// Unweighted control variates divide these variances by about 44, 39, 21 and 140.
	leastGains := map[string]float64{"light-10": 150, "geo-50": 500, "k4-50": 60, "k2-1e3": 500}
	for _, row := range testkit.Rows(t, "precision.csv") {
		name := row.Text("name")
		leastGain, listed := leastGains[name]
		if !listed || (testing.Short() && row.Int("cutoff") > 1) {
			continue
		}
		config := fastsim.Config{Network: row.Network(), Warmup: 600 * int64(row.Int("nodes")), Slots: 5e5, Seed: 1}
		summary := simulate(t, config, estimate.Options{Replications: 32})
		delay := summary.Metrics[estimate.MeanDelay]
		relativeError := delay.StdErr / delay.Mean
		variance := relativeError * relativeError * measuredSlots(summary)
		assert.Greater(t, row.Float("plain_variance")/variance, leastGain, name)
		stdErr := math.Hypot(delay.StdErr, row.Float("mean_delay_stderr"))
		assert.InDelta(t, row.Float("mean_delay"), delay.Mean, 4*stdErr, name)
	}
}

func TestControlsHideNeitherGrowthNorFilling(t *testing.T) {
	t.Parallel()
	// The saturated chain of this network carries 0.0286.
	overloaded := fastsim.Config{
		Network: network(50, 0.3, 0.1, 1), Start: fastsim.Start{Backlog: 5}, Warmup: 1000, Slots: 1e5,
	}
	// A packet of this network that has collided waits 10⁵ slots, so queues take many times that to fill.
	filling := fastsim.Config{Network: network(1000, 0.3, 1e-5, 1), Warmup: 1e5, Slots: 5e5}
	for _, estimator := range bothEstimators {
		summary := simulate(t, overloaded, estimate.Options{Estimator: estimator})
		assert.Equal(t, estimate.Growing, summary.State, estimator)
		assert.InEpsilon(t, 0.0286, summary.Metrics[estimate.Throughput].Mean, 0.03, estimator)

		summary = simulate(t, filling, estimate.Options{Estimator: estimator})
		assert.Contains(t, []estimate.State{estimate.Settling, estimate.Growing}, summary.State, estimator)
		assert.Less(t, summary.Metrics[estimate.Throughput].High, 0.3, estimator)
	}
}

func TestASummaryDoesNotDependOnTheWorkers(t *testing.T) {
	t.Parallel()
	jsonWith := func(workers int) string {
		config := fastsim.Config{Network: network(20, 0.25, 0.3, 2), Seed: 3}
		summary := simulate(t, config, estimate.Options{Workers: workers})
		require.Equal(t, estimate.Controlled, summary.Estimator)
		text, err := summary.MarshalJSON()
		require.NoError(t, err)
		return string(text)
	}
	assert.JSONEq(t, jsonWith(1), jsonWith(5))
}

func TestTheAuditNamesAControlThatIsOff(t *testing.T) {
	config := fastsim.Config{Network: network(50, 0.3, 0.02, 1), Slots: 1e6, Observe: fastsim.Observe{Controls: true}}
	counts := run(t, config, 4)
	require.NoError(t, estimate.Audit(counts))
	for _, replication := range counts {
		for _, control := range replication.Controls {
			if control.Name == "arrivals" {
				control.Observed[0] *= 1.01
			}
		}
	}
	err := estimate.Audit(counts)
	require.ErrorIs(t, err, estimate.ErrFault)
	assert.ErrorContains(t, err, "arrivals")
}

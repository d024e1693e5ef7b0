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
	const precision = 0.002
	for _, row := range testkit.Rows(t, "precision.csv") {
		if testing.Short() && row.Int("nodes") > 10 {
			continue
		}
		s, err := estimate.Simulate(t.Context(), fastsim.Config{Network: row.Network(), Seed: 1}, estimate.Options{Precision: precision})
		require.NoError(t, err)
		require.Equal(t, estimate.Controlled, s.Estimator, row.Text("name"))
		for _, metric := range []estimate.Metric{estimate.SuccessProb, estimate.BusyFraction, estimate.MeanDelay} {
			got, name := s.Metrics[metric], row.Text("name")+" "+string(metric)
			assert.Less(t, math.Abs(got.Mean-row.Float(string(metric))), 4*math.Hypot(got.StdErr, row.Float(string(metric)+"_stderr")), name)
			assert.Less(t, (got.High-got.Low)/2, precision*got.Mean, name)
		}
		// No estimator makes a run shorter than its warm-up.
		plainSlots := row.Float("plain_variance") * (1.96 / precision) * (1.96 / precision) / float64(s.Replications)
		assert.LessOrEqual(t, float64(s.Config.Slots), max(plainSlots/2, float64(s.Config.Warmup)), row.Text("name"))
	}
}

func TestAPrecisionIsReachedAtEverySeed(t *testing.T) {
	config := fastsim.Config{Network: fastsim.Network{Nodes: 10, Load: 0.1, Q: 0.2, Cutoff: 1}}
	seeds := uint64(60)
	if testing.Short() {
		seeds = 3
	}
	for config.Seed = range seeds {
		s, err := estimate.Simulate(t.Context(), config, estimate.Options{Precision: 0.002})
		require.NoError(t, err)
		delay := s.Metrics[estimate.MeanDelay]
		assert.Less(t, (delay.High-delay.Low)/2, 0.002*delay.Mean, config.Seed)
	}
}

func TestControlsHideNeitherGrowthNorFilling(t *testing.T) {
	for _, estimator := range bothEstimators {
		// The saturated chain of this network carries 0.0286.
		overloaded := fastsim.Config{Network: fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.1, Cutoff: 1}, Start: fastsim.Start{Backlog: 5}, Warmup: 1000, Slots: 1e5}
		s, err := estimate.Simulate(t.Context(), overloaded, estimate.Options{Estimator: estimator})
		require.NoError(t, err)
		assert.Equal(t, estimate.Growing, s.State, estimator)
		assert.InEpsilon(t, 0.0286, s.Metrics[estimate.Throughput].Mean, 0.03, estimator)

		// A collided packet waits 10⁵ slots, so queues take many times that to fill.
		filling := fastsim.Config{Network: fastsim.Network{Nodes: 1000, Load: 0.3, Q: 1e-5, Cutoff: 1}, Warmup: 1e5, Slots: 5e5}
		s, err = estimate.Simulate(t.Context(), filling, estimate.Options{Estimator: estimator})
		require.NoError(t, err)
		assert.Contains(t, []estimate.State{estimate.Settling, estimate.Growing}, s.State, estimator)
		assert.Less(t, s.Metrics[estimate.Throughput].High, 0.3, estimator)
	}
}

func TestASummaryDoesNotDependOnTheWorkers(t *testing.T) {
	config := fastsim.Config{Network: fastsim.Network{Nodes: 20, Load: 0.25, Q: 0.3, Cutoff: 2}, Seed: 3}
	var texts []string
	for _, workers := range []int{1, 5} {
		s, err := estimate.Simulate(t.Context(), config, estimate.Options{Workers: workers})
		require.NoError(t, err)
		require.Equal(t, estimate.Controlled, s.Estimator)
		text, err := s.MarshalJSON()
		require.NoError(t, err)
		texts = append(texts, string(text))
	}
	assert.Equal(t, texts[0], texts[1])
}

func TestTheAuditNamesAControlThatIsOff(t *testing.T) {
	config := fastsim.Config{Network: fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.02, Cutoff: 1}, Slots: 1e6, Observe: fastsim.Observe{Controls: true}}
	counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 4})
	require.NoError(t, err)
	require.NoError(t, estimate.Audit(counts))
	for _, c := range counts {
		for _, control := range c.Controls {
			if control.Name == "arrivals" {
				control.Observed[0] *= 1.01
			}
		}
	}
	err = estimate.Audit(counts)
	require.ErrorIs(t, err, estimate.ErrFault)
	assert.ErrorContains(t, err, "arrivals")
}

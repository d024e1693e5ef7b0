package estimate_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/verify/estimate"
)

func simulate(t *testing.T, config fastsim.Config, options estimate.Options) estimate.Summary {
	t.Helper()
	summary, err := estimate.Simulate(t.Context(), config, options)
	require.NoError(t, err)
	return summary
}

func TestAnUnmeasuredMetricIsNoNumber(t *testing.T) {
	config := fastsim.Config{Network: network(10, 0.1, 0.2, 1), Warmup: 100, Slots: 1e4}
	inOneCall := simulate(t, config, estimate.Options{})
	assert.True(t, math.IsNaN(inOneCall.Metrics[estimate.DelayP99].Mean))
	inSteps, _ := summarize(t, config, 4)
	assert.NotContains(t, inSteps.Metrics, estimate.DelayP99, "released programs test for the key")
	for _, summary := range []estimate.Summary{inOneCall, inSteps} {
		interval, err := summary.Metric(estimate.DelayP99)
		require.ErrorContains(t, err, "needs Observe.Delays")
		assert.True(t, math.IsNaN(interval.High))
		_, err = summary.Metric("speed")
		require.ErrorContains(t, err, "is not one of")
	}

	config.Observe.Delays = true
	interval, err := simulate(t, config, estimate.Options{}).Metric(estimate.DelayP99)
	require.NoError(t, err)
	assert.Greater(t, interval.Low, 1.0)
}

func TestGivenLengthsAreKept(t *testing.T) {
	lengths := func(warmup, slots int64, options estimate.Options) (int64, int64) {
		config := fastsim.Config{Network: network(10, 0.1, 0.2, 1), Warmup: warmup, Slots: slots}
		used := simulate(t, config, options).Config
		request := pipeline.Request{Config: config, Options: pipeline.Options{Budget: options.Budget, NoWarmup: options.NoWarmup}}
		assert.LessOrEqual(t, used.Warmup+used.Slots, request.Goal().MostSlots(config))
		return used.Warmup, used.Slots
	}
	warmup, slots := lengths(123456, 0, estimate.Options{Budget: 1e5})
	assert.Equal(t, int64(123456), warmup)
	assert.Positive(t, slots)
	warmup, slots = lengths(0, 7777, estimate.Options{})
	assert.Positive(t, warmup)
	assert.Equal(t, int64(7777), slots)
	warmup, _ = lengths(0, 7777, estimate.Options{NoWarmup: true})
	assert.Zero(t, warmup)
}

func TestSimulateRefusesBadInput(t *testing.T) {
	for want, options := range map[string]estimate.Options{
		"replications -1": {Replications: -1}, "workers -2": {Workers: -2}, "precision 2": {Precision: 2}, "budget 5": {Budget: 5},
	} {
		_, err := estimate.Simulate(t.Context(), fastsim.Config{Network: network(10, 0.1, 0.2, 1)}, options)
		assert.ErrorContains(t, err, want)
	}
	_, err := estimate.Simulate(t.Context(), fastsim.Config{}, estimate.Options{})
	assert.ErrorContains(t, err, "nodes 0")
}

package estimate_test

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/verify/estimate"
)

func TestAnUnmeasuredMetricIsNoNumber(t *testing.T) {
	config := fastsim.Config{Network: network(10, 0.1, 0.2, 1), Warmup: 100, Slots: 1e4}
	inOneCall := simulate(t, config, estimate.Options{})
	assert.True(t, math.IsNaN(inOneCall.Metrics[estimate.DelayP99].Mean))
	inSteps := summarize(t, config, 4)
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
	used := func(warmup, slots int64, options estimate.Options) fastsim.Config {
		config := fastsim.Config{Network: network(10, 0.1, 0.2, 1), Warmup: warmup, Slots: slots}
		used := simulate(t, config, options).Config
		limits := pipeline.Options{Budget: options.Budget, NoWarmup: options.NoWarmup}
		mostSlots, _ := pipeline.Request{Config: config, Options: limits}.MostSlots()
		assert.LessOrEqual(t, used.Warmup+used.Slots, mostSlots)
		return used
	}
	givenWarmup := used(123456, 0, estimate.Options{Budget: 1e5})
	assert.Equal(t, int64(123456), givenWarmup.Warmup)
	assert.Positive(t, givenWarmup.Slots)

	givenSlots := used(0, 7777, estimate.Options{})
	assert.Positive(t, givenSlots.Warmup)
	assert.Equal(t, int64(7777), givenSlots.Slots)

	assert.Zero(t, used(0, 7777, estimate.Options{NoWarmup: true}).Warmup)
}

func TestSimulateRefusesBadInput(t *testing.T) {
	for refusal, options := range map[string]estimate.Options{
		"replications -1": {Replications: -1},
		"workers -2":      {Workers: -2},
		"precision 2":     {Precision: 2},
		"budget 5":        {Budget: 5},
	} {
		_, err := estimate.Simulate(t.Context(), fastsim.Config{Network: network(10, 0.1, 0.2, 1)}, options)
		assert.ErrorContains(t, err, refusal)
	}
	_, err := estimate.Simulate(t.Context(), fastsim.Config{}, estimate.Options{})
	assert.ErrorContains(t, err, "nodes 0")
}

// The values are from a separate simulator in C.
func TestErrorsAgreeWithIndependentSimulator(t *testing.T) {
	t.Parallel()
	n := fastsim.Network{Nodes: 50, Load: 0.25, Q: 0.02, Cutoff: 1, ErrorRate: 0.1}
	summary := simulate(t, fastsim.Config{Network: n, Warmup: 2e4, Slots: 3e5}, estimate.Options{})
	for metric, want := range map[estimate.Metric]estimate.Interval{
		estimate.SuccessProb:       {Mean: 0.5944037, StdErr: 0.00032},
		estimate.BusyFraction:      {Mean: 0.1755186, StdErr: 0.00026},
		estimate.MeanDelay:         {Mean: 52.71264, StdErr: 0.095},
		estimate.AttemptsPerPacket: {Mean: 1 / 0.5944037, StdErr: 0.0009},
	} {
		got := summary.Metrics[metric]
		assert.InDelta(t, want.Mean, got.Mean, 4*math.Hypot(want.StdErr, got.StdErr), metric)
	}
	assert.Equal(t, estimate.Safe, summary.Verdict())
}

// A program may run the replications itself, between the plan and the summary.
func TestTheStepsGiveWhatOneCallGives(t *testing.T) {
	t.Parallel()
	for _, estimator := range bothEstimators {
		config := fastsim.Config{Network: network(10, 0.1, 0.2, 1)}
		inOneCall := simulate(t, config, estimate.Options{Replications: 16, Estimator: estimator})

		config.Observe.Controls = estimator == estimate.Controlled
		planned, _, err := estimate.Plan(t.Context(), config, estimate.Goal{}, fastsim.Options{})
		require.NoError(t, err)
		assert.Equal(t, inOneCall.Config, planned, estimator)
		inSteps, err := estimate.SummarizeEach(planned, 16, pipeline.SourceOf(run(t, planned, 16)))
		require.NoError(t, err)
		assert.Equal(t, inOneCall.Metrics[estimate.MeanDelay], inSteps.Metrics[estimate.MeanDelay], estimator)
	}
}

func TestEachCallRefusesTheOtherKindOfTraffic(t *testing.T) {
	_, err := estimate.Simulate(t.Context(), allAtOnce(10, 0.1), estimate.Options{})
	require.ErrorContains(t, err, "use SimulateBurst")
	_, err = estimate.SimulateBurst(
		t.Context(),
		fastsim.Config{Network: network(10, 0.1, 0.2, 1)},
		estimate.BurstOptions{},
	)
	require.ErrorContains(t, err, "use Simulate for steady traffic")
}

func TestAnOutageLosesWhatArrivesWhenNothingIsRetried(t *testing.T) {
	t.Parallel()
	// One node never collides, so it loses the 0.1 · 1000 packets of the outage, and no others.
	n := fastsim.Network{Nodes: 1, Load: 0.1, MaxAttempts: 1}
	outage, err := estimate.SimulateOutage(t.Context(), n, 1000, estimate.OutageOptions{Replications: 50})
	require.NoError(t, err)
	assert.Equal(t, estimate.Recovers, outage.Verdict)
	assert.Less(t, math.Abs(outage.PacketsLost.Mean-100), 4*outage.PacketsLost.StdErr)

	text, err := json.Marshal(outage)
	require.NoError(t, err)
	var back estimate.Outage
	require.NoError(t, json.Unmarshal(text, &back))
	assert.Equal(t, outage.PacketsLost, back.PacketsLost)
}

package estimate_test

import (
	"encoding/json"
	"math"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/verify/estimate"
)

func TestRatiosArePooled(t *testing.T) {
	config := fastsim.Config{Network: network(2, 0.1, 0.5, 1), Slots: 1000}
	summary, err := estimate.Summarize(config, []fastsim.Counts{
		{Tally: fastsim.Tally{Slots: 1000, Successes: 100, Attempts: 100}},
		{Tally: fastsim.Tally{Slots: 1000, Successes: 200, Attempts: 900}},
	})
	require.NoError(t, err)
	assert.Less(t, math.Abs(summary.Metrics[estimate.SuccessProb].Mean-0.3), 1e-15, "and not the mean of 1 and 0.22")
	const studentsT = 12.7062047 // with one degree of freedom
	assert.Less(t, math.Abs(summary.Metrics[estimate.Throughput].High-(0.15+studentsT*0.05)), 1e-7)
	assert.Equal(t, estimate.Unjudged, summary.State)
}

func TestHeavyTailsAreFlagged(t *testing.T) {
	// An attempt of these networks fails with a probability of about 0.11.
	for _, test := range []struct {
		q                               float64
		cutoff                          int
		delayUnreliable, busyUnreliable bool
	}{
		{q: 0.2, cutoff: 1},
		{q: 0.35, cutoff: fastsim.Infinite, delayUnreliable: true},
		{q: 0.2, cutoff: fastsim.Infinite, delayUnreliable: true, busyUnreliable: true},
		{q: 0.2, cutoff: 30, delayUnreliable: true, busyUnreliable: true},
	} {
		summary := summarize(t, fastsim.Config{Network: network(10, 0.1, test.q, test.cutoff), Slots: 1e5}, 8)
		assert.Equal(t, test.delayUnreliable, summary.Metrics[estimate.MeanDelay].Unreliable, test)
		assert.Equal(t, test.busyUnreliable, summary.Metrics[estimate.BusyFraction].Unreliable, test)
		assert.Equal(t, test.delayUnreliable, strings.Contains(warningsOf(summary), "heavy-tailed"), test)
	}
}

func TestDropsShowThatTheLastPhaseWasReached(t *testing.T) {
	t.Parallel()
	ethernet := fastsim.Network{Nodes: 10, Load: 0.6, Q: 0.5, Cutoff: 10, ContentionWindow: 1, MaxAttempts: 16}
	summary := simulate(t, fastsim.Config{Network: ethernet, Warmup: 5e4, Slots: 1e5}, estimate.Options{})
	assert.NotContains(t, warningsOf(summary), "Few packets reached")
}

func TestAnIntervalWithoutCollisionsIsUnreliable(t *testing.T) {
	summary := summarize(t, fastsim.Config{Network: network(10, 1e-4, 0.2, 1), Slots: 1e5}, 16)
	assert.True(t, summary.Metrics[estimate.SuccessProb].Unreliable)
}

func TestUndefinedMetricsAreExplained(t *testing.T) {
	saturated := fastsim.Config{Network: network(5, 0.1, 0.2, 1), Start: fastsim.Start{Saturated: true}, Slots: 1e4}
	summary := summarize(t, saturated, 8)
	assert.True(t, math.IsNaN(summary.Metrics[estimate.MeanDelay].Mean))
	assert.Contains(t, warningsOf(summary), "saturated")

	summary = summarize(t, fastsim.Config{Network: network(5, 0, 0.2, 1), Slots: 1e4}, 8)
	assert.True(t, math.IsNaN(summary.Metrics[estimate.SuccessProb].Mean))
	assert.Contains(t, warningsOf(summary), "no packet")
}

// drawShortRun draws a small network with many features, and a run that may be far too short for it.
func drawShortRun(r *rapid.T) fastsim.Config {
	oneOf := func(name string, values ...int) int { return rapid.SampledFrom(values).Draw(r, name) }
	return fastsim.Config{
		Network: fastsim.Network{
			Nodes:            oneOf("nodes", 10, 2, 60),
			Load:             rapid.Float64Range(0, 2).Draw(r, "load"),
			Q:                0.5,
			Cutoff:           oneOf("cutoff", 1, 4),
			Buffer:           oneOf("buffer", 0, 20),
			MaxAttempts:      oneOf("attempts", 2, 0, 1),
			ContentionWindow: oneOf("window", 0, 4),
			Channels:         oneOf("channels", 1, 3),
			Wait:             oneOf("wait", 0, 9),
		},
		Start:   rapid.SampledFrom([]fastsim.Start{{Backlog: 20}, {}, {Saturated: true}}).Draw(r, "start"),
		Warmup:  int64(oneOf("warm-up", 0, 30)),
		Slots:   int64(oneOf("slots", 50, 8, 4000)),
		Windows: 8,
		Seed:    rapid.Uint64().Draw(r, "seed"),
		Observe: fastsim.Observe{Delays: true, Fairness: true, Controls: true},
	}
}

func TestEveryMetricLiesInItsRangeAndItsInterval(t *testing.T) {
	t.Parallel()
	shares := []estimate.Metric{
		estimate.SuccessProb, estimate.BusyFraction, estimate.LossFraction,
		estimate.IdleFraction, estimate.CollisionFraction, estimate.Fairness,
	}
	rapid.Check(t, func(r *rapid.T) {
		config := drawShortRun(r)
		replications := rapid.SampledFrom([]int{16, 2, 1}).Draw(r, "replications")
		counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: replications})
		require.NoError(r, err)
		summary, err := estimate.Summarize(config, counts)
		require.NoError(r, err)

		// Each comparison is false for an end that is undefined.
		for metric, got := range summary.Metrics {
			require.False(r, got.Mean < 0 || got.Low < 0, "%s is %+v", metric, got)
			require.False(r, got.Low > got.Mean || got.Mean > got.High, "%s is %+v", metric, got)
		}
		for _, metric := range shares {
			got := summary.Metrics[metric]
			require.False(r, got.Mean > 1 || got.High > 1, "%s is %+v", metric, got)
		}
		require.LessOrEqual(r, summary.Metrics[estimate.Throughput].Mean, float64(config.Channels))
	})
}

func TestSummarizeAndPlanRefuseBadInput(t *testing.T) {
	config := fastsim.Config{Network: network(2, 0.1, 0.5, 1), Slots: 10}
	_, err := estimate.Summarize(config, nil)
	require.ErrorContains(t, err, "no replications")
	_, err = estimate.Summarize(config, make([]fastsim.Counts, 1))
	require.ErrorContains(t, err, "has 0 slots")
	_, _, err = estimate.Plan(t.Context(), config, estimate.Goal{Precision: 2}, fastsim.Options{})
	require.ErrorContains(t, err, "precision 2")
}

// The public constants spell their values out, so that go doc shows them.
func TestPublicConstantsHaveTheValuesOfThePipelines(t *testing.T) {
	t.Parallel()
	docs, err := exec.CommandContext(t.Context(), "go", "doc", "-all", ".").Output()
	require.NoError(t, err)
	for _, d := range measure.Definitions {
		assert.Contains(t, string(docs), `Metric = "`+string(d.Metric)+`"`)
	}
	for public, internal := range map[estimate.Verdict]finding.Verdict{
		estimate.Safe:       finding.Safe,
		estimate.Unsafe:     finding.Unsafe,
		estimate.Lossy:      finding.Lossy,
		estimate.Uncertain:  finding.Uncertain,
		estimate.NotSettled: finding.NotSettled,
		estimate.Saturated:  finding.Saturated,
		estimate.Delivered:  finding.Delivered,
		estimate.Jammed:     finding.Jammed,
		estimate.NotDrained: finding.NotDrained,
		estimate.Lives:      finding.HasLifetime,
	} {
		assert.Equal(t, internal, public)
	}
}

func TestAWarningFollowsItsSummaryThroughJSON(t *testing.T) {
	summary := summarize(t, fastsim.Config{Network: network(50, 0.3, 0.05, 1), Warmup: 2e4, Slots: 5e4}, 8)
	require.Equal(t, estimate.Unsafe, summary.Verdict())
	require.Len(t, summary.Warnings, 1)
	summary.Warnings = append(summary.Warnings, "Mine.")
	text, err := json.Marshal(summary)
	require.NoError(t, err)

	var back estimate.Summary
	require.NoError(t, json.Unmarshal(text, &back))
	back = back.WithRecovery(estimate.Recovery{Recovers: new(true)})
	assert.Equal(t, estimate.Safe, back.Verdict())
	assert.Equal(t, []string{"Mine."}, back.Warnings)
}

func TestTheJSONKeysOfRecoveryAreItsFieldNames(t *testing.T) {
	text, err := json.Marshal(estimate.Recovery{Comeback: &estimate.Comeback{}, Jams: &estimate.Jams{}})
	require.NoError(t, err)
	assert.JSONEq(t, `{
		"Recovers": null, "Exact": false, "Backlogged": null, "Tails":null,"Fates":null,"Needs": 0, "Lasted": 0, "Class": "",
		"Aftermath": null,
		"Comeback": {"Packets": 0, "Slots": 0, "Lost": 0},
		"Jams": {"Every": 0, "Bound": false, "Slots": 0, "Backlog": 0, "Loss": 0, "MostLoss": 0}
	}`, string(text))
}

func TestClassesSurviveJSONAndASlotTime(t *testing.T) {
	classes := fastsim.Network{Q: 0.2, Cutoff: 1, Payload: 100}.WithClasses(
		fastsim.Class{Name: "meters", Network: fastsim.Network{Nodes: 10, Load: 0.1}},
		fastsim.Class{Name: "alarms", Network: fastsim.Network{Nodes: 2, Load: 0.05, MaxAttempts: 1}},
	)
	summary := summarize(t, fastsim.Config{Network: classes, Warmup: 1000, Slots: 2e4}, 8)
	require.Regexp(t, "^LOSSY: class alarms loses", summary.Answer())
	text, err := json.Marshal(summary)
	require.NoError(t, err)
	var back estimate.Summary
	require.NoError(t, json.Unmarshal(text, &back))
	assert.Equal(t, summary.Answer(), back.Answer())

	// In a slot of one second, a packet of 100 bytes is 800 bit/s.
	alarms := back.WithSlotTime(time.Second).Classes[1].Metrics
	assert.InEpsilon(t, 800*alarms[estimate.Throughput].Mean, alarms[estimate.BitsPerSecond].Mean, 1e-12)
	assert.Equal(t, summary.Answer(), back.Answer(), "the summary itself is unchanged")
}

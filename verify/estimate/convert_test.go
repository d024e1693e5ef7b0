package estimate_test

import (
	"encoding/json"
	"fmt"
	"iter"
	"math"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/verify/estimate"
)

// The public constants repeat those of the steps, so that go doc shows them.
func TestPublicNamesAreThoseOfTheSteps(t *testing.T) {
	docs, err := exec.CommandContext(t.Context(), "go", "doc", "-all", ".").Output()
	require.NoError(t, err)
	for _, d := range measure.Definitions {
		assert.Contains(t, string(docs), `Metric = "`+string(d.Metric)+`"`)
	}
	assert.Equal(t,
		fmt.Sprintln(finding.Safe, finding.Unsafe, finding.Lossy, finding.Uncertain, finding.NotSettled, finding.Saturated, finding.Delivered, finding.Jammed, finding.NotDrained, finding.Lives),
		fmt.Sprintln(estimate.Safe, estimate.Unsafe, estimate.Lossy, estimate.Uncertain, estimate.NotSettled, estimate.Saturated, estimate.Delivered, estimate.Jammed, estimate.NotDrained, estimate.Lives))
}

func TestAWarningFollowsItsSummaryThroughJSON(t *testing.T) {
	summary, _ := summarize(t, fastsim.Config{Network: network(50, 0.3, 0.05, 1), Warmup: 2e4, Slots: 5e4}, 8)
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

// The values are from a separate simulator in C, with their standard errors.
func TestErrorsAgreeWithIndependentSimulator(t *testing.T) {
	n := fastsim.Network{Nodes: 50, Load: 0.25, Q: 0.02, Cutoff: 1, ErrorRate: 0.1}
	summary := simulate(t, fastsim.Config{Network: n, Warmup: 2e4, Slots: 3e5}, estimate.Options{})
	for metric, want := range map[estimate.Metric][2]float64{
		estimate.SuccessProb: {0.5944037, 0.00032}, estimate.BusyFraction: {0.1755186, 0.00026}, estimate.MeanDelay: {52.71264, 0.095}, estimate.AttemptsPerPacket: {1 / 0.5944037, 0.0009},
	} {
		got := summary.Metrics[metric]
		assert.InDelta(t, want[0], got.Mean, 4*math.Hypot(want[1], got.StdErr), metric)
	}
	assert.Equal(t, estimate.Safe, summary.Verdict())
}

// A program may run the replications itself, between the plan and the summary.
func TestTheStepsGiveWhatOneCallGives(t *testing.T) {
	each := func(config fastsim.Config, replications int) iter.Seq2[fastsim.Counts, error] {
		counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: replications})
		return func(yield func(fastsim.Counts, error) bool) {
			for _, c := range counts {
				if !yield(c, err) {
					return
				}
			}
		}
	}
	options, config := estimate.Options{Replications: 16}, fastsim.Config{Network: fastsim.Network{Nodes: 10, Load: 0.1, Q: 0.2, Cutoff: 1}}
	whole, err := estimate.Simulate(t.Context(), config, options)
	require.NoError(t, err)
	controlled := config
	controlled.Observe.Controls = true
	lengths, _, err := estimate.Plan(t.Context(), controlled, estimate.Goal{}, fastsim.Options{})
	require.NoError(t, err)
	assert.Equal(t, whole.Config, lengths)
	stepped, err := estimate.SummarizeEach(whole.Config, 16, each(whole.Config, 16))
	require.NoError(t, err)
	assert.Equal(t, whole.Metrics[estimate.MeanDelay], stepped.Metrics[estimate.MeanDelay])

	config.Load, config.Burst.Over = 0, 5
	burst, err := estimate.SimulateBurst(t.Context(), config, estimate.BurstOptions{})
	require.NoError(t, err)
	planned, err := estimate.PlanBurst(t.Context(), config, estimate.BurstOptions{})
	require.NoError(t, err)
	pooled, err := estimate.SummarizeBurst(burst.Config, planned, each(burst.Config, planned))
	require.NoError(t, err)
	assert.Equal(t, burst.Answer(), pooled.Answer())
	assert.Equal(t, estimate.Delivered, pooled.Verdict())
	assert.Contains(t, estimate.BurstMetrics(), estimate.DrainTime)
}

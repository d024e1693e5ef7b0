package estimate_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify/estimate"
)

func network(nodes int, load, q float64, cutoff int) fastsim.Network {
	return fastsim.Network{Nodes: nodes, Load: load, Q: q, Cutoff: cutoff}
}

func summarize(t *testing.T, config fastsim.Config, replications int) (estimate.Summary, string) {
	t.Helper()
	config.Windows = 8
	counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: replications})
	require.NoError(t, err)
	summary, err := estimate.Summarize(config, counts)
	require.NoError(t, err)
	return summary, strings.Join(summary.Warnings, "\n")
}

func TestRatiosArePooled(t *testing.T) {
	config := fastsim.Config{Network: network(2, 0.1, 0.5, 1), Slots: 1000}
	summary, err := estimate.Summarize(config, []fastsim.Counts{
		{Tally: fastsim.Tally{Slots: 1000, Successes: 100, Attempts: 100}},
		{Tally: fastsim.Tally{Slots: 1000, Successes: 200, Attempts: 900}},
	})
	require.NoError(t, err)
	assert.Less(t, math.Abs(summary.Metrics[estimate.SuccessProb].Mean-0.3), 1e-15, "and not the mean of 1 and 0.22")
	assert.Less(t, math.Abs(summary.Metrics[estimate.Throughput].High-(0.15+12.7062047*0.05)), 1e-7)
	assert.Equal(t, estimate.Unjudged, summary.State)
}

func TestPercentilesOfAKnownHistogram(t *testing.T) {
	c := fastsim.Counts{
		Tally:  fastsim.Tally{Slots: 10, Successes: 10_000},
		Delays: []fastsim.DelayBin{{Low: 1, High: 1, Packets: 5000}, {Low: 7, High: 7, Packets: 4800}, {Low: 1024, High: 1031, Packets: 200}},
	}
	summary, err := estimate.Summarize(fastsim.Config{Network: network(2, 0.1, 0.5, 1), Slots: 10, Observe: fastsim.Observe{Delays: true}}, []fastsim.Counts{c, c})
	require.NoError(t, err)
	for metric, want := range map[estimate.Metric]int{estimate.DelayP50: 1, estimate.DelayP90: 7, estimate.DelayP99: 1027} {
		assert.Equal(t, want, int(summary.Metrics[metric].Mean), metric)
	}
}

func TestEachWayOfNotBeingStationary(t *testing.T) {
	for want, config := range map[estimate.State]fastsim.Config{
		estimate.Stationary: {Network: network(50, 0.3, 0.02, 1), Warmup: 1e4, Slots: 1e5},
		estimate.Settling:   {Network: network(5000, 0.3, 2e-4, 1), Slots: 15e4},
		estimate.Growing:    {Network: network(50, 0.3, 0.035, 1), Start: fastsim.Start{Backlog: 100}, Warmup: 1e4, Slots: 1e5},
		estimate.Unbounded:  {Network: network(10, 0.1, 0.25, fastsim.Infinite), Warmup: 1e4, Slots: 1e5},
		estimate.Split:      {Network: network(50, 0.3, 0.065, 1), Slots: 2e5},
	} {
		summary, warnings := summarize(t, config, 16)
		assert.Equal(t, want, summary.State, warnings)
		assert.Equal(t, want != estimate.Stationary, summary.Metrics[estimate.MeanBacklog].Drifts, want)
		if want == estimate.Growing {
			assert.Less(t, math.Abs(summary.Growth-(0.3-0.27)), 0.003, "the load less the saturated throughput")
			assert.False(t, summary.Metrics[estimate.Throughput].Drifts, "drift is judged metric by metric")
		}
	}
}

func TestOneReplicationHasAMeanOnlyButStillShowsDrift(t *testing.T) {
	summary, _ := summarize(t, fastsim.Config{Network: network(1e4, 0.3, 1e-4, 1), Slots: 1e5}, 1)
	assert.Positive(t, summary.Metrics[estimate.MeanBacklog].Mean)
	assert.True(t, math.IsNaN(summary.Metrics[estimate.MeanBacklog].Low))
	assert.Equal(t, estimate.Settling, summary.State)
}

func TestHeavyTailsAreFlagged(t *testing.T) {
	// Here 1−p is about 0.11.
	for _, c := range []struct {
		q           float64
		cutoff      int
		delay, busy bool
	}{{0.2, 1, false, false}, {0.35, fastsim.Infinite, true, false}, {0.2, fastsim.Infinite, true, true}, {0.2, 30, true, true}} {
		summary, warnings := summarize(t, fastsim.Config{Network: network(10, 0.1, c.q, c.cutoff), Slots: 1e5}, 8)
		assert.Equal(t, c.delay, summary.Metrics[estimate.MeanDelay].Unreliable, c)
		assert.Equal(t, c.busy, summary.Metrics[estimate.BusyFraction].Unreliable, c)
		assert.Equal(t, c.delay, strings.Contains(warnings, "heavy-tailed"), c)
	}
}

func TestUndefinedMetricsAreExplained(t *testing.T) {
	summary, warnings := summarize(t, fastsim.Config{Network: network(5, 0.1, 0.2, 1), Start: fastsim.Start{Saturated: true}, Slots: 1e4}, 8)
	assert.True(t, math.IsNaN(summary.Metrics[estimate.MeanDelay].Mean))
	assert.Contains(t, warnings, "saturated")

	summary, warnings = summarize(t, fastsim.Config{Network: network(5, 0, 0.2, 1), Slots: 1e4}, 8)
	assert.True(t, math.IsNaN(summary.Metrics[estimate.SuccessProb].Mean))
	assert.Contains(t, warnings, "no packet")
}

func TestPlanOutlastsTheTransientAndReachesThePrecision(t *testing.T) {
	if testing.Short() {
		t.Skip("runs 1e8 slots")
	}
	config, warnings, err := estimate.Plan(t.Context(), fastsim.Config{Network: network(1000, 0.3, 0.00025, 1)},
		estimate.Goal{Precision: 0.003, Replications: 16}, fastsim.Options{})
	require.NoError(t, err)
	assert.Empty(t, warnings)
	assert.GreaterOrEqual(t, config.Warmup, int64(200_000), "the backlog settles over some hundreds of times n slots")
	summary, _ := summarize(t, config, 16)
	delay := summary.Metrics[estimate.MeanDelay]
	assert.Equal(t, estimate.Stationary, summary.State)
	assert.Less(t, delay.High/delay.Mean-1, 0.003)
}

func TestPlanKeepsToItsBudgetAndSaysSo(t *testing.T) {
	var piloted int64
	config, warnings, err := estimate.Plan(t.Context(), fastsim.Config{Network: network(1e5, 0.3, 1e-5, 1)},
		estimate.Goal{Budget: 5e5}, fastsim.Options{Workers: 1, Progress: func(slots int64) { piloted += slots }})
	require.NoError(t, err)
	assert.LessOrEqual(t, config.Warmup+config.Slots, int64(5e5))
	assert.LessOrEqual(t, piloted, int64(6*5e5))
	assert.Contains(t, strings.Join(warnings, " "), "had not settled")
}

func TestBadInput(t *testing.T) {
	config := fastsim.Config{Network: network(2, 0.1, 0.5, 1), Slots: 10}
	_, err := estimate.Summarize(config, nil)
	require.ErrorContains(t, err, "no replications")
	_, err = estimate.Summarize(config, make([]fastsim.Counts, 1))
	require.ErrorContains(t, err, "has 0 slots")
	_, _, err = estimate.Plan(t.Context(), config, estimate.Goal{Precision: 2}, fastsim.Options{})
	require.ErrorContains(t, err, "precision 2")
}

func TestSteadyNetworksRaiseFewAlarms(t *testing.T) {
	alarms := 0
	for seed := range uint64(300) {
		// Few replications fall back on the trend over windows.
		if summary, _ := summarize(t, fastsim.Config{Network: network(10, 0.1, 0.2, 1), Warmup: 2000, Slots: 2e4, Seed: seed}, 4); summary.State != estimate.Stationary {
			alarms++
		}
	}
	assert.LessOrEqual(t, alarms, 4)

	// One queue at 80% use is often busy for a whole window.
	queue := fastsim.Network{Nodes: 1, Load: 0.4, Q: 0.5, Q0: 0.5}
	summary, warnings := summarize(t, fastsim.Config{Network: queue, Warmup: 5000, Slots: 2400}, 256)
	assert.Equal(t, estimate.Stationary, summary.State, warnings)
}

func TestAnIntervalWithoutCollisionsIsUnreliable(t *testing.T) {
	summary, _ := summarize(t, fastsim.Config{Network: network(10, 1e-4, 0.2, 1), Slots: 1e5}, 16)
	assert.True(t, summary.Metrics[estimate.SuccessProb].Unreliable)
}

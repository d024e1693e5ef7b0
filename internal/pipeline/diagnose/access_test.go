package diagnose

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// markOf names the gravest mark of an interval.
func markOf(interval measure.Interval) string {
	switch {
	case interval.Drifts:
		return "drifts"
	case interval.Unreliable:
		return "unreliable"
	}
	return ""
}

// withAccessDelays gives every packet that left an access delay, of 1 slot or of 3.
func withAccessDelays(counts []fastsim.Counts) []fastsim.Counts {
	for i, replication := range counts {
		slow := replication.Successes/2 + int64(i)
		quick := replication.Successes - slow
		counts[i].AccessDelays = fastsim.AccessDelays{
			Packets: quick + slow,
			Sum:     float64(quick + 3*slow),
			Squares: float64(quick + 9*slow),
			Bins:    []fastsim.DelayBin{{Low: 1, High: 1, Packets: quick}, {Low: 3, High: 3, Packets: slow}},
		}
	}
	return counts
}

// withAccessJudged returns the summary of a level run, of which only the access delay has been diagnosed.
func withAccessJudged(config fastsim.Config) finding.Summary {
	counts := withAccessDelays(made(config, 16, level))
	summary := finding.Summary{Config: config, Replications: len(counts)}
	fit.Plain(&summary, counts)
	run{Summary: &summary, model: summary.Model(), counts: counts, total: measure.Total(counts)}.judgeAccessDelay()
	return summary
}

// In a level run, deep phases fail with c = 0.39, whose square root is 0.62 and whose fourth root is 0.79.
func TestTheAccessDelayIsMarkedByTheMomentsThatItNeeds(t *testing.T) {
	for _, c := range []struct {
		q               float64
		cutoff          int
		mean, deviation string
	}{
		{0.9, fastsim.Infinite, "", ""},
		{0.75, fastsim.Infinite, "", "unreliable"},
		{0.5, fastsim.Infinite, "unreliable", "unreliable"},
		{0.5, 4, "", ""},
		{0.72, 20, "", "unreliable"},
	} {
		config := ordinary
		config.Q = c.q
		config.Cutoff = c.cutoff
		config.Observe.Delays = true
		s := withAccessJudged(config)
		assert.Equal(t, c.mean, markOf(s.Metrics[measure.AccessDelay]), "%+v", c)
		assert.Equal(t, c.deviation, markOf(s.Metrics[measure.AccessDelaySD]), "%+v", c)
		assert.InDelta(t, 1, s.Metrics[measure.AccessDelaySD].Mean, 1e-6)
		assert.InDelta(t, 3, s.Metrics[measure.AccessDelayP99].Mean, 0)
		assert.Empty(t, markOf(s.Metrics[measure.AccessDelayP99]), "%+v", c)
	}
}

func TestAMomentOfTheAccessDelayIsInfiniteUpFromTheTailIndex(t *testing.T) {
	config := ordinary
	config.Q = 0.5
	config.Cutoff = fastsim.Infinite
	config.Observe.Delays = true
	for index, want := range map[float64][]measure.Metric{
		2.5: nil,
		1.5: {measure.AccessDelaySD},
		0.5: {measure.AccessDelay, measure.AccessDelaySD},
	} {
		s := withAccessJudged(config)
		s.Tails = []finding.Tail{{Index: measure.Interval{Mean: index, Low: index - 0.1, High: index + 0.1}}}
		markInfiniteAccess(&s)
		assert.Equal(t, want, s.Metrics.Drifting(), index)
	}

	// Saturated nodes have no test of recovery, so the run's own c = 0.39 decides, whose index is 1.36.
	config.Start.Saturated = true
	assert.Equal(t, []measure.Metric{measure.AccessDelaySD}, withAccessJudged(config).Metrics.Drifting())
}

func TestTheAccessDelayDriftsWithTheBusyNodesAndNotWithTheQueues(t *testing.T) {
	filling := func(_, w int) look { return holding(10 + 0.2*float64(w)) }
	assert.True(t, Steady(ordinary, made(ordinary, 16, filling)).Metrics[measure.AccessDelay].Drifts)

	behind := func(_, w int) look { return look{backlog: 3000 * float64(w+1), carried: 0.9, success: 0.2} }
	s := Steady(ordinary, made(ordinary, 16, behind))
	require.Equal(t, finding.Growing, s.State())
	assert.False(t, s.Metrics[measure.AccessDelay].Drifts)
	assert.InEpsilon(t, 99.5/0.27, s.Metrics[measure.AccessDelay].Mean, 0.005)
}

func TestOneReplicationWithoutTheCountsLeavesAMetricOut(t *testing.T) {
	config := ordinary
	config.Observe.Delays = true
	counts := withAccessDelays(made(config, 16, level))
	counts[3].AccessDelays = fastsim.AccessDelays{}
	counts[5].Unexplained = 1
	s := Steady(config, counts)
	for _, metric := range accessMetrics {
		assert.True(t, math.IsNaN(s.Metrics[metric].Mean), metric)
	}
	assert.Contains(t, s.Warnings, finding.Warning{Code: finding.NotStored, Metrics: accessMetrics})
}

func TestAPhaseIsMarkedForItsOwnFewEventsAndForThoseOfItsRun(t *testing.T) {
	config := ordinary
	config.Observe.Phases = true
	counts := made(config, 16, level)
	for i := range counts {
		counts[i].Phases = []fastsim.PhaseTally{
			{Attempts: 1000, Successes: 750, BusySlots: 600},
			{Attempts: 100, Successes: 99, BusySlots: 400},
		}
	}
	counts[0].Phases = append(counts[0].Phases, fastsim.PhaseTally{BusySlots: 4000})

	s := Steady(config, counts)
	require.Len(t, s.Phases, 3)
	assert.InDelta(t, 0.48, s.Phases[0].Share.Mean, 1e-12)
	assert.InDelta(t, 0.25, s.Phases[0].FailureProb.Mean, 1e-12)
	assert.True(t, math.IsNaN(s.Phases[2].FailureProb.Mean))
	var marks []string
	for _, phase := range s.Phases {
		marks = append(marks, markOf(phase.Share), markOf(phase.FailureProb))
	}
	assert.Equal(t, []string{"", "", "", "unreliable", "unreliable", ""}, marks)

	s.Metrics.MarkDrifting(measure.SuccessProb)
	passMarksToPhases(&s)
	assert.True(t, s.Phases[0].FailureProb.Drifts)
	assert.False(t, s.Phases[0].Share.Drifts)
}

package check

import (
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/outage"
)

// Run is a simulation that checks can ask for. Equal runs are simulated once.
type Run struct {
	fastsim.Config // If it has no Slots, a pilot run chooses the lengths.
	Replications   int

	// AnyHorizon says that the run's checks do not depend on its length, although its nodes may still
	// be sinking into deep phases. Either a run ten times as long gave the same verdicts, and the trend
	// from 10⁴ slots on would not change them, or the checks are themselves about the horizon.
	AnyHorizon bool

	// Plain gives the run to the plain simulator, and not to the engines.
	Plain bool
	// Recovery makes the run a test of whether the network recovers, and nothing else.
	Recovery bool
	// Stage makes the run one stage of the test of recovery for an infinite cutoff, at a fixed size.
	Stage Stage
	// A Level makes the run estimate the mean time until the backlog reaches that many packets. The
	// estimate has the relative half-width Precision, and Slots is its budget.
	Level     int64
	Precision float64
	// Outage makes the run an outage that lasts for Slots. Level is then the backlog at which the
	// network counts as recovered.
	Outage bool
}

// pilotedReplications is how many replications a run has when a pilot chooses its lengths.
const pilotedReplications = 16

// Piloted returns a run whose lengths a pilot will choose.
func Piloted(network fastsim.Network, start fastsim.Start) Run {
	return Run{Config: fastsim.Config{Network: network, Start: start}, Replications: pilotedReplications}
}

// TotalSlots returns the slots of all the run's replications, with their warm-up.
func (r Run) TotalSlots() int64 { return (r.Warmup + r.Slots) * int64(r.Replications) }

// PlannedSlots returns the slots of a run that count towards progress. A run that chooses its own length has
// none, because its Slots are only a budget, of which it may use very little.
func (r Run) PlannedSlots() int64 {
	choosesItsLength := r.Recovery || r.Stage != NoStage || r.Level > 0 && !r.Outage
	if choosesItsLength {
		return 0
	}
	return r.TotalSlots()
}

// Sample is a finished run. Which of its results it has depends on the kind of run.
type Sample struct {
	Run
	Counts      []fastsim.Counts // One for each replication of steady traffic.
	Summary     finding.Summary  // Of steady traffic, or of a test of recovery.
	HittingTime hittingtime.Result
	OutageCosts outage.Fates
	BurstMeans  BurstMeans
	DeepFailure measure.Interval // Of a TailStage.
	Fates       finding.Fates    // Of a BacklogStage.
	// Unsettled says that the run was meant to reach a steady state, and did not.
	Unsettled bool
}

// dependsOnHorizon reports whether a longer run could give the sample's checks other verdicts.
func (s Sample) dependsOnHorizon() bool {
	return s.Summary.HasWarning(finding.StillSinking) && !s.AnyHorizon
}

// BurstMeans has the means of a burst's counts, over replications that are too many to keep.
type BurstMeans struct{ Slots, Delivered, Attempts, DelaySum infer.Running }

// Read returns a metric of a run of steady traffic, with no prediction yet.
func (s Sample) Read(metric measure.Metric) Reading {
	interval := s.Summary.Metrics[metric]
	reading := Reading{
		Estimate:   infer.Estimate{Mean: interval.Mean, StdErr: interval.StdErr, Freedom: float64(len(s.Counts) - 1)},
		Drifts:     interval.Drifts,
		Unreliable: interval.Unreliable,
	}
	if s.Summary.Estimator == finding.Controlled {
		reading.Freedom = min(reading.Freedom, infer.MostGroups-1)
	} else {
		reading.FellBack = s.Observe.Controls
	}
	if s.Summary.State() != finding.Split {
		return reading
	}

	// Some replications collapsed, and the summary's metrics are those of the others.
	if metric == measure.Throughput {
		// Whether a load is carried is a question for the collapsed replications too.
		reading.Estimate = measure.PerSlot(s.Counts, func(t fastsim.Tally) int64 { return t.Successes })
	} else {
		reading.Freedom -= float64(s.Summary.Collapsed)
	}
	return reading
}

// Rows extracts a row of numbers from each replication, as package infer takes them.
func (s Sample) Rows(row func(fastsim.Counts) []float64) [][]float64 {
	rows := make([][]float64, len(s.Counts))
	for i, counts := range s.Counts {
		rows[i] = row(counts)
	}
	return rows
}

// Values extracts one number from each replication.
func (s Sample) Values(value func(fastsim.Counts) float64) []float64 {
	values := make([]float64, len(s.Counts))
	for i, counts := range s.Counts {
		values[i] = value(counts)
	}
	return values
}

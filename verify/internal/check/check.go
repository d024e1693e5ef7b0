package check

import (
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Check is one testable statement at one point.
type Check struct {
	Point    string // The network, in words.
	Quantity string // What is measured.
	Rule     Rule
	Runs     []Run // A calculation has none.
	// Read takes one sample for each of the Runs.
	Read func(samples []Sample) Reading
}

// Reading is a measurement beside its prediction.
type Reading struct {
	infer.Estimate         // The measurement.
	Predicted      float64 // The prediction.
	Slack          float64 // The relative error that the prediction itself may have.

	Drifts     bool // The measurement has no steady state.
	Unreliable bool // Its interval rests on heavy tails, or on too few events.
	FellBack   bool // It was to be controlled but is a plain mean, so a wide interval is no cause for alarm.
	// Excuse is a sentence that says why the reading is no evidence about its claim, if it is none.
	Excuse string
}

// Unless makes the check not applicable whenever excuse returns a reason.
func (c Check) Unless(excuse func(samples []Sample) string) Check {
	read := c.Read
	c.Read = func(samples []Sample) Reading {
		reading := read(samples)
		reading.Excuse = excuse(samples)
		return reading
	}
	return c
}

// ExcusedIf makes the check not applicable, for a reason that needs no run.
func (c Check) ExcusedIf(excused bool, reason string) Check {
	if !excused {
		return c
	}
	return c.Unless(func([]Sample) string { return reason })
}

// Metric checks a metric of one run against a prediction.
func Metric(run Run, metric measure.Metric, rule Rule, predicted float64) Check {
	return Sampled(run, string(metric), rule, func(sample Sample) Reading {
		reading := sample.Read(metric)
		reading.Predicted = predicted
		return reading
	})
}

// Sampled checks any statistic of one run.
func Sampled(run Run, quantity string, rule Rule, read func(Sample) Reading) Check {
	return Check{
		Point:    model.Label(run.Config),
		Quantity: quantity,
		Rule:     rule,
		Runs:     []Run{run},
		Read:     func(samples []Sample) Reading { return read(samples[0]) },
	}
}

// Compared checks a statistic of two runs.
func Compared(first, second Run, quantity string, rule Rule, read func(first, second Sample) Reading) Check {
	return Check{
		Point:    model.Label(first.Config) + " vs " + model.Label(second.Config),
		Quantity: quantity,
		Rule:     rule,
		Runs:     []Run{first, second},
		Read:     func(samples []Sample) Reading { return read(samples[0], samples[1]) },
	}
}

// At returns the check with other words for its point.
func (c Check) At(point string) Check {
	c.Point = point
	return c
}

// Exceeds checks that a metric is larger in one run than in another.
func Exceeds(larger, smaller Run, metric measure.Metric) Check {
	return Compared(larger, smaller, string(metric)+", first − second", Above, func(a, b Sample) Reading {
		first, second := a.Read(metric), b.Read(metric)
		return Reading{
			Estimate: infer.Difference(first.Estimate, second.Estimate),
			Drifts:   first.Drifts || second.Drifts,
		}
	})
}

// Outranks checks that a statistic of a replication tends to be larger in one run than in another.
// It goes by ranks, which heavy tails do not disturb.
func Outranks(larger, smaller Run, quantity string, statistic func(fastsim.Counts) float64) Check {
	const evenChance = 0.5
	return Compared(larger, smaller, quantity+", P(first > second)", Above, func(a, b Sample) Reading {
		return Reading{Estimate: infer.Exceeds(a.Values(statistic), b.Values(statistic)), Predicted: evenChance}
	})
}

// Recovers checks what the test of recovery says of a network. A test that is left undecided fails the check.
func Recovers(network fastsim.Network, recovers bool) Check {
	run := Run{Config: fastsim.Config{Network: network, Slots: 1}, Replications: 1, Recovery: true}
	return Sampled(run, "recovers", Exact, func(sample Sample) Reading {
		found := infer.Estimate{Mean: truthValue(sample.Summary.Recovers)}
		return Reading{Estimate: found, Predicted: truthValue(&recovers)}
	})
}

// truthValue returns 1 for true, 0 for false, and 1/2 for an answer that is not known.
func truthValue(answer *bool) float64 {
	switch {
	case answer == nil:
		return 0.5
	case *answer:
		return 1
	}
	return 0
}

// Calculated checks a formula without a run. The value that was found by an independent route takes
// the place of a measurement, so the arguments read "found is <rule> formula".
func Calculated(point, quantity string, found float64, rule Rule, formula float64) Check {
	return Check{
		Point:    point,
		Quantity: quantity,
		Rule:     rule,
		Read:     func([]Sample) Reading { return Reading{Estimate: infer.Estimate{Mean: found}, Predicted: formula} },
	}
}

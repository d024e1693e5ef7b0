// Package check compares one prediction with one measurement. A Check names the
// runs it needs, a Sampler supplies them, and a Rule turns the signed error into
// a verdict.
package check

import (
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Check is one testable statement at one point.
type Check struct {
	Point    string
	Quantity string
	Rule     Rule
	Runs     []Run // none for a calculation
	// Read takes one sample for each of Runs.
	Read func(samples []Sample) Reading
}

// Reading is a measurement beside its prediction.
type Reading struct {
	infer.Estimate
	Predicted  float64
	Drifts     bool
	Unreliable bool
	FellBack   bool    // it was to be controlled but is a plain mean, so its width is no cause for alarm
	Slack      float64 // the relative error that the prediction itself may have
	Unsettled  bool    // a pilot run could not outlast the transient, so the claim had no fair test
	Excuse     string  // a sentence on why the reading is no evidence, if it is none
}

// Unless makes a check not applicable whenever excuse returns a reason.
func (c Check) Unless(excuse func(samples []Sample) string) Check {
	read := c.Read
	c.Read = func(samples []Sample) Reading {
		reading := read(samples)
		reading.Excuse = excuse(samples)
		return reading
	}
	return c
}

// ExcusedIf makes a check not applicable, for a reason that needs no run.
func (c Check) ExcusedIf(excused bool, reason string) Check {
	if !excused {
		return c
	}
	return c.Unless(func([]Sample) string { return reason })
}

// Metric checks a metric of one run against a number.
func Metric(run Run, metric measure.Metric, rule Rule, predicted float64) Check {
	return Sampled(run, string(metric), rule, func(s Sample) Reading {
		reading := s.Read(metric)
		reading.Predicted = predicted
		return reading
	})
}

// Sampled checks any statistic of one run.
func Sampled(run Run, quantity string, rule Rule, read func(Sample) Reading) Check {
	return Check{model.Label(run.Config), quantity, rule, []Run{run}, func(s []Sample) Reading { return read(s[0]) }}
}

// Recovers checks what the test of recovery says of a network. One that it leaves undecided fails.
func Recovers(network fastsim.Network, recovers bool) Check {
	run := Run{Config: fastsim.Config{Network: network, Slots: 1}, Replications: 1, Recovery: true}
	return Sampled(run, "recovers", Exact, func(s Sample) Reading {
		value := map[bool]float64{true: 1}
		if s.Summary.Recovers == nil {
			return Reading{Estimate: infer.Estimate{Mean: 0.5}, Predicted: value[recovers]}
		}
		return Reading{Estimate: infer.Estimate{Mean: value[*s.Summary.Recovers]}, Predicted: value[recovers]}
	})
}

// Exceeds checks that a metric is larger in one run than in another.
func Exceeds(larger, smaller Run, metric measure.Metric) Check {
	return Check{versus(larger, smaller), string(metric) + ", first − second", Above, []Run{larger, smaller}, func(s []Sample) Reading {
		a, b := s[0].Read(metric), s[1].Read(metric)
		return Reading{Estimate: infer.Difference(a.Estimate, b.Estimate), Drifts: a.Drifts || b.Drifts}
	}}
}

// Outranks checks by ranks, which heavy tails do not disturb, that a statistic
// tends to be larger in one run than in another.
func Outranks(larger, smaller Run, quantity string, values func(Sample) []float64) Check {
	return Check{versus(larger, smaller), quantity + ", P(first > second)", Above, []Run{larger, smaller}, func(s []Sample) Reading {
		return Reading{Estimate: infer.Exceeds(values(s[0]), values(s[1])), Predicted: 0.5}
	}}
}

func versus(a, b Run) string { return model.Label(a.Config) + " vs " + model.Label(b.Config) }

// Calculated checks a formula against a value found by another route.
func Calculated(point, quantity string, rule Rule, values func() (formula, independent float64)) Check {
	return Check{point, quantity, rule, nil, func([]Sample) Reading {
		formula, independent := values()
		return Reading{Estimate: infer.Estimate{Mean: independent}, Predicted: formula}
	}}
}

// Outcome is a check once judged.
type Outcome struct {
	Check
	Reading
	// Error is the measurement less the prediction: as a share of the
	// prediction's size, unless that is 0.
	Error   infer.Estimate
	Alpha   float64 // the chance that the interval misses
	Margin  float64
	Verdict Verdict
}

// Judge reads the samples and applies the rule.
func (c Check) Judge(samples []Sample, alpha, margin float64) Outcome {
	o := Outcome{Check: c, Reading: c.Read(samples), Alpha: alpha, Margin: margin}
	o.Runs = nil
	for _, s := range samples {
		o.Runs = append(o.Runs, s.Run) // with the lengths that were in fact used
		o.Unsettled = o.Unsettled || s.Unsettled && c.Rule != Never
	}
	scale := math.Abs(o.Predicted)
	if scale == 0 {
		scale = 1
	}
	o.Error = infer.Estimate{Mean: (o.Mean - o.Predicted) / scale, StdErr: o.StdErr / scale, Freedom: o.Freedom}
	// A bound needs no more than the right side of the prediction.
	o.Unreliable = o.Unreliable && c.Rule == Equivalent
	switch {
	case o.Excuse != "":
		o.Verdict = NotApplicable
	case o.Unreliable, o.Unsettled:
		o.Verdict = Undecided
	default:
		o.Verdict = c.Rule.verdict(o.Error.Mean, o.Error.HalfWidth(alpha)+o.Slack, margin)
		if c.Rule == Exact && o.FellBack && !o.Error.Nonzero(alpha) {
			o.Verdict = Holds
		}
	}
	return o
}

// ErrorBounds returns the interval of the signed error.
func (o Outcome) ErrorBounds() (low, high float64) {
	half := o.Error.HalfWidth(o.Alpha)
	return o.Error.Mean - half, o.Error.Mean + half
}

// Note says what a reader should know beyond the numbers.
func (o Outcome) Note() string {
	switch {
	case o.Excuse != "":
		return o.Excuse
	case o.Unsettled:
		return "the run had not settled"
	case math.IsNaN(o.Error.Mean + o.Error.StdErr):
		return "the run saw too little to compare"
	case o.Unreliable:
		return "unreliable interval, from heavy tails or too few events"
	case o.Drifts:
		return "drifts"
	case o.FellBack:
		return "a plain mean, as the controls could not be used"
	}
	return ""
}

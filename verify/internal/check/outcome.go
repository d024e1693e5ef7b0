package check

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/claimreport"
)

// Outcome is a check that has been judged. Its Runs have the lengths that were in fact used.
type Outcome struct {
	Check
	Reading
	// Error is the measurement less the prediction, as a share of the prediction's size unless that is 0.
	Error   infer.Estimate
	Alpha   float64 // The chance that the interval of the Error misses.
	Margin  float64
	Verdict claim.Verdict
	// Unsettled says that a run could not outlast its transient, so that the claim had no fair test.
	Unsettled bool
	// DependsOnHorizon says that the nodes of a run were still sinking into deep phases.
	DependsOnHorizon bool
}

// Judge reads one sample for each of the check's runs, and judges the error by the check's rule.
func (c Check) Judge(samples []Sample, alpha, margin float64) Outcome {
	o := Outcome{Check: c, Reading: c.Read(samples), Alpha: alpha, Margin: margin}
	o.Runs = nil
	for _, sample := range samples {
		o.Runs = append(o.Runs, sample.Run)
		// A statement about every slot is about the slots of a transient too.
		if sample.Unsettled && c.Rule != Never {
			o.Unsettled = true
		}
		// A check of the simulator holds over any horizon.
		if sample.dependsOnHorizon() && c.Rule != Never && !c.Rule.TestsSimulator() {
			o.DependsOnHorizon = true
			o.Drifts = true
		}
	}
	// A bound needs only the right side of its prediction, which even a doubtful interval can show.
	if c.Rule != Equivalent {
		o.Unreliable = false
	}

	sides := claim.Reading{Left: o.Mean, Right: o.Predicted}
	o.Error = infer.Estimate{Mean: sides.Error(), StdErr: o.StdErr / sides.Scale(), Freedom: o.Freedom}
	o.Verdict = o.verdict()
	return o
}

// verdict leaves the decision to the rule's criterion, if the reading is evidence at all.
func (o Outcome) verdict() claim.Verdict {
	switch {
	case o.Excuse != "":
		return claim.NotApplicable
	case o.Unreliable, o.Unsettled, o.DependsOnHorizon:
		return claim.Undecided
	}
	criterion := o.Rule.Criterion(o.Margin)
	if o.Rule == Exact && o.FellBack {
		// The run's length was chosen for a controlled estimate, so a plain mean cannot be as narrow.
		criterion = claim.Exact(math.Inf(1))
	}
	return criterion.Judge(claim.Around(o.Error.Mean, o.Error.HalfWidth(o.Alpha)+o.Slack))
}

// ErrorInterval returns the signed error with its confidence interval.
func (o Outcome) ErrorInterval() claim.Interval {
	return claim.Around(o.Error.Mean, o.Error.HalfWidth(o.Alpha))
}

// Note returns the most important thing that a reader should know beyond the numbers.
func (o Outcome) Note() claim.Note {
	switch {
	case o.Excuse != "":
		return claim.Note{Code: claim.Excused, Detail: o.Excuse}
	case o.DependsOnHorizon:
		return claim.Note{Code: claim.DependsOnHorizon}
	case o.Unsettled:
		return claim.Note{Code: claim.Transient}
	case math.IsNaN(o.Error.Mean + o.Error.StdErr):
		return claim.Note{Code: claim.TooLittleSeen}
	case o.Unreliable:
		return claim.Note{Code: claim.UnreliableInterval}
	case o.Drifts:
		return claim.Note{Code: claim.Drifts}
	case o.FellBack:
		return claim.Note{Code: claim.PlainMean}
	}
	return claim.Note{}
}

// Report returns an untested claim with the checks of some outcomes, and with their combined verdict.
func Report(untested claimreport.Claim, outcomes []Outcome) claimreport.Claim {
	tested := untested
	var verdicts []claim.Verdict
	for _, outcome := range outcomes {
		tested.Checks = append(tested.Checks, outcome.report())
		verdicts = append(verdicts, outcome.Verdict)
	}
	tested.Verdict = claim.Combine(verdicts)
	return tested
}

func (o Outcome) report() claimreport.Check {
	halfWidth := o.HalfWidth(o.Alpha)
	err := o.ErrorInterval()
	criterion := o.Rule.Criterion(o.Margin)
	report := claimreport.Check{
		Point:       o.Point,
		Quantity:    o.Quantity,
		Criterion:   string(o.Rule),
		Predicted:   o.Predicted,
		Mean:        o.Mean,
		Low:         o.Mean - halfWidth,
		High:        o.Mean + halfWidth,
		Error:       err.Estimate,
		ErrorLow:    err.Low,
		ErrorHigh:   err.High,
		AllowedLow:  criterion.Least,
		AllowedHigh: criterion.Most,
		Verdict:     o.Verdict,
		Note:        o.Note().String(),
	}
	if len(o.Runs) > 0 {
		first := o.Runs[0]
		report.Warmup = first.Warmup
		report.Slots = first.Slots
		report.Replications = first.Replications
	}
	return report
}

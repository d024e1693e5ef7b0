package check

import (
	"math"

	"github.com/alohabench/alohabench/internal/question/claim"
)

// Verdict is the result of a check or of a claim. The paper's claims have those of a user's own.
type Verdict = claim.Verdict

// The verdicts.
const (
	Holds         = claim.Holds
	Fails         = claim.Fails
	Undecided     = claim.Undecided
	HoldsInPart   = claim.HoldsInPart
	NotApplicable = claim.NotApplicable
)

// Combine returns the verdict of a claim from those of its checks.
func Combine(verdicts []Verdict) Verdict { return claim.Combine(verdicts) }

// Rule says which errors count as agreement. Its text completes "the
// measurement is …".
type Rule string

// The rules for claims.
const (
	Equivalent Rule = "within the margin"
	Carries    Rule = "at least 99%"
	FallsShort Rule = "under 99%"
	Above      Rule = "above"
	Below      Rule = "below"
	Never      Rule = "zero in every slot"
	Identical  Rule = "equal to 1e-9"
	// AsPrinted allows for rounding: the caller rounds to the digits printed.
	AsPrinted Rule = "equal as printed"
)

// The rules for the simulator, which leave nothing undecided.
const (
	Exact  Rule = "exact, to ±0.5%"
	Agrees Rule = "the same, to ±2%"
	// ExactRare is for events so rare that ±0.5% would take hours.
	ExactRare Rule = "exact, to ±25%"
)

// DefaultMargin is the margin of every claim.
const DefaultMargin = claim.DefaultMargin

// Tolerance is the relative error allowed to floating-point arithmetic.
const Tolerance = 1e-9

// Allowed returns the range of errors that the rule accepts.
func (r Rule) Allowed(margin float64) (least, most float64) {
	switch r {
	case Equivalent:
		return -margin, margin
	case Carries:
		return -0.01, math.Inf(1)
	case FallsShort:
		return math.Inf(-1), -0.01
	case Above:
		return 0, math.Inf(1)
	case Below:
		return math.Inf(-1), 0
	case Identical, AsPrinted:
		return -Tolerance, Tolerance
	case Exact:
		return -0.005, 0.005
	case Agrees:
		return -0.02, 0.02
	case ExactRare:
		return -0.25, 0.25
	}
	return 0, 0
}

func (r Rule) verdict(err, half, margin float64) Verdict {
	low, high := err-half, err+half
	least, most := r.Allowed(margin)
	inside, coversZero := low > least && high < most, math.Abs(err) <= half+Tolerance
	var holds bool
	switch r {
	case Never:
		holds = err == 0
	case Identical, AsPrinted:
		holds = inside
	case Exact, ExactRare:
		holds = coversZero && half < most
	case Agrees:
		holds = coversZero && inside
	default:
		if outside := high <= least || low >= most; !inside && !outside {
			return Undecided
		}
		holds = inside
	}
	if holds {
		return Holds
	}
	return Fails
}

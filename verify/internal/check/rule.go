package check

import (
	"math"

	"github.com/alohabench/alohabench/internal/question/claim"
)

// Rule names the criterion of a check. Its text completes "the measurement is …", and the ledger records it.
type Rule string

// These are the rules for claims.
const (
	Equivalent Rule = "within the margin"
	Carries    Rule = "at least 99%"
	FallsShort Rule = "under 99%"
	Above      Rule = "above"
	Below      Rule = "below"
	Never      Rule = "zero in every slot"
	Identical  Rule = "equal to 1e-9"
	// AsPrinted is for a number that a paper has rounded. The check rounds to the same digits.
	AsPrinted Rule = "equal as printed"
)

// These are the rules for the simulator.
const (
	Exact  Rule = "exact, to ±0.5%"
	Agrees Rule = "the same, to ±2%"
	// ExactRare is for events so rare that ±0.5% would take hours.
	ExactRare Rule = "exact, to ±25%"
)

// These are the numbers that the texts of the rules give.
const (
	allowedShortfall = 0.01
	agreementMargin  = 0.02
	rareHalfWidth    = 0.25
)

// Criterion returns the criterion that the rule names. Only Equivalent depends on the margin.
func (r Rule) Criterion(margin float64) claim.Criterion {
	switch r {
	case Equivalent:
		return claim.Between(-margin, margin)
	case Carries:
		return claim.Between(-allowedShortfall, math.Inf(1))
	case FallsShort:
		return claim.Between(math.Inf(-1), -allowedShortfall)
	case Above:
		return claim.Between(0, math.Inf(1))
	case Below:
		return claim.Between(math.Inf(-1), 0)
	case Identical, AsPrinted:
		return claim.Identity(claim.ArithmeticError)
	case Exact:
		return claim.Exact(claim.ExactHalfWidth)
	case ExactRare:
		return claim.Exact(rareHalfWidth)
	case Agrees:
		return claim.Agreement(agreementMargin)
	}
	return claim.Identity(0) // The rule is Never.
}

// TestsSimulator reports whether the rule asks if the simulator is right, and not if a claim is true.
func (r Rule) TestsSimulator() bool { return r == Exact || r == ExactRare || r == Agrees }

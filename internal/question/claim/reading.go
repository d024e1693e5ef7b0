package claim

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/show"
)

const (
	// exactWithin is how near 0 the whole interval of an exact formula must be.
	exactWithin = 0.005
	// rounding is the relative error that the digits kept of a control can leave.
	rounding = 1e-6
)

// Reading is the value of each side.
type Reading struct{ Left, Right float64 }

// Scale returns what an error is a share of. Against a right side of 0, errors are differences.
func (r Reading) Scale() float64 {
	if r.Right == 0 {
		return 1
	}
	return math.Abs(r.Right)
}

// Error returns the signed error.
func (r Reading) Error() float64 { return (r.Left - r.Right) / r.Scale() }

// ReadAt evaluates both sides.
func (c Claim) ReadAt(values formula.Values) (r Reading, err error) {
	if r.Left, err = c.left.Evaluate(values); err == nil {
		r.Right, err = c.right.Evaluate(values)
	}
	return r, err
}

// Sides returns the left and the right.
func (c Claim) Sides() []*formula.Formula { return []*formula.Formula{c.left, c.right} }

// Steps returns how many it takes to evaluate, with its conditions.
func (c Claim) Steps(values formula.Values) int {
	if c.When == nil {
		return c.Formula.Steps(values)
	}
	return c.Formula.Steps(values) + c.When.Steps(values)
}

// Applies evaluates its conditions.
func (c Claim) Applies(values formula.Values) (bool, error) {
	if c.When == nil {
		return true, nil
	}
	met, err := c.When.Evaluate(values)
	return met == 1, err
}

// IsExact reports whether it is an equality with no margin.
func (c Claim) IsExact() bool { return c.side == 0 && c.Margin == 0 }

// IsEquality reports whether errors of either sign count against it.
func (c Claim) IsEquality() bool { return c.side == 0 }

// Criterion completes "the left side should be …".
func (c Claim) Criterion() string {
	switch {
	case c.side > 0:
		return "at most the right"
	case c.side < 0:
		return "at least the right"
	case c.Margin == 0:
		return "exact, to ±0.5%"
	}
	return "within " + show.Value(100*c.Margin) + "%"
}

// Allowed returns the range of errors that it accepts.
func (c Claim) Allowed() (least, most float64) {
	switch {
	case c.side > 0:
		return math.Inf(-1), 0
	case c.side < 0:
		return 0, math.Inf(1)
	case c.Margin == 0:
		return -exactWithin, exactWithin
	}
	return -c.Margin, c.Margin
}

// Excess returns by how much an error goes against the claim. It is negative for one that does not.
func (c Claim) Excess(err float64) float64 {
	if c.side != 0 {
		return c.side * err
	}
	return math.Abs(err) - c.Margin
}

// Judge takes an error with the half-width of its interval.
func (c Claim) Judge(err, half float64) Verdict {
	switch excess := c.Excess(err); {
	case excess > half+rounding:
		return Fails
	case c.IsExact() && excess+half <= exactWithin, !c.IsExact() && excess+half <= rounding:
		return Holds
	}
	return Undecided
}

// Deciding returns the half-width that would decide a check, if its error is as it was seen to be.
func (c Claim) Deciding(err float64) float64 {
	if c.IsExact() {
		return max(exactWithin-math.Abs(err), math.Abs(err))
	}
	return math.Abs(c.Excess(err))
}

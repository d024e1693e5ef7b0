package claim

import "math"

const (
	// DefaultMargin is the relative error within which an approximation holds.
	DefaultMargin = 0.05
	// ExactHalfWidth is the half-width below which an interval is narrow enough to show that a result is exact.
	ExactHalfWidth = 0.005
	// ArithmeticError is the relative error that is allowed to floating-point arithmetic.
	ArithmeticError = 1e-9
	// ControlRounding is the relative error that can be left in a controlled estimate, because the
	// engines keep only so many digits of a control variate.
	ControlRounding = 1e-6
)

// Interval is the estimate of an error, with its confidence interval.
type Interval struct{ Estimate, Low, High float64 }

// Around returns the interval that reaches halfWidth to each side of an estimate.
func Around(estimate, halfWidth float64) Interval {
	return Interval{Estimate: estimate, Low: estimate - halfWidth, High: estimate + halfWidth}
}

// form is the kind of test that a criterion makes.
type form uint8

const (
	rangeForm form = iota
	exactForm
	agreementForm
	identityForm
)

// Criterion says which errors count as agreement between a measurement and a prediction.
type Criterion struct {
	// Least and Most bound the errors that are accepted. Either may be infinite.
	Least, Most float64

	form       form
	allowsEnds bool    // An error of exactly Least or Most is accepted.
	rounding   float64 // An error may miss by this much, since rounding alone could have moved it so far.
}

// Between returns the criterion that the error lies strictly between two bounds. With the bounds
// −margin and +margin it is a test of equivalence, and with one infinite bound it tests an inequality.
func Between(least, most float64) Criterion { return Criterion{Least: least, Most: most} }

// Exact returns the criterion that there is no error. No run can prove that, so the criterion is met
// by an interval that contains 0 and whose half-width is below halfWidth.
func Exact(halfWidth float64) Criterion {
	return Criterion{Least: -halfWidth, Most: halfWidth, form: exactForm, rounding: ArithmeticError}
}

// Agreement returns the criterion that two measurements of one quantity do not differ: the interval
// of their difference contains 0, and lies within ±margin.
func Agreement(margin float64) Criterion {
	return Criterion{Least: -margin, Most: margin, form: agreementForm, rounding: ArithmeticError}
}

// Identity returns the criterion for a statement that no chance can excuse, such as a piece of algebra
// or a bound that must hold in every slot. The estimate itself must be within ±tolerance.
func Identity(tolerance float64) Criterion {
	criterion := Criterion{Most: tolerance, form: identityForm}
	criterion.Least -= tolerance // Negating a tolerance of 0 would give −0.
	return criterion
}

// Judge decides whether an error meets the criterion. A check holds or fails only if its whole
// interval says so, which makes a wrong verdict no likelier than an interval that misses. An interval
// that is too wide to say, or is NaN, is Undecided. An identity is never undecided.
func (c Criterion) Judge(err Interval) Verdict {
	switch c.form {
	case identityForm:
		holds := math.Abs(err.Estimate) <= c.Most
		return verdictOf(holds, !holds)
	case exactForm:
		isNarrow := (err.High-err.Low)/2 < c.Most
		return verdictOf(isNarrow, c.excludesZero(err))
	case agreementForm:
		isInside := err.Low > c.Least && err.High < c.Most
		return verdictOf(isInside, c.excludesZero(err))
	}
	if math.IsNaN(err.Low) || math.IsNaN(err.High) {
		return Undecided
	}
	isInside := !c.isTooLow(err.Low) && !c.isTooHigh(err.High)
	isOutside := c.isTooLow(err.High) || c.isTooHigh(err.Low)
	return verdictOf(isInside, isOutside)
}

// verdictOf lets a refutation count before a confirmation.
func verdictOf(confirmed, refuted bool) Verdict {
	switch {
	case refuted:
		return Fails
	case confirmed:
		return Holds
	}
	return Undecided
}

func (c Criterion) excludesZero(err Interval) bool {
	return err.Low > c.rounding || err.High < -c.rounding
}

func (c Criterion) isTooHigh(err float64) bool {
	if c.allowsEnds || math.IsInf(c.Most, 1) {
		return err > c.Most+c.rounding
	}
	return err >= c.Most+c.rounding
}

func (c Criterion) isTooLow(err float64) bool {
	if c.allowsEnds || math.IsInf(c.Least, -1) {
		return err < c.Least-c.rounding
	}
	return err <= c.Least-c.rounding
}

// Excess returns how far an error lies beyond those that the criterion would accept from an endless
// run. It is negative for an error that has room to spare.
func (c Criterion) Excess(err float64) float64 {
	switch {
	case c.form != rangeForm:
		return math.Abs(err)
	case math.IsInf(c.Least, -1):
		return err - c.Most
	case math.IsInf(c.Most, 1):
		return c.Least - err
	}
	return max(err-c.Most, c.Least-err)
}

// DecidingHalfWidth returns the half-width below which an interval around a relative error would be decided. It is
// for a criterion of the range form or of the exact form.
func (c Criterion) DecidingHalfWidth(relativeError float64) float64 {
	if c.form == exactForm {
		// An interval that is narrow enough either contains 0 or does not.
		return max(c.Most, math.Abs(relativeError))
	}
	return math.Abs(c.Excess(relativeError))
}

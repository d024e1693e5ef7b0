package search

import (
	"cmp"
	"context"
	"math"
)

// nearestToAnEnd is the least share of a bracket, on a logarithmic axis, that is kept between a
// guess and either end. Each step then shrinks the bracket, however wrong the guess.
const nearestToAnEnd = 0.1

// Bisection finds the positive value up to which a test passes, and above which it fails. It
// steps by factors until it has a value on each side, and then closes in on a logarithmic axis.
type Bisection struct {
	First       float64 // the value to try while nothing is known
	Least, Most float64 // the range; a Most of zero means no limit
	Resolution  float64 // the ratio of a bracket's ends at which the search is done; above 1
	// Step returns the factor by which to move on from a value, while only one end is known. Nil means 2.
	Step func(from float64) float64
	// Round returns a value near its argument that the test can take. Nil means that it takes any.
	Round func(float64) float64
	// Budget ends the search once it is spent. The test spends from it. Nil means no limit.
	Budget *Budget
}

// Reading is what a test says of one value.
type Reading struct {
	Passes bool
	// Margin is optional. It says how far the value is from the boundary, on a scale that is about
	// linear in the value's logarithm: positive if the test passes, and negative if it fails.
	// When both ends have one, the search interpolates where it would otherwise halve.
	Margin float64
	// Final ends the search with this reading, as when the value is known to be close enough.
	Final bool
}

// End is a value that has been tested. The zero End stands for one that is not known yet.
type End struct {
	Value  float64
	Margin float64 // as in a Reading
}

// Bracket holds the largest value that passed and the least value that failed.
type Bracket struct{ Passed, Failed End }

// With returns the bracket after one more reading, of a value between its ends.
func (b Bracket) With(value float64, reading Reading) Bracket {
	end := End{Value: value, Margin: reading.Margin}
	if reading.Passes {
		b.Passed = end
	} else {
		b.Failed = end
	}
	return b
}

// IsClosed reports whether both ends are known.
func (b Bracket) IsClosed() bool { return b.Passed.Value > 0 && b.Failed.Value > 0 }

// Contains reports whether a value lies strictly between the ends that are known.
func (b Bracket) Contains(value float64) bool {
	return value > b.Passed.Value && (b.Failed.Value == 0 || value < b.Failed.Value)
}

// Run narrows a bracket, of which nothing need be known. The search is Decided when the ends are
// within the Resolution, or no rounded value lies between them. It stops AtLimit if the whole
// range passes or fails, and one end of the result is then still unknown.
func (s Bisection) Run(
	ctx context.Context, known Bracket, test func(value float64) (Reading, error),
) (Bracket, Stop, error) {
	for {
		value, exists := s.Next(known)
		switch {
		case !exists && known.IsClosed():
			return known, Decided, nil
		case !exists:
			return known, AtLimit, nil
		case s.Budget.IsSpent():
			return known, OutOfBudget, nil
		case ctx.Err() != nil:
			return known, AtLimit, ctx.Err()
		}

		reading, err := test(value)
		if err != nil {
			return known, AtLimit, err
		}
		known = known.With(value, reading)
		if reading.Final {
			return known, Decided, nil
		}
	}
}

// Next returns the value to test, and whether there is one that would narrow the bracket.
func (s Bisection) Next(known Bracket) (value float64, exists bool) {
	passed, failed := known.Passed.Value, known.Failed.Value
	switch {
	case known.IsClosed() && failed <= passed*s.Resolution:
		return 0, false
	case known.IsClosed():
		value = s.allowed(between(known, interpolatedShare(known)))
		if !known.Contains(value) {
			// A guess near an end may round to that end, while the middle does not.
			value = s.allowed(between(known, 0.5))
		}
	case passed > 0:
		value = s.allowed(passed * s.stepFrom(passed))
	case failed > 0:
		value = s.allowed(failed / s.stepFrom(failed))
	default:
		value = s.allowed(s.First)
	}
	return value, known.Contains(value)
}

// interpolatedShare returns where a line through the margins of both ends crosses zero, as a
// share of the way from the end that passed. Without two finite margins, that is the middle.
func interpolatedShare(known Bracket) float64 {
	above, below := known.Passed.Margin, -known.Failed.Margin
	haveMargins := above > 0 && below > 0 && !math.IsInf(above+below, 1)
	if !haveMargins {
		return 0.5
	}
	return min(1-nearestToAnEnd, max(nearestToAnEnd, above/(above+below)))
}

// between returns the value at some share of the way across a closed bracket, on a logarithmic axis.
func between(known Bracket, share float64) float64 {
	return known.Passed.Value * math.Pow(known.Failed.Value/known.Passed.Value, share)
}

func (s Bisection) stepFrom(value float64) float64 {
	if s.Step == nil {
		return 2
	}
	return s.Step(value)
}

// allowed rounds a value, and brings it within the range.
func (s Bisection) allowed(value float64) float64 {
	if s.Round != nil {
		value = s.Round(value)
	}
	return min(max(value, s.Least), cmp.Or(s.Most, math.MaxFloat64))
}

package formula

import (
	"fmt"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/show"
)

const (
	// A range is looked at in evenSteps, and at nearEnd distances from each end that fall by halves.
	evenSteps, nearEnd = 128, 40
	mostHalvings       = 200
)

// solve returns the one root of a function in a range. Two that lie between neighbouring
// looks, or a root that is only touched, are not seen.
func (e *evaluator) solve(f func(float64) float64, low, high float64) float64 {
	where := func() string { return fmt.Sprintf("from %s to %s", show.Value(low), show.Value(high)) }
	if !(low < high) || math.IsInf(high-low, 0) {
		return e.none(func() string { return "solve has no range " + where() })
	}
	var roots []float64
	last, atLast := math.NaN(), math.NaN()
	for _, x := range looks(low, high) {
		y := f(x)
		switch {
		case e.steps > MaxSteps:
			return math.NaN()
		case math.IsNaN(y):
			continue // as at an end where it divides by zero
		case y == 0:
			roots = append(roots, x)
		case atLast < 0 && y > 0, atLast > 0 && y < 0:
			if root, ok := bisect(f, last, x, atLast, y); ok {
				roots = append(roots, root)
			}
		}
		last, atLast = x, y
	}
	// Rounding can make one root cross zero several times.
	roots = slices.CompactFunc(roots, func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(math.Abs(a), math.Abs(b)) })
	switch {
	case len(roots) == 1:
		return roots[0]
	case len(roots) > 1:
		return e.none(func() string {
			return fmt.Sprintf("solve finds several roots %s, such as %s and %s; narrow the range", where(), show.Value(roots[0]), show.Value(roots[len(roots)-1]))
		})
	case math.IsNaN(last):
		return last // for the reason that the function gave
	}
	return e.none(func() string { return "solve finds no root " + where() })
}

func looks(low, high float64) []float64 {
	xs, width := append(make([]float64, 0, 1+evenSteps+2*nearEnd), high), high-low
	for i := range evenSteps {
		xs = append(xs, low+width*(float64(i)/evenSteps))
	}
	for i, gap := 0, width/evenSteps/2; i < nearEnd; i, gap = i+1, gap/2 {
		xs = append(xs, low+gap, high-gap)
	}
	slices.Sort(xs)
	return slices.Compact(xs)
}

// bisect closes in on a change of sign. It returns false if that is a pole or a jump.
func bisect(f func(float64) float64, a, b, atA, atB float64) (root float64, ok bool) {
	const smallShare = 1e-3
	gap := math.Abs(atA - atB)
	for range mostHalvings {
		middle := a + (b-a)/2
		y := f(middle)
		if math.IsNaN(y) {
			middle = a + (b-a)/3 // a formula may be 0/0 at one place
			y = f(middle)
		}
		switch {
		case y == 0:
			return middle, true
		case math.IsNaN(y), middle <= a, middle >= b:
			return middle, math.Abs(atA-atB) <= max(smallShare*min(gap, math.MaxFloat64), 1e-14)
		case y < 0 == (atA < 0):
			a, atA = middle, y
		default:
			b, atB = middle, y
		}
	}
	return a, math.Abs(atA-atB) <= smallShare*min(gap, math.MaxFloat64)
}

package formula

import (
	"fmt"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/show"
)

const (
	// gridIntervals is the number of equal parts into which solve divides its range.
	gridIntervals = 128
	// pointsNearEnd is the number of further points at each end of the range. Each is half as far from the end as the
	// one before, because the roots that matter here are often probabilities very near 0 or 1.
	pointsNearEnd = 40
	maxBisections = 200

	// sameRootTolerance is the relative distance within which two roots count as one, since rounding can make a
	// function cross zero several times at one root.
	sameRootTolerance = 1e-9
	// A change of sign is a root if bisection shrinks the jump in the function's value to maxJumpShare of its first
	// size, or to roundingNoise.
	maxJumpShare  = 1e-3
	roundingNoise = 1e-14
)

// sample is the value y of a function at x.
type sample struct{ x, y float64 }

// solve returns the root of f between low and high. It has no value unless it finds exactly one root. It cannot see two
// roots between neighbouring grid points, or a root at which f only touches zero.
func (e *evaluator) solve(f func(float64) float64, low, high float64) float64 {
	describeRange := func() string { return fmt.Sprintf("from %s to %s", show.Value(low), show.Value(high)) }
	if !isRange(low, high) {
		return e.noValue(func() string { return "solve has no range " + describeRange() })
	}
	found, evaluated := findRoots(f, low, high, e.outOfSteps)
	switch {
	case !evaluated:
		return math.NaN() // The explanation is the one that f left.
	case found.count == 0:
		return e.noValue(func() string { return "solve finds no root " + describeRange() })
	case found.count > 1:
		return e.noValue(func() string {
			const format = "solve finds several roots %s, such as %s and %s; narrow the range"
			return fmt.Sprintf(format, describeRange(), show.Value(found.first), show.Value(found.last))
		})
	}
	return found.first
}

// isRange reports whether solve can search from low to high.
func isRange(low, high float64) bool { return low < high && !math.IsInf(high-low, 0) }

// roots counts the distinct roots that have been found, in increasing order.
type roots struct {
	count       int
	first, last float64
}

func (r *roots) add(root float64) {
	if r.count == 0 {
		r.first = root
	}
	if r.count == 0 || !isSameRoot(r.last, root) {
		r.count++
	}
	r.last = root
}

// findRoots samples f on a grid, and bisects each change of sign. It allocates nothing. The result evaluated is false
// if f has no value anywhere on the grid, or if the steps ran out.
func findRoots(f func(float64) float64, low, high float64, outOfSteps func() bool) (found roots, evaluated bool) {
	var (
		storage  [1 + gridIntervals + 2*pointsNearEnd]float64
		previous sample // Until there is a sample, its y of 0 has neither sign.
	)
	for _, x := range appendGridPoints(storage[:0], low, high) {
		current := sample{x: x, y: f(x)}
		switch {
		case outOfSteps():
			return roots{}, false
		case math.IsNaN(current.y):
			continue // For example, f may divide by zero at one end of the range.
		case current.y == 0:
			found.add(x)
		case previous.y < 0 && current.y > 0, previous.y > 0 && current.y < 0:
			if root, ok := bisect(f, previous, current); ok {
				found.add(root)
			}
		}
		previous = current
		evaluated = true
	}
	return found, evaluated
}

func isSameRoot(a, b float64) bool {
	return math.Abs(a-b) <= sameRootTolerance*max(math.Abs(a), math.Abs(b))
}

// appendGridPoints gives an empty list the points at which solve samples a function, in increasing order.
func appendGridPoints(points []float64, low, high float64) []float64 {
	width := high - low
	points = append(points, high)
	for i := range gridIntervals {
		points = append(points, low+float64(width*(float64(i)/gridIntervals)))
	}
	distance := width / gridIntervals
	for range pointsNearEnd {
		distance = float64(distance / 2)
		points = append(points, low+distance, high-distance)
	}
	slices.Sort(points)
	return slices.Compact(points)
}

// bisect narrows down a change of sign between two samples of f, and decides whether it is a root. Near a root of a
// continuous function the values on the two sides approach each other. At a pole or a discontinuity they do not, and
// isRoot is false.
func bisect(f func(float64) float64, left, right sample) (x float64, isRoot bool) {
	jump := func() float64 { return math.Abs(left.y - right.y) }
	allowedJump := maxJumpShare * min(jump(), math.MaxFloat64)
	for range maxBisections {
		middle := sampleBetween(f, left.x, right.x)
		cannotNarrow := math.IsNaN(middle.y) || middle.x <= left.x || middle.x >= right.x
		switch {
		case middle.y == 0:
			return middle.x, true
		case cannotNarrow:
			return middle.x, jump() <= max(allowedJump, roundingNoise)
		case (middle.y < 0) == (left.y < 0):
			left = middle
		default:
			right = middle
		}
	}
	return left.x, jump() <= allowedJump
}

// sampleBetween samples f halfway from low to high. A formula may be 0/0 at a single point, so if f has no value there,
// it is sampled a third of the way instead.
func sampleBetween(f func(float64) float64, low, high float64) sample {
	x := low + float64((high-low)/2)
	y := f(x)
	if math.IsNaN(y) {
		x = low + (high-low)/3
		y = f(x)
	}
	return sample{x: x, y: y}
}

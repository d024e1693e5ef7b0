package root

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/portable"
)

// A protocol's formulas can call these functions, so they follow the rules of package portable.

// 1/e is split into the nearest float64 and the remainder, so that x + 1/e keeps its digits for x near −1/e.
const (
	inverseE          = 0.36787944117144233
	inverseERemainder = -1.2428753672788363e-17
)

// nearBranchPoint is the x below which the series about −1/e gives the first guess at W(x).
const nearBranchPoint = -0.25

// These signs select a branch in the series about −1/e.
const (
	principalBranch = 1
	lowerBranch     = -1
)

// LambertW0 returns the principal branch of Lambert's W function: the real solution w ≥ −1 of w·exp(w) = x.
// It is NaN for x below −1/e, except that the float64 nearest to −1/e gives −1. It is +Inf at +Inf.
func LambertW0(x float64) float64 {
	// Below this size, two terms of the Taylor series about 0 are exact to rounding.
	const tiny = 1e-9
	switch {
	case math.IsNaN(x), x < -inverseE:
		return math.NaN()
	case math.Abs(x) < tiny:
		return x - float64(x*x)
	case math.IsInf(x, 1):
		return x
	case x < nearBranchPoint:
		return fromBranchPoint(x, principalBranch)
	}
	return refineByNewton(portable.Log(1+x), x)
}

// LambertWMinus1 returns the lower branch of Lambert's W function: the real solution w ≤ −1 of w·exp(w) = x, for x from
// −1/e to 0. It is −Inf at 0, and NaN outside that range.
func LambertWMinus1(x float64) float64 {
	switch {
	case math.IsNaN(x), x < -inverseE, x > 0:
		return math.NaN()
	case x == 0:
		return math.Inf(-1)
	case x < nearBranchPoint:
		return fromBranchPoint(x, lowerBranch)
	}
	asymptote := logAbs(x) - portable.Log(-logAbs(x))
	return refineByNewton(asymptote, x)
}

// fromBranchPoint returns W(x) on either branch, starting from the series in p = ±√(2(e·x + 1)) about x = −1/e. For a
// small p the series is the answer, because Newton's method would only amplify rounding there.
func fromBranchPoint(x, branchSign float64) float64 {
	const smallP = 0.01
	distance := max(0, (x+inverseE)+inverseERemainder)
	p := branchSign * math.Sqrt(2*math.E*distance)
	w := 0.0
	for _, coefficient := range [...]float64{-221.0 / 8505, 769.0 / 17280, -43.0 / 540, 11.0 / 72, -1.0 / 3, 1, -1} {
		w = float64(p*w) + coefficient
	}
	if math.Abs(p) < smallP {
		return w
	}
	return refineByNewton(w, x)
}

// refineByNewton improves a guess w at W(x). It applies Newton's method to w + ln(w/x) = 0, which unlike w·exp(w) = x
// cannot overflow.
func refineByNewton(w, x float64) float64 {
	const (
		maxIterations = 12
		// Convergence is quadratic, so after a relative step this small, only rounding error is left.
		tolerance = 1e-11
	)
	for range maxIterations {
		step := (w + logRatio(w, x)) * w / (w + 1)
		w -= step
		if math.Abs(step) < tolerance*math.Abs(w) {
			break
		}
	}
	return w
}

// logRatio returns ln(a/b) for numbers of the same sign. It subtracts logarithms, which loses digits, only if the ratio
// is close to overflow or underflow.
func logRatio(a, b float64) float64 {
	if ratio := a / b; ratio > 1e-300 && ratio < 1e300 {
		return portable.Log(ratio)
	}
	return logAbs(a) - logAbs(b)
}

// logAbs returns ln|x|.
func logAbs(x float64) float64 { return portable.Log(math.Abs(x)) }

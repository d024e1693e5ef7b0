package root

import "math"

// 1/e as a float64 and the remainder, so that x + 1/e keeps its digits.
const (
	inverseE     = 0.36787944117144233
	inverseERest = -1.2428753672788363e-17
)

// LambertW0 returns the principal real solution w ≥ −1 of w·exp(w) = x.
// It is NaN for x below −1/e; the float64 nearest −1/e gives −1.
func LambertW0(x float64) float64 {
	switch {
	case !(x >= -inverseE):
		return math.NaN()
	case math.Abs(x) < 1e-9:
		return x - x*x
	case math.IsInf(x, 1):
		return x
	case x < -0.25:
		return fromBranchPoint(x, 1)
	}
	return polish(math.Log1p(x), x)
}

// LambertWMinus1 returns the other real solution, w ≤ −1, for x from −1/e to 0.
// It is −Inf at 0 and NaN outside that range.
func LambertWMinus1(x float64) float64 {
	switch {
	case !(x >= -inverseE && x <= 0):
		return math.NaN()
	case x == 0:
		return math.Inf(-1)
	case x < -0.25:
		return fromBranchPoint(x, -1)
	}
	return polish(logAbs(x)-math.Log(-logAbs(x)), x)
}

// fromBranchPoint sums the series about −1/e. Close to −1/e it is the answer, because
// there iteration would only amplify rounding.
func fromBranchPoint(x, branch float64) float64 {
	p := branch * math.Sqrt(2*math.E*max(0, (x+inverseE)+inverseERest))
	w := -1 + p*(1+p*(-1.0/3+p*(11.0/72+p*(-43.0/540+p*(769.0/17280+p*(-221.0/8505))))))
	if math.Abs(p) < 0.01 {
		return w
	}
	return polish(w, x)
}

// polish applies Newton's method to w + ln(w/x) = 0, which cannot overflow.
func polish(w, x float64) float64 {
	for range 12 {
		logRatio := logAbs(w) - logAbs(x)
		if ratio := w / x; ratio > 1e-300 && ratio < 1e300 {
			logRatio = math.Log(ratio)
		}
		step := (w + logRatio) * w / (w + 1)
		w -= step
		if math.Abs(step) < 1e-11*math.Abs(w) {
			break
		}
	}
	return w
}

// logAbs is right for subnormal x too, unlike math.Log on amd64.
func logAbs(x float64) float64 {
	fraction, exponent := math.Frexp(math.Abs(x))
	return math.Log(fraction) + float64(exponent)*math.Ln2
}

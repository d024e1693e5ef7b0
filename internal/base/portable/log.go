package portable

import "math"

// These describe the bits of a float64.
const (
	oneBits      = 0x3ff0000000000000 // 1
	rootHalfBits = 0x3fe6a09e667f3bcd // √½
	mantissaMask = 1<<52 - 1
	exponentBias = 1023
)

// NegLog returns −ln x for a positive normal x, to a few units in the last place.
//
// With x = 2^k·m and m in [√½, √2), ln m = 2·atanh s for s = (m−1)/(m+1), and ten terms of that series reach the limit
// of float64. The engines' vector kernels repeat these operations in this order.
func NegLog(x float64) float64 {
	shifted := math.Float64bits(x) + (oneBits - rootHalfBits)
	minusK := float64(exponentBias - int64(shifted>>52))
	m := math.Float64frombits(shifted&mantissaMask + rootHalfBits)
	s := (m - 1) / (m + 1)
	z := s * s
	sum := float64(z*(2.0/19)) + 2.0/17
	sum = float64(z*sum) + 2.0/15
	sum = float64(z*sum) + 2.0/13
	sum = float64(z*sum) + 2.0/11
	sum = float64(z*sum) + 2.0/9
	sum = float64(z*sum) + 2.0/7
	sum = float64(z*sum) + 2.0/5
	sum = float64(z*sum) + 2.0/3
	sum = float64(z*sum) + 2
	return float64(minusK*math.Ln2) - float64(s*sum)
}

// Hazard returns −ln(1−p), for p in [0, 1]. That is the rate of a Poisson process that has a point in unit time with
// probability p.
func Hazard(p float64) float64 {
	complement := 1 - p
	switch complement {
	case 1:
		return p
	case 0:
		return math.Inf(1)
	}
	// The quotient undoes the rounding of 1−p.
	return NegLog(complement) * (p / (1 - complement))
}

// Log returns the natural logarithm of x. It is −Inf at 0, and NaN for a negative x.
func Log(x float64) float64 {
	const (
		leastNormal = 0x1p-1022
		scaleBits   = 64 // A subnormal number is normal after so many doublings.
	)
	switch {
	case !(x > 0), math.IsInf(x, 1), x == 1:
		return math.Log(x) // These values are exact.
	case x == math.E:
		return 1
	case x < leastNormal:
		return -NegLog(x*(1<<scaleBits)) - scaleBits*math.Ln2
	}
	return -NegLog(x)
}

// Log2 returns the logarithm of x to the base 2, with the special cases of [Log].
func Log2(x float64) float64 {
	if fraction, exponent := math.Frexp(x); fraction == 0.5 {
		return float64(exponent - 1)
	}
	return Log(x) / math.Ln2
}

// Log10 returns the logarithm of x to the base 10, with the special cases of [Log].
func Log10(x float64) float64 {
	const exactPowers = 22 // Powers of ten up to this one fit a float64, so math.Pow10 rounds at most once.
	logarithm := Log(x) / math.Ln10
	whole := math.Round(logarithm)
	if math.Abs(whole) <= exactPowers && math.Pow10(int(whole)) == x {
		return whole
	}
	return logarithm
}

// LogFactorial returns ln x!, which is ln Γ(x+1), for x > −1. It sums Stirling's series, after raising a small x by
// the recurrence (x+1)! = (x+1)·x!.
func LogFactorial(x float64) float64 {
	const (
		leastForSeries = 20                  // From here on, the first term that is left out is below 2·10⁻¹⁵.
		halfLogTwoPi   = 0.91893853320467274 // ln √(2π)
	)
	raisedBy := 1.0
	for x < leastForSeries {
		x++
		raisedBy *= x
	}
	z := 1 / (x * x)
	series := 1.0/1260 - z/1680
	series = 1.0/360 - float64(z*series)
	series = 1.0/12 - float64(z*series)
	return float64((x+0.5)*Log(x)) - x + halfLogTwoPi + series/x - Log(raisedBy)
}

package variate

import "math"

// These describe the bits of a float64.
const (
	oneBits      = 0x3ff0000000000000 // 1
	rootHalfBits = 0x3fe6a09e667f3bcd // √½
	mantissaMask = 1<<52 - 1
	exponentBias = 1023
)

// negLog returns −ln x for a positive normal x, to a few units in the last place. Unlike math.Log, it gives the same
// bits on every processor. Each float64(a*b) stops the compiler from fusing the product with a sum.
//
// With x = 2^k·m and m in [√½, √2), ln m = 2·atanh s for s = (m−1)/(m+1), and ten terms of that series reach the limit
// of float64. The vector kernels repeat these operations in this order.
func negLog(x float64) float64 {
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
	return negLog(complement) * (p / (1 - complement))
}

// ExpNeg returns e^(−x) for x ≥ 0, to 13 digits, and 0 where that is below 10⁻³⁰⁰. Unlike math.Exp, it gives the same
// bits on every processor. It takes out the powers of two, and sums 18 terms of the Taylor series for the remainder.
func ExpNeg(x float64) float64 {
	if x > 690 {
		return 0
	}
	halvings := math.Floor(x / math.Ln2)
	remainder := x - float64(halvings*math.Ln2)
	sum := 1.0
	for k := 18.0; k > 0; k-- {
		sum = 1 - sum*remainder/k
	}
	return math.Ldexp(sum, -int(halvings))
}

// oneLessExpNeg returns 1 − e^(−x) for x ≥ 0, to 13 digits. For a small x that difference would lose its digits, so ten
// terms of its Taylor series are summed, which is also several times as quick as ExpNeg.
func oneLessExpNeg(x float64) float64 {
	if x > 0.25 {
		return 1 - ExpNeg(x)
	}
	sum := 1.0/362880 - float64(x*(1.0/3628800))
	sum = 1.0/40320 - float64(x*sum)
	sum = 1.0/5040 - float64(x*sum)
	sum = 1.0/720 - float64(x*sum)
	sum = 1.0/120 - float64(x*sum)
	sum = 1.0/24 - float64(x*sum)
	sum = 1.0/6 - float64(x*sum)
	sum = 1.0/2 - float64(x*sum)
	sum = 1 - float64(x*sum)
	return float64(x * sum)
}

// toUniform maps the top 52 bits of a word to the midpoints of an even grid on (0, 1).
func toUniform(word uint64) float64 {
	return math.Float64frombits(word>>12|oneBits) - (1 - 0x1p-53)
}

// TimesPower returns factor·base^exponent for an exponent ≥ 0, by repeated squaring. Unlike math.Pow, it gives the same
// bits on every processor.
func TimesPower(factor, base float64, exponent int64) float64 {
	for ; exponent > 0; exponent >>= 1 {
		if exponent&1 == 1 {
			factor *= base
		}
		base *= base
	}
	return factor
}

package portable

import "math"

// taylorTerms has 1/k! for k from 13 down to 2.
var taylorTerms = [...]float64{
	1.0 / 6227020800, 1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320,
	1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 1.0 / 2,
}

// Exp returns e^x, to about one unit in the last place. It takes out the powers of two, and sums the Taylor series
// for a remainder of at most (ln 2)/2.
func Exp(x float64) float64 {
	const (
		beyondRange = 750 // Past this size of x, the result is 0 or +Inf.
		// The head of ln 2 has few enough bits for its multiples to be exact.
		ln2Head = 0x1.62e42feep-1
		ln2Tail = math.Ln2 - ln2Head
	)
	switch {
	case !(math.Abs(x) < beyondRange):
		return math.Exp(x)
	case x == 1:
		return math.E
	}
	doublings := math.Floor(float64(x*math.Log2E) + 0.5)
	remainder := x - float64(doublings*ln2Head) - float64(doublings*ln2Tail)
	sum := 0.0
	for _, term := range &taylorTerms {
		sum = float64(sum*remainder) + term
	}
	return math.Ldexp(1+(remainder+float64(remainder*remainder*sum)), int(doublings))
}

// Pow returns x^y, with the special cases of math.Pow.
func Pow(x, y float64) float64 {
	whole := math.Floor(y)
	switch {
	case x == 2 && y == whole && math.Abs(y) < exponentBias:
		return math.Float64frombits(uint64(exponentBias+int64(y)) << 52)
	case y == whole, !(x > 0), math.IsInf(x, 1), math.IsNaN(y):
		// For a whole power math.Pow only multiplies, and its special cases are exact.
		return math.Pow(x, y)
	case y < 0:
		return 1 / Pow(x, -y)
	case y-whole == 0.5:
		return math.Sqrt(x) * math.Pow(x, whole)
	}
	nearest := math.Round(y)
	return wholeIfNear(float64(Exp((y-nearest)*Log(x)) * math.Pow(x, nearest)))
}

// wholeIfNear rounds a positive power to a whole number, if that is within the error of [Pow].
func wholeIfNear(power float64) float64 {
	const relativeError = 4e-15
	whole := math.Round(power)
	if math.Abs(power-whole) <= relativeError*whole {
		return whole
	}
	return power
}

// TimesPower returns factor·base^exponent for an exponent ≥ 0, by repeated squaring.
func TimesPower(factor, base float64, exponent int64) float64 {
	for ; exponent > 0; exponent >>= 1 {
		if exponent&1 == 1 {
			factor *= base
		}
		base *= base
	}
	return factor
}

package variate

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/portable"
)

// oneBits is the float64 1, as bits.
const oneBits = 0x3ff0000000000000

// negLog is [portable.NegLog], whose operations the vector kernels repeat.
func negLog(x float64) float64 { return portable.NegLog(x) }

// Hazard is [portable.Hazard].
func Hazard(p float64) float64 { return portable.Hazard(p) }

// TimesPower is [portable.TimesPower].
func TimesPower(factor, base float64, exponent int64) float64 {
	return portable.TimesPower(factor, base, exponent)
}

// ExpNeg returns e^(−x) for x ≥ 0, and 0 where that is below 10⁻³⁰⁰.
func ExpNeg(x float64) float64 {
	if x > 690 {
		return 0
	}
	return portable.Exp(-x)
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

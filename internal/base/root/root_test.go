package root

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestLastFindsTheLastBitAtAnyScale(t *testing.T) {
	for _, threshold := range []float64{0, math.SmallestNonzeroFloat64, 1e-300, 0.1, 7, math.MaxFloat64, math.Inf(1)} {
		calls := 0
		got := Last(0, math.Inf(1), func(x float64) bool {
			calls++
			return x <= threshold
		})
		assert.Equal(t, math.Float64bits(threshold), math.Float64bits(got), threshold)
		assert.LessOrEqual(t, calls, 64, threshold)
	}
}

func TestLastStaysInItsRange(t *testing.T) {
	always := func(float64) bool { return true }
	never := func(float64) bool { return false }
	assert.Zero(t, Last(2, 3, always)-3)
	assert.Zero(t, Last(2, 3, never)-2)
	assert.Zero(t, Last(math.Copysign(0, -1), 3, always)-3, "from −0")
}

// The values of w reach the Taylor series, the series about −1/e, and Newton's method from each first guess.
func TestLambertWInvertsItsDefinition(t *testing.T) {
	for _, w := range []float64{-700, -30, -3, -1.5, -1.005, -0.995, -0.5, -0.1, -1e-10, 1e-10, 1, 50, 700} {
		branch := LambertW0
		if w < -1 {
			branch = LambertWMinus1
		}
		assert.Less(t, math.Abs(branch(w*math.Exp(w))/w-1), 1e-12, w)
	}
}

func TestLambertWMinus1OfASubnormalNumber(t *testing.T) {
	// Taking logarithms of w·exp(w) = −2^−1074 gives w + ln(−w) = −1074·ln 2.
	w := LambertWMinus1(-math.SmallestNonzeroFloat64)
	assert.Less(t, math.Abs(w+math.Log(-w)+1074*math.Ln2), 1e-10)
}

func TestLambertWAtAndBeyondTheEndsOfItsDomain(t *testing.T) {
	assert.Zero(t, LambertW0(-1/math.E)+1)
	assert.Zero(t, LambertWMinus1(-1/math.E)+1)
	assert.True(t, math.IsInf(LambertW0(math.Inf(1)), 1))
	assert.True(t, math.IsInf(LambertWMinus1(0), -1))
	assert.True(t, math.IsNaN(LambertWMinus1(0.1)))
	for _, x := range []float64{-0.37, math.Inf(-1), math.NaN()} {
		assert.True(t, math.IsNaN(LambertW0(x)), x)
		assert.True(t, math.IsNaN(LambertWMinus1(x)), x)
	}
}

package portable_test

import (
	"hash/fnv"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/portable"
)

func TestTheFunctionsAgreeWithThoseOfPackageMath(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	isNear := func(want, got, tolerance float64) bool { return math.Abs(got-want) <= tolerance*math.Abs(want) }
	for range 5000 {
		x := 1400*random.Float64() - 700
		positive := math.Exp(x / 10)
		y := 8*random.Float64() - 4
		logGamma, _ := math.Lgamma(math.Abs(x) + 3)
		require.True(t, isNear(math.Exp(x), portable.Exp(x), 5e-16), "exp(%v)", x)
		require.True(t, isNear(math.Log(positive), portable.Log(positive), 1e-15), "ln(%v)", positive)
		require.True(t, isNear(math.Log10(positive), portable.Log10(positive), 1e-15), "log10(%v)", positive)
		require.True(t, isNear(math.Log(positive)/math.Ln2, portable.Log2(positive), 1e-15), "log2(%v)", positive)
		require.True(t, isNear(math.Pow(positive, y), portable.Pow(positive, y), 3e-14), "%v^%v", positive, y)
		require.True(t, isNear(logGamma, portable.LogFactorial(math.Abs(x)+2), 1e-13), "(%v+2)!", x)
	}
}

func TestWholeResultsAreExact(t *testing.T) {
	var want, got []float64
	expect := func(value, result float64) {
		want = append(want, value)
		got = append(got, result)
	}
	for k := -1074; k <= 1023; k++ {
		expect(math.Ldexp(1, k), portable.Pow(2, float64(k)))
		expect(float64(k), portable.Log2(math.Ldexp(1, k)))
	}
	for k := -22; k <= 22; k++ {
		power, err := strconv.ParseFloat("1e"+strconv.Itoa(k), 64)
		require.NoError(t, err)
		expect(float64(k), portable.Log10(power))
	}
	for n := 1.0; n <= 1000; n++ {
		expect(n, portable.Pow(n*n*n, 1.0/3))
		expect(n*n*n, portable.Pow(n*n, 1.5))
		expect(n, portable.Pow(n*n*n*n, 0.25))
	}
	expect(1, portable.Exp(0))
	expect(1, portable.Log(portable.Exp(1)))
	expect(0, portable.Exp(math.Inf(-1)))
	expect(math.Inf(1), portable.Exp(710))
	expect(math.Inf(-1), portable.Log2(0))
	assert.Equal(t, want, got)
	assert.True(t, math.IsNaN(portable.Log(-1)) && math.IsNaN(portable.Pow(-8, 1.0/3)))
	assert.InEpsilon(t, -1074*math.Ln2, portable.Log(math.SmallestNonzeroFloat64), 1e-15)
}

// The digest was taken on amd64 without fused arithmetic. Another processor must give the same.
func TestTheBitsAreFrozen(t *testing.T) {
	digest := fnv.New64a()
	for i := 1.0; i <= 500; i++ {
		x := i / 37
		for _, value := range []float64{
			portable.Exp(x), portable.Exp(-x), portable.Log(x), portable.Log2(x), portable.Log10(x),
			portable.Pow(x, 2.3), portable.Pow(x, -7), portable.LogFactorial(x),
		} {
			_, _ = digest.Write(strconv.AppendUint(nil, math.Float64bits(value), 16)) // A hash cannot fail.
		}
	}
	assert.Equal(t, "a3652a9b66d9cce7", strconv.FormatUint(digest.Sum64(), 16))
}

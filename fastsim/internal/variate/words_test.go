package variate

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestFillingMakesTheDrawsOfSingleCalls(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var bulk, single Words
		seed := rapid.Uint64().Draw(t, "seed")
		bulk.Rekey(seed, 0, ForJitter)
		single.Rekey(seed, 0, ForJitter)
		for range 6 {
			// An odd count of halves leaves the next uniform variate astride two batches.
			bound := rapid.SampledFrom([]uint32{3, 8, math.MaxUint32 / 3 * 2}).Draw(t, "bound")
			integers := make([]uint32, rapid.IntRange(0, 600).Draw(t, "integers"))
			uniforms := make([]float64, rapid.IntRange(0, 300).Draw(t, "uniforms"))
			bulk.FillBelow(integers, bound)
			bulk.FillUniform(uniforms)
			wantIntegers, wantUniforms := make([]uint32, len(integers)), make([]float64, len(uniforms))
			for i := range wantIntegers {
				wantIntegers[i] = uint32(single.Below(int64(bound)))
			}
			for i := range wantUniforms {
				wantUniforms[i] = single.Uniform()
			}
			require.Equal(t, wantIntegers, integers)
			require.Equal(t, wantUniforms, uniforms)
		}
	})
}

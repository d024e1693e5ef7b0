package variate

import (
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"
)

func TestLogarithmsMatchTheStandardLibrary(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.Float64Range(1e-300, 0.999999).Draw(t, "x")
		require.Less(t, math.Abs(negLog(x)/-math.Log(x)-1), 1e-15)
		require.Less(t, math.Abs(Hazard(x)/-math.Log1p(-x)-1), 1e-15)
		require.Less(t, math.Abs(ExpNeg(690*x)/math.Exp(-690*x)-1), 1e-12)
	})
}

// fitsDistribution applies the Dvoretzky–Kiefer–Wolfowitz bound, at 10⁻⁶.
func fitsDistribution(t *testing.T, draw func() int64, cdf func(x float64) float64) {
	t.Helper()
	const samples = 40_000
	seen, low, high := map[int64]float64{}, int64(math.MaxInt64), int64(0)
	for range samples {
		x := draw()
		seen[x]++
		low, high = min(low, x), max(high, x)
	}
	var upTo float64
	for x := low; x <= high; x++ {
		upTo += seen[x] / samples
		require.Less(t, math.Abs(upTo-cdf(float64(x))), math.Sqrt(math.Log(2e6)/(2*samples)), "at %d", x)
	}
}

func TestVariatesFollowTheirDistributions(t *testing.T) {
	var s Stream
	s.Rekey(1, 0, ForRareDraws)
	for _, b := range []distuv.Binomial{{N: 9, P: 0.3}, {N: 1000, P: 0.99}, {N: 1e8, P: 1e-7}} {
		fitsDistribution(t, func() int64 { return s.Binomial(int64(b.N), b.P) }, b.CDF)
	}
	for _, k := range []int64{1, 4, 17, 300, 950, 1000} {
		const n = 1000
		subsets := func(n int64) float64 {
			count, _ := new(big.Int).Binomial(n, k).Float64()
			return count
		}
		fitsDistribution(t, func() int64 { return s.MinOfSubset(k, n) },
			func(x float64) float64 { return 1 - subsets(n-1-int64(x))/subsets(n) })
	}
	g := Gaps{Scale: 1 / Hazard(0.05)}
	g.Rekey(1, 0, ForArrivals)
	fitsDistribution(t, g.Next, func(x float64) float64 { return 1 - math.Pow(0.95, x+1) })
}

func TestBetasFollowTheirDistributions(t *testing.T) {
	for _, want := range []distuv.Beta{
		{Alpha: 1, Beta: 1}, {Alpha: 3, Beta: 4}, {Alpha: 0.1, Beta: 2.5}, {Alpha: 1000, Beta: 700},
	} {
		for _, slots := range []int64{7, 1000} {
			betas := NewBetas(want.Alpha, want.Beta, slots, 100) // so only the first has a table
			betas.Rekey(1, 0, ForArrivals)
			fitsDistribution(t, betas.Next, func(x float64) float64 { return want.CDF((x + 1) / float64(slots)) })
		}
	}
}

func TestBatchesHoldTheLibrarysWords(t *testing.T) {
	for seed := range uint64(20) {
		library, bulk := new(Stream), new(bulkStream)
		library.Rekey(seed, 3, ForSenders)
		bulk.rekey(seed, 3, ForSenders)
		for range 3 {
			var want, got batch
			for i := range want {
				want[i] = library.Next()
			}
			bulk.fill(&got)
			require.Equal(t, want, got)
		}
	}
}

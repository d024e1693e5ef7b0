package fastsim

import (
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"
)

func TestSlotsAllocateNothing(t *testing.T) {
	for name, config := range map[string]Config{
		"skipping":  {Network: Network{Nodes: 10, Load: 0.1, Q: 0.2, Cutoff: 1}},
		"masking":   {Network: Network{Nodes: 1000, Load: 0.3, Q: 0.001, Cutoff: 1}},
		"booking":   {Network: Network{Nodes: 50, Load: 0.3, Q: 0.6, Cutoff: Infinite}},
		"deep":      {Network: Network{Nodes: 50, Load: 0.3, Q: 0.99, Cutoff: Infinite}},
		"collapsed": {Network: Network{Nodes: 1000, Load: 0.3, Q: 0.5, Cutoff: 3}, Start: Start{Backlog: 10}},
		"observed":  {Network: Network{Nodes: 50, Load: 0.3, Q: 0.2, Cutoff: 2}, Observe: Observe{Delays: true, Phases: true, Streaks: true, Threshold: 1}},
		"lossy":     {Network: Network{Nodes: 50, Load: 0.5, Q: 0.2, Cutoff: 2, Q0: 0.5, Buffer: 8, MaxAttempts: 5}},
	} {
		config.Slots = 1_000_000
		e, ctx := newEngine(config), t.Context()
		e.begin(0)
		assert.Zero(t, testing.AllocsPerRun(1, func() {
			if _, err := e.advance(ctx, 500_000, func(int64) {}); err != nil {
				t.Error(err)
			}
		}), name)
	}
}

func TestAuditFindsALostPacket(t *testing.T) {
	e := newEngine(Config{Network: Network{Nodes: 5, Q: 0.5, Cutoff: 2}, Start: Start{Backlog: 3}})
	e.begin(0)
	require.NoError(t, e.audit())
	e.queue[2]--
	require.ErrorContains(t, e.audit(), "the queues hold 14 packets")
}

func TestLogarithmsMatchTheStandardLibrary(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.Float64Range(1e-300, 0.999999).Draw(t, "x")
		require.Less(t, math.Abs(negLog(x)/-math.Log(x)-1), 1e-15)
		require.Less(t, math.Abs(hazard(x)/-math.Log1p(-x)-1), 1e-15)
	})
}

func TestDivisorIsExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.Int64Range(1, 1e8).Draw(t, "n")
		multiple := rapid.Int64Range(1, 1<<62/n).Draw(t, "quotient") * n
		for _, x := range []int64{multiple - 1, multiple} {
			require.Equal(t, x/n, newDivisor(int(n)).divide(x))
		}
	})
}

func TestDelayBinsAreNarrow(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		delay, h := rapid.Int64Range(1, 2e15).Draw(t, "delay"), newHistogram()
		h.add(delay)
		bin := h.bins()[0]
		require.True(t, bin.Low <= delay && delay <= bin.High && 128*(bin.High-bin.Low) < bin.Low, bin)
		require.True(t, delay >= 256 || bin.Low == bin.High, bin)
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
	var s stream
	s.rekey(1, 0, forRareDraws)
	for _, b := range []distuv.Binomial{{N: 9, P: 0.3}, {N: 1000, P: 0.99}, {N: 1e8, P: 1e-7}} {
		fitsDistribution(t, func() int64 { return s.binomial(int64(b.N), b.P) }, b.CDF)
	}
	for _, k := range []int64{1, 4, 300} {
		const n = 1000
		subsets := func(n int64) float64 {
			count, _ := new(big.Int).Binomial(n, k).Float64()
			return count
		}
		fitsDistribution(t, func() int64 { return s.firstOfSubset(k, n) },
			func(x float64) float64 { return 1 - subsets(n-1-int64(x))/subsets(n) })
	}
	g := gaps{scale: 1 / hazard(0.05)}
	g.rekey(1, 0, forArrivals)
	fitsDistribution(t, g.next, func(x float64) float64 { return 1 - math.Pow(0.95, x+1) })
}

func TestAQueueDoesNotWrap(t *testing.T) {
	e := newEngine(Config{Network: Network{Nodes: 2, Load: 2, Q: 0.999, Cutoff: 1}, Start: Start{Backlog: math.MaxUint32 - 1_000_000}})
	e.begin(0)
	_, err := e.advance(t.Context(), 2_000_000, func(int64) {})
	require.ErrorContains(t, err, "a queue would exceed")
}

package infer

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestMeanMatchesATableOfStudentsT(t *testing.T) {
	e := Mean([]float64{1, 2, 3, 4, 5})
	assert.Less(t, math.Abs(e.HalfWidth(0.05)-2.776445*math.Sqrt(0.5)), 1e-6)
	assert.True(t, math.IsNaN(Mean([]float64{1}).HalfWidth(0.05)))
}

func TestIntervalsCoverAtTheirLevel(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(n int, mean, spread float64) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = mean + spread*random.NormFloat64()
		}
		return values
	}
	// Each function draws fresh data, and returns an estimate whose true value is zero.
	for name, estimateZero := range map[string]func() Estimate{
		"ratio": func() Estimate {
			var rows [][]float64
			for _, x := range draw(12, 10, 1) {
				rows = append(rows, []float64{3*x + random.NormFloat64(), x})
			}
			e := Ratio(rows)
			e.Mean -= 3
			return e
		},
		"difference": func() Estimate { return Difference(Mean(draw(8, 1, 5)), Mean(draw(30, 1, 1))) },
		"ranks": func() Estimate {
			e := Exceeds(draw(30, 0, 1), draw(20, 0, 1))
			e.Mean -= 0.5
			return e
		},
	} {
		const trials = 4000
		misses := 0.0
		for range trials {
			if estimateZero().Nonzero(0.05) {
				misses++
			}
		}
		assert.InDelta(t, 0.05, misses/trials, 4*math.Sqrt(0.05*0.95/trials), name)
	}
}

// The values have mean 3 and sample variance 2.5. For a mean, the jackknife's error is the usual s/√n.
func TestEveryRouteToAMeanAgrees(t *testing.T) {
	var running Running
	var rows [][]float64
	for _, value := range []float64{1, 2, 3, 4, 5} {
		running.Add(value)
		rows = append(rows, []float64{value, 1})
	}
	for name, got := range map[string]Estimate{"running": running.Estimate(), "jackknife": Ratio(rows)} {
		assert.Less(t, math.Abs(got.Mean-3), 1e-12, name)
		assert.Less(t, math.Abs(got.StdErr-math.Sqrt(2.5/5)), 1e-12, name)
		assert.Zero(t, got.Freedom-4, name)
	}
}

package infer_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/internal/infer"
)

// A count is 10 + 3·control + noise of 0.1, so a fit should find 10 with the noise's error
// alone. A constant control and a repeated one must do no harm.
func TestAFitLeavesOnlyTheUnexplainedNoise(t *testing.T) {
	const trials, rows, unit = 1000, 128, 8
	random := rand.New(rand.NewPCG(1, 2))
	var covered, squaredError float64
	for range trials {
		control, count, ones := make([]float64, rows), make([]float64, rows), make([]float64, rows)
		for i := range control {
			control[i], ones[i] = random.NormFloat64(), 1
			count[i] = 10 + 3*control[i] + 0.1*random.NormFloat64()
		}
		got := infer.NewFit([][]float64{control, make([]float64, rows), control}, [][]float64{count, ones}, unit).Ratio(0, 1)
		if math.Abs(got.Mean-10) < got.HalfWidth(0.05) {
			covered++
		}
		squaredError += (got.Mean - 10) * (got.Mean - 10)
	}
	assert.InDelta(t, 0.95, covered/trials, 0.025)
	assert.InEpsilon(t, 0.1/math.Sqrt(rows), math.Sqrt(squaredError/trials), 0.1)
}

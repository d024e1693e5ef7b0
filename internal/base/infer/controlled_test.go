package infer_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/internal/base/infer"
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

// Two controls differ by a rare event less its expectation. Whether the rows have that event
// once or never, the error should stay near that of the noise, 0.1/√256.
func TestARareEventBetweenTwoControlsDoesNoHarm(t *testing.T) {
	const rows, unit, noiseError = 256, 16, 0.1 / 16
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range 40 {
		common, withRare, count, ones := make([]float64, rows), make([]float64, rows), make([]float64, rows), make([]float64, rows)
		for i := range common {
			common[i], ones[i] = random.NormFloat64(), 1
			withRare[i] = common[i] - (1+0.1*random.NormFloat64())/rows
			count[i] = 10 + 3*common[i] + 0.1*random.NormFloat64()
		}
		withRare[0] += float64(trial % 2)
		got := infer.NewFit([][]float64{common, withRare}, [][]float64{count, ones}, unit).Ratio(0, 1)
		assert.Less(t, got.StdErr, 2*noiseError, trial)
		assert.Less(t, math.Abs(got.Mean-10), 5*noiseError, trial)
	}
}

// A control that changes slowly within each unit strays from zero by many times the error
// that independent rows would give it. It is still a good control, and must be kept.
func TestAControlThatChangesSlowlyIsKept(t *testing.T) {
	const rows, unit, noiseError = 1024, 64, 0.1 / 32
	random := rand.New(rand.NewPCG(5, 6))
	for trial := range 40 {
		control, count, ones := make([]float64, rows), make([]float64, rows), make([]float64, rows)
		var level float64
		for i := range control {
			if i%unit == 0 {
				level = random.NormFloat64()
			}
			control[i], ones[i] = level+0.3*random.NormFloat64(), 1
			count[i] = 10 + 3*control[i] + 0.1*random.NormFloat64()
		}
		got := infer.NewFit([][]float64{control}, [][]float64{count, ones}, unit).Ratio(0, 1)
		assert.Less(t, got.StdErr, 2*noiseError, trial)
		assert.Less(t, math.Abs(got.Mean-10), 5*noiseError, trial)
	}
}

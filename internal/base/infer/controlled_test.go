package infer_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/internal/base/infer"
)

// In these tests a count is trueMean + 3·control + noise. A fit should find trueMean with the error of the noise alone.
const (
	trueMean    = 10
	noiseStdDev = 0.1
)

func drawCount(random *rand.Rand, control float64) float64 {
	return trueMean + 3*control + noiseStdDev*random.NormFloat64()
}

// fitWithOnes fits a count and a column of ones, so that the ratio of count 0 to count 1 is the first count's mean.
func fitWithOnes(count []float64, blockRows int, controls ...[]float64) *infer.Fit {
	ones := slices.Repeat([]float64{1}, len(count))
	return infer.NewFit(controls, [][]float64{count, ones}, blockRows)
}

func assertErrorIsNearTheNoise(t *testing.T, got infer.Estimate, rows, trial int) {
	t.Helper()
	noiseError := noiseStdDev / math.Sqrt(float64(rows))
	assert.Less(t, got.StdErr, 2*noiseError, trial)
	assert.Less(t, math.Abs(got.Mean-trueMean), 5*noiseError, trial)
}

// A constant control and a repeated control are included, and must do no harm.
func TestAFitLeavesOnlyTheUnexplainedNoise(t *testing.T) {
	const trials, rows, blockRows = 1000, 128, 8
	random := rand.New(rand.NewPCG(1, 2))
	constant := make([]float64, rows)
	var covered, squaredError float64
	for range trials {
		control := make([]float64, rows)
		count := make([]float64, rows)
		for i := range rows {
			control[i] = random.NormFloat64()
			count[i] = drawCount(random, control[i])
		}
		got := fitWithOnes(count, blockRows, control, constant, control).Ratio(0, 1)
		miss := got.Mean - trueMean
		if math.Abs(miss) < got.HalfWidth(0.05) {
			covered++
		}
		squaredError += miss * miss
	}
	assert.InDelta(t, 0.95, covered/trials, 0.025)
	assert.InEpsilon(t, noiseStdDev/math.Sqrt(rows), math.Sqrt(squaredError/trials), 0.1)
}

// Two controls differ by a rare event less its expectation. The rows have that event once in odd trials, and never in
// even trials.
func TestARareEventBetweenTwoControlsDoesNoHarm(t *testing.T) {
	const rows, blockRows = 256, 16
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range 40 {
		common := make([]float64, rows)
		withRareEvent := make([]float64, rows)
		count := make([]float64, rows)
		for i := range rows {
			common[i] = random.NormFloat64()
			withRareEvent[i] = common[i] - (1+0.1*random.NormFloat64())/rows
			count[i] = drawCount(random, common[i])
		}
		withRareEvent[0] += float64(trial % 2)
		got := fitWithOnes(count, blockRows, common, withRareEvent).Ratio(0, 1)
		assertErrorIsNearTheNoise(t, got, rows, trial)
	}
}

// The mean of a control that changes slowly within each block strays from zero by many times the error that independent
// rows would give. It is still a good control, and must be kept.
func TestAControlThatChangesSlowlyIsKept(t *testing.T) {
	const rows, blockRows = 1024, 64
	random := rand.New(rand.NewPCG(5, 6))
	for trial := range 40 {
		control := make([]float64, rows)
		count := make([]float64, rows)
		var blockLevel float64
		for i := range rows {
			if i%blockRows == 0 {
				blockLevel = random.NormFloat64()
			}
			control[i] = blockLevel + 0.3*random.NormFloat64()
			count[i] = drawCount(random, control[i])
		}
		assertErrorIsNearTheNoise(t, fitWithOnes(count, blockRows, control).Ratio(0, 1), rows, trial)
	}
}

// Without controls, the residuals of this count about its mean of 10 are −1, −1, +1 and +1.
func TestRowVarianceOfAHandMadeCount(t *testing.T) {
	fit := fitWithOnes([]float64{9, 9, 11, 11}, 1)
	for batchRows, want := range map[int]float64{
		0: 4.0 / 3 / 100, // The jackknife gives the sample variance.
		1: 4.0 / 3 / 100,
		2: 8.0 / 3 / 100, // The batches sum to −2 and +2.
	} {
		assert.Less(t, math.Abs(fit.RowVariance(0, 1, batchRows)-want), 1e-12, batchRows)
	}
}

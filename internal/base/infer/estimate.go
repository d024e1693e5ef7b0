package infer

import (
	"math"

	"github.com/montanaflynn/stats"
	"gonum.org/v1/gonum/stat/distuv"
)

// normalFreedom is the number of degrees of freedom above which Student's t distribution is taken to be normal.
const normalFreedom = 1e5

// Estimate is an estimated value with its standard error.
type Estimate struct {
	Mean    float64
	StdErr  float64 // 0 if the value is exact, and NaN if there are too few data for an interval
	Freedom float64 // the degrees of freedom of StdErr; +Inf if the variance is known
}

// HalfWidth returns half the width of the two-sided Student's t interval that misses the true value with probability
// alpha. It is 0 for an exact value, and NaN if the standard error is NaN.
func (e Estimate) HalfWidth(alpha float64) float64 {
	switch {
	case e.StdErr == 0 || math.IsNaN(e.StdErr):
		return e.StdErr
	case e.Freedom > normalFreedom:
		return -e.StdErr * distuv.UnitNormal.Quantile(alpha/2)
	}
	return -e.StdErr * studentsQuantile(alpha/2, e.Freedom)
}

// Nonzero reports whether the estimate differs from zero by a two-sided t test at the significance level alpha. It is
// false if the estimate has no interval.
func (e Estimate) Nonzero(alpha float64) bool { return math.Abs(e.Mean) > e.HalfWidth(alpha) }

// Mean estimates the expectation of independent values by their mean, with the standard error s/√n. With fewer than two
// values the standard error is NaN.
func Mean(values []float64) Estimate {
	// The only error is for an empty sample, and the NaN that comes with it says as much.
	mean, _ := stats.Mean(values)
	variance, _ := stats.SampleVariance(values)
	n := float64(len(values))
	return Estimate{Mean: mean, StdErr: math.Sqrt(variance / n), Freedom: n - 1}
}

// Running computes [Mean] for values that arrive one at a time, by Welford's method. The zero value is ready to use.
type Running struct {
	count, mean       float64
	squaredDeviations float64 // the sum of the squared differences from the mean
}

// Add includes one more value.
func (r *Running) Add(value float64) {
	r.count++
	deviation := value - r.mean
	r.mean += deviation / r.count
	r.squaredDeviations += deviation * (value - r.mean)
}

// Estimate returns the mean of the values that were added so far, with its standard error.
func (r Running) Estimate() Estimate {
	variance := r.squaredDeviations / (r.count - 1)
	return Estimate{Mean: r.mean, StdErr: math.Sqrt(variance / r.count), Freedom: r.count - 1}
}

// Package infer holds the statistics of independent replications. It knows
// nothing of Aloha.
package infer

import (
	"math"

	"github.com/montanaflynn/stats"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// Estimate is a value with its standard error. With no StdErr it is exact, and
// with a NaN one it has no interval.
type Estimate struct {
	Mean, StdErr float64
	Freedom      float64 // degrees of freedom; +Inf for a known variance
}

// HalfWidth returns half the width of Student's interval, which misses the true
// value with probability alpha.
func (e Estimate) HalfWidth(alpha float64) float64 {
	switch {
	case e.StdErr == 0 || math.IsNaN(e.StdErr):
		return e.StdErr
	case e.Freedom > 1e5:
		return -e.StdErr * distuv.UnitNormal.Quantile(alpha/2)
	}
	return -e.StdErr * distuv.StudentsT{Sigma: 1, Nu: e.Freedom}.Quantile(alpha/2)
}

// Nonzero reports whether the interval at alpha leaves out zero.
func (e Estimate) Nonzero(alpha float64) bool { return math.Abs(e.Mean) > e.HalfWidth(alpha) }

// Mean estimates the expectation of independent values.
func Mean(values []float64) Estimate {
	// Too few values give NaN, which is what the errors would say.
	mean, _ := stats.Mean(values)
	variance, _ := stats.SampleVariance(values)
	n := float64(len(values))
	return Estimate{mean, math.Sqrt(variance / n), n - 1}
}

// Pooled estimates a smooth function of the column means of rows, one row for
// each replication. Its error is the jackknife's.
func Pooled(rows [][]float64, statistic func(means []float64) float64) Estimate {
	n := float64(len(rows))
	totals := make([]float64, len(rows[0]))
	for _, row := range rows {
		floats.Add(totals, row)
	}
	means, without := make([]float64, len(totals)), make([]float64, len(rows))
	for i, row := range rows {
		floats.Scale(1/(n-1), floats.SubTo(means, totals, row))
		without[i] = statistic(means)
	}
	for i, total := range totals {
		means[i] = total / n
	}
	return Jackknife(statistic(means), without)
}

// Jackknife takes a statistic of all the data, and its values without each group in turn.
func Jackknife(whole float64, without []float64) Estimate {
	freedom := float64(len(without) - 1)
	return Estimate{whole, freedom * Mean(without).StdErr, freedom}
}

// Ratio estimates the pooled ratio of the first column of rows to the second.
func Ratio(rows [][]float64) Estimate {
	return Pooled(rows, func(means []float64) float64 { return means[0] / means[1] })
}

// Difference estimates a − b for independent estimates, by Welch's method.
func Difference(a, b Estimate) Estimate {
	va, vb := a.StdErr*a.StdErr, b.StdErr*b.StdErr
	return Estimate{a.Mean - b.Mean, math.Sqrt(va + vb), (va + vb) * (va + vb) / (va*va/a.Freedom + vb*vb/b.Freedom)}
}

// Exceeds estimates the probability that a value like those in a exceeds one
// like those in b. Its error is that of the Mann–Whitney test, so comparing it
// with 1/2 assumes nothing about the tails.
func Exceeds(a, b []float64) Estimate {
	var wins float64
	for _, x := range a {
		for _, y := range b {
			switch {
			case x > y:
				wins++
			case x == y:
				wins += 0.5
			}
		}
	}
	m, n := float64(len(a)), float64(len(b))
	return Estimate{wins / (m * n), math.Sqrt((m + n + 1) / (12 * m * n)), math.Inf(1)}
}

// Running is Mean for values that come one at a time, by Welford's method.
type Running struct{ count, mean, squares float64 }

// Add takes a value.
func (r *Running) Add(value float64) {
	r.count++
	step := value - r.mean
	r.mean += step / r.count
	r.squares += step * (value - r.mean)
}

// Estimate returns that of the values so far.
func (r Running) Estimate() Estimate {
	return Estimate{r.mean, math.Sqrt(r.squares / (r.count - 1) / r.count), r.count - 1}
}

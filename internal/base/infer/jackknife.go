package infer

import (
	"gonum.org/v1/gonum/floats"
)

// Jackknife returns a statistic with its jackknife standard error. It takes the statistic of all the data, and the g
// values θᵢ that the statistic has when each of g independent groups is left out in turn. The variance is
// (g−1)/g · Σ(θᵢ − mean θ)², with g − 1 degrees of freedom. The statistic is not corrected for bias.
func Jackknife(ofAllData float64, leaveOneOut []float64) Estimate {
	freedom := float64(len(leaveOneOut) - 1)
	return Estimate{Mean: ofAllData, StdErr: freedom * Mean(leaveOneOut).StdErr, Freedom: freedom}
}

// Pooled estimates a smooth function of the column means of rows, where each row is an independent replication. There
// must be at least one row. The standard error is that of a jackknife over the rows. The statistic must not keep its
// argument, which is reused.
func Pooled(rows [][]float64, statistic func(means []float64) float64) Estimate {
	n := float64(len(rows))
	totals := make([]float64, len(rows[0]))
	for _, row := range rows {
		floats.Add(totals, row)
	}

	means := make([]float64, len(totals))
	leaveOneOut := make([]float64, len(rows))
	for i, row := range rows {
		floats.SubTo(means, totals, row)
		floats.Scale(1/(n-1), means)
		leaveOneOut[i] = statistic(means)
	}
	for i, total := range totals {
		means[i] = total / n
	}
	return Jackknife(statistic(means), leaveOneOut)
}

// Ratio estimates the mean of the first column of rows divided by the mean of the second, as [Pooled] does.
func Ratio(rows [][]float64) Estimate {
	return Pooled(rows, func(means []float64) float64 { return means[0] / means[1] })
}

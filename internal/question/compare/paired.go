package compare

import (
	"context"
	"math"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
	"github.com/alohabench/alohabench/internal/question"
)

// fewestPairs is the least number of replications from which a jackknife gives a standard error.
const fewestPairs = 2

// errSameSetting refuses a comparison of a setting with itself.
const errSameSetting = question.UsageError("--versus changes nothing, so A and B are one setting")

// checkPairs refuses a number of replications that gives no interval, or that is too many to keep in memory.
func checkPairs(replications int) error {
	if replications < fewestPairs || replications > memory.MostKept {
		return &input.Error{
			Field:   "replications",
			Value:   strconv.Itoa(replications),
			Reason:  "out of range for a comparison",
			Allowed: "from 2 to 1e4",
		}
	}
	return nil
}

// pairedDifferences returns B − A for each metric that both samples have. It leaves out percentiles,
// for which a jackknife does not hold. The samples must have equally many replications.
//
// Replication i of A shares its random streams with replication i of B, and with no other. The pairs
// are therefore independent, and leaving out one pair at a time gives the standard error however
// much or little A and B are correlated. A sample falls back on plain means if its control variates
// cannot be used with some pair left out, which is why the samples are passed by pointer.
func pairedDifferences(ctx context.Context, a, b *pipeline.Sample) (measure.Set, error) {
	leftOutOfA, err := a.LeaveOutEach(ctx)
	if err != nil {
		return nil, err
	}
	leftOutOfB, err := b.LeaveOutEach(ctx)
	if err != nil {
		return nil, err
	}
	differences := measure.Set{}
	for metric, inA := range a.Metrics {
		inB, isInBoth := b.Metrics[metric]
		difference := inB.Mean - inA.Mean
		if !isInBoth || metric.Definition().Percentile > 0 || math.IsNaN(difference) {
			continue
		}
		withoutEachPair := make([]float64, len(leftOutOfA))
		for pair := range withoutEachPair {
			withoutEachPair[pair] = leftOutOfB[pair][metric].Mean - leftOutOfA[pair][metric].Mean
		}
		estimate := infer.Jackknife(difference, withoutEachPair)
		halfWidth := estimate.HalfWidth(measure.Alpha)
		differences[metric] = measure.Interval{
			Mean:       estimate.Mean,
			StdErr:     estimate.StdErr,
			Low:        estimate.Mean - halfWidth,
			High:       estimate.Mean + halfWidth,
			Drifts:     inA.Drifts || inB.Drifts,
			Unreliable: inA.Unreliable || inB.Unreliable,
		}
	}
	return differences, nil
}

// Package compare estimates the differences between two settings that share their seeds.
package compare

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Side is one setting with its replications, and what they show by themselves.
type Side = pipeline.Sample

// Comparison has the second setting's metrics less the first's.
type Comparison struct {
	First, Second Side
	// Differences has no percentiles, for which a jackknife does not hold.
	Differences measure.Set
}

// Paired takes as many replications on each side, two or more. Replication i of one shares
// its random streams with replication i of the other, and with no other, so the error comes
// from leaving out one pair at a time. That holds however much or little the two are correlated.
func Paired(ctx context.Context, first, second Side) (c Comparison, err error) {
	c.First, c.Second = first, second
	var without [2][]measure.Set
	if without[0], err = c.First.LeaveOutEach(ctx); err != nil {
		return c, err
	}
	if without[1], err = c.Second.LeaveOutEach(ctx); err != nil {
		return c, err
	}
	c.Differences = measure.Set{}
	for metric, a := range c.First.Metrics {
		b, inBoth := c.Second.Metrics[metric]
		if !inBoth || metric.Definition().Percentile > 0 || math.IsNaN(b.Mean-a.Mean) {
			continue
		}
		differences := make([]float64, len(without[0]))
		for group := range differences {
			differences[group] = without[1][group][metric].Mean - without[0][group][metric].Mean
		}
		e := infer.Jackknife(b.Mean-a.Mean, differences)
		half := e.HalfWidth(measure.Alpha)
		c.Differences[metric] = measure.Interval{
			Mean: e.Mean, StdErr: e.StdErr, Low: e.Mean - half, High: e.Mean + half, Drifts: a.Drifts || b.Drifts, Unreliable: a.Unreliable || b.Unreliable,
		}
	}
	return c, nil
}

// Package compare estimates the differences between two settings that share their seeds.
package compare

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer"
	"github.com/alohabench/alohabench/internal/answer/diagnose"
	"github.com/alohabench/alohabench/internal/answer/finding"
	"github.com/alohabench/alohabench/internal/answer/measure"
	"github.com/alohabench/alohabench/internal/base/infer"
)

// Side is one setting with its replications, and what they show by themselves.
type Side struct {
	finding.Summary
	request answer.Request
	plan    answer.Plan
	counts  []fastsim.Counts
}

// PilotWarnings returns those of the side's pilot run.
func (s Side) PilotWarnings() []finding.Warning { return s.plan.Warnings }

// Comparison has the second setting's metrics less the first's.
type Comparison struct {
	First, Second Side
	// Differences has no percentiles, for which a jackknife does not hold.
	Differences measure.Set
}

// mostGroups bounds the cost. Beyond it, pairs are left out in groups.
const mostGroups = 32

// Paired takes as many replications on each side, two or more. Replication i of one shares
// its random streams with replication i of the other, and with no other, so the error comes
// from leaving out one pair at a time. That holds however much or little the two are correlated.
func Paired(ctx context.Context, first, second Side) (c Comparison, err error) {
	c.First, c.Second = first, second
	var without [2][]measure.Set
	if without[0], err = c.First.jackknife(ctx); err != nil {
		return c, err
	}
	if without[1], err = c.Second.jackknife(ctx); err != nil {
		return c, err
	}
	c.Differences = measure.Set{}
	for metric, a := range c.First.Metrics {
		b := c.Second.Metrics[metric]
		if metric.Definition().Percentile > 0 || math.IsNaN(b.Mean-a.Mean) {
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

// jackknife summarizes the side again without each group. All must use one estimator, so
// the side falls back on plain means if some could not use their controls.
func (s *Side) jackknife(ctx context.Context) (parts []measure.Set, err error) {
	count := len(s.counts)
	groups := min(count, mostGroups)
	for group := range groups {
		part, err := s.request.SummarizeAll(s.plan, slices.Concat(s.counts[:group*count/groups], s.counts[(group+1)*count/groups:]))
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if parts = append(parts, part.Metrics); part.Estimator != s.Estimator {
			s.request.Estimator = finding.Plain
			if err := s.summarize(s.Recovery); err != nil {
				return nil, err
			}
			return s.jackknife(ctx)
		}
	}
	return parts, nil
}

// summarize takes what a test of recovery has found, if there was one.
func (s *Side) summarize(known finding.Recovery) (err error) {
	if s.Summary, err = s.request.SummarizeAll(s.plan, s.counts); !s.Exact {
		s.Summary = diagnose.WithRecovery(s.Summary, known)
	}
	return err
}

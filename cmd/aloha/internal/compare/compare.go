// Package compare estimates the differences between two settings that share their seeds.
package compare

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/alohabench/alohabench/cmd/aloha/internal/param"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/verify/estimate"
)

// Side is one setting with its replications.
type Side struct {
	Config   fastsim.Config
	Counts   []fastsim.Counts
	Recovery *estimate.Recovery // nil if it was not tested
}

// Outcome is what one side shows by itself.
type Outcome struct {
	Config    fastsim.Config
	Answer    string
	Metrics   map[estimate.Metric]estimate.Interval
	Estimator estimate.Estimator
}

// Comparison has the second setting's metrics less the first's.
type Comparison struct {
	First, Second Outcome
	Replications  int
	// Differences has no percentiles, for which a jackknife does not hold.
	Differences map[estimate.Metric]estimate.Interval
}

// mostGroups bounds the cost. Beyond it, pairs are left out in groups.
const mostGroups = 32

// Paired takes as many replications on each side, two or more. Replication i of one shares
// its random streams with replication i of the other, and with no other, so the error comes
// from leaving out one pair at a time. That holds however much or little the two are correlated.
func Paired(ctx context.Context, first, second Side, slot time.Duration) (c Comparison, err error) {
	c.Replications = len(first.Counts)
	var without [2][]Outcome
	if c.First, without[0], err = first.jackknife(ctx, slot); err != nil {
		return c, err
	}
	if c.Second, without[1], err = second.jackknife(ctx, slot); err != nil {
		return c, err
	}
	c.Differences = map[estimate.Metric]estimate.Interval{}
	for metric, a := range c.First.Metrics {
		b := c.Second.Metrics[metric]
		if param.NeedsDelays(metric) || math.IsNaN(b.Mean-a.Mean) {
			continue
		}
		differences := make([]float64, len(without[0]))
		for group := range differences {
			differences[group] = without[1][group].Metrics[metric].Mean - without[0][group].Metrics[metric].Mean
		}
		e := infer.Jackknife(b.Mean-a.Mean, differences)
		half := e.HalfWidth(0.05)
		c.Differences[metric] = estimate.Interval{
			Mean: e.Mean, StdErr: e.StdErr, Low: e.Mean - half, High: e.Mean + half, Drifts: a.Drifts || b.Drifts, Unreliable: a.Unreliable || b.Unreliable,
		}
	}
	return c, nil
}

// jackknife summarizes the side, and then again without each group. All must use one
// estimator, so it falls back on plain means if some could not use their controls.
func (s Side) jackknife(ctx context.Context, slot time.Duration) (whole Outcome, parts []Outcome, err error) {
	if whole, err = s.summarize(s.Counts, slot); err != nil {
		return whole, nil, err
	}
	count := len(s.Counts)
	groups := min(count, mostGroups)
	for group := range groups {
		part, err := s.summarize(slices.Concat(s.Counts[:group*count/groups], s.Counts[(group+1)*count/groups:]), slot)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return whole, nil, err
		}
		if parts = append(parts, part); part.Estimator != whole.Estimator {
			s.Counts = slices.Clone(s.Counts)
			for i := range s.Counts {
				s.Counts[i].Controls = nil
			}
			return s.jackknife(ctx, slot)
		}
	}
	return whole, parts, nil
}

func (s Side) summarize(counts []fastsim.Counts, slot time.Duration) (Outcome, error) {
	if s.Config.IsBurst() {
		summary, err := estimate.SummarizeBurst(s.Config, len(counts), func(yield func(fastsim.Counts, error) bool) {
			for _, c := range counts {
				if !yield(c, nil) {
					return
				}
			}
		})
		if summary.SlotTime = slot; err != nil {
			return Outcome{}, err
		}
		return Outcome{s.Config, summary.Answer(), summary.Metrics, estimate.Plain}, nil
	}
	summary, err := estimate.Summarize(s.Config, counts)
	if err != nil {
		return Outcome{}, err
	}
	if s.Recovery != nil {
		summary = summary.WithRecovery(*s.Recovery)
	}
	return Outcome{s.Config, summary.WithSlotTime(slot).Answer(), summary.Metrics, summary.Estimator}, nil
}

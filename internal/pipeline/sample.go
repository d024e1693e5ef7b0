package pipeline

import (
	"cmp"
	"context"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Sample is a run with all its replications at hand, for statistics beyond its summary.
type Sample struct {
	finding.Summary
	Request Request
	Plan    Plan
	Counts  []fastsim.Counts
}

// Take runs a plan, and leaves the test of recovery out unless a formula gives it.
func (r Request) Take(ctx context.Context, p Plan) (s Sample, err error) {
	s = Sample{Request: r, Plan: p}
	if s.Counts, err = Collect(r.Run(ctx, p)); err == nil {
		s.Summary, err = r.SummarizeAll(p, s.Counts)
	}
	return s, err
}

// TestRecovery adds that test to the summary.
func (s *Sample) TestRecovery(ctx context.Context) (err error) {
	s.Summary, err = s.Request.testRecovery(ctx, s.Summary)
	return err
}

// Summarize makes the summary afresh, with what a test of recovery has found, if there was one.
func (s *Sample) Summarize(known finding.Recovery) (err error) {
	if s.Summary, err = s.Request.SummarizeAll(s.Plan, s.Counts); !s.Exact && !s.Request.IsBurst() {
		s.Summary = diagnose.WithRecovery(s.Summary, known)
	}
	return err
}

// mostGroups bounds the cost of a jackknife. Beyond it, replications are left out in groups.
const mostGroups = 32

// LeaveOutEach returns the metrics without each group in turn. All must use one estimator, so
// the sample falls back on plain means if some could not use their controls.
func (s *Sample) LeaveOutEach(ctx context.Context) (parts []measure.Set, err error) {
	count := len(s.Counts)
	groups := min(count, mostGroups)
	for group := range groups {
		part, err := s.Request.SummarizeAll(s.Plan, slices.Concat(s.Counts[:group*count/groups], s.Counts[(group+1)*count/groups:]))
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if parts = append(parts, part.Metrics); part.Estimator != s.Estimator {
			s.Request.Estimator = finding.Plain
			if err := s.Summarize(s.Recovery); err != nil {
				return nil, err
			}
			return s.LeaveOutEach(ctx)
		}
	}
	return parts, nil
}

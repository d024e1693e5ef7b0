package pipeline

import (
	"context"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// mostJackknifeGroups bounds the cost of a jackknife. With more replications, they are left out in groups.
const mostJackknifeGroups = 32

// Sample is a run with all its replications in memory, for statistics that its summary lacks.
type Sample struct {
	finding.Summary
	Request Request
	Plan    Plan
	Counts  []fastsim.Counts
}

// RunSample runs a plan and summarizes it. It leaves out the test of recovery, unless a formula gives its result.
func (r Request) RunSample(ctx context.Context, p Plan) (Sample, error) {
	sample := Sample{Request: r, Plan: p}
	var err error
	sample.Counts, err = Collect(r.Run(ctx, p))
	if err != nil {
		return sample, err
	}
	sample.Summary, err = r.SummarizeAll(p, sample.Counts)
	return sample, err
}

// TestRecovery tests whether the network recovers from a deep backlog, and adds the result to the summary.
func (s *Sample) TestRecovery(ctx context.Context) error {
	var err error
	s.Summary, err = s.Request.testRecovery(ctx, s.Summary)
	return err
}

// MeasureSharing adds to the summary how evenly the nodes share the channel, where some could starve.
func (s *Sample) MeasureSharing(ctx context.Context) error {
	var err error
	s.Sharing, _, err = s.Request.Sharing(ctx, s.Summary)
	return err
}

// Summarize makes the summary afresh from the Counts, and adds what is already known of recovery.
func (s *Sample) Summarize(known finding.Recovery) error {
	afresh, err := s.Request.SummarizeAll(s.Plan, s.Counts)
	if err != nil {
		return err
	}
	afresh.Sharing = s.Sharing
	s.Summary = afresh
	if s.Request.HasSteadyState() && !s.Exact {
		s.Summary = diagnose.WithRecovery(s.Summary, known)
	}
	return nil
}

// LeaveOutEach returns the metrics without each group of replications in turn, for a jackknife.
//
// A jackknife needs one estimator throughout. If some part is too small to use the control variates
// that the whole used, or the reverse, the sample and all its parts fall back on plain means.
func (s *Sample) LeaveOutEach(ctx context.Context) ([]measure.Set, error) {
	replications := len(s.Counts)
	groups := min(replications, mostJackknifeGroups)
	var parts []measure.Set
	for group := range groups {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		from := group * replications / groups
		to := (group + 1) * replications / groups
		part, err := s.Request.SummarizeAll(s.Plan, slices.Concat(s.Counts[:from], s.Counts[to:]))
		if err != nil {
			return nil, err
		}
		if part.Estimator != s.Estimator {
			return s.leaveOutEachPlainly(ctx)
		}
		parts = append(parts, part.Metrics)
	}
	return parts, nil
}

func (s *Sample) leaveOutEachPlainly(ctx context.Context) ([]measure.Set, error) {
	s.Request.Estimator = finding.Plain
	if err := s.Summarize(s.Recovery); err != nil {
		return nil, err
	}
	return s.LeaveOutEach(ctx)
}

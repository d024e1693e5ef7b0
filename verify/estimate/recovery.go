package estimate

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/diagnose"
	"github.com/alohabench/alohabench/internal/answer/recovery"
)

// Recovery says whether a network comes back from a deep backlog to the state that
// it reaches from empty. Many work for a long time from empty, and yet do not.
type Recovery struct {
	// Recovers is nil if that is not known: the cutoff is infinite, the start is
	// saturated, there is one replication, it is too close to call, or it was not tested.
	Recovers *bool
	Exact    bool // it follows from a formula, and not from a run
	// Backlogged describes the network while it has a deep backlog, where that was
	// seen: its Throughput and, if it stays so and loses packets, its LossFraction.
	Backlogged map[Metric]Interval
}

// TestRecovery finds whether the summary's network recovers, as [Simulate] does.
// Unless a formula gives the answer it simulates, on random streams of its own,
// for at most an eighth of the run's work or about a tenth of a second. Only the
// Workers and Progress of options are used.
func (s Summary) TestRecovery(ctx context.Context, options fastsim.Options) (Recovery, error) {
	if s.Config.IsBurst() {
		return Recovery{}, errBurst
	}
	if err := s.Config.Validate(); err != nil {
		return Recovery{}, err
	}
	found, err := recovery.Test(ctx, s.found(), options)
	return publishRecovery(found), err
}

// WithRecovery returns the summary with the state and the warnings that follow
// from what [Summary.TestRecovery] found.
func (s Summary) WithRecovery(recovery Recovery) Summary {
	return publish(diagnose.WithRecovery(s.found(), foundRecovery(recovery)))
}

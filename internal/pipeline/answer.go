package pipeline

import (
	"context"
	"slices"

	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/plan"
	"github.com/alohabench/alohabench/internal/pipeline/recovery"
)

// Answer takes every step, from checking the request to the tests of recovery and of starvation.
//
// The test of recovery comes first, since its result says what the run is for. If the network does not recover, the
// verdict is decided, and a brief run will do. If its mean delay may be infinite, only percentiles describe the
// delay, so the run measures them.
func (r Request) Answer(ctx context.Context) (finding.Summary, error) {
	r, err := r.WithinMemory(memlimit.Available())
	if err != nil {
		return finding.Summary{}, err
	}
	if !r.HasSteadyState() {
		r.mayCutShort = true
		return r.Measure(ctx)
	}
	if err := plan.Validate(r.ConfigWithControls(), r.Goal()); err != nil {
		return finding.Summary{}, err
	}

	network := model.Of(r.Config)
	found, err := r.recoveryForAnswer(ctx, network)
	if err != nil {
		return finding.Summary{}, err
	}
	r.knownToFail = finding.Summary{Config: r.Config, Recovery: found}.HasAFailedState()
	lacksAMean := func(tail finding.Tail) bool { return tail.MeanDelay != finding.Finite }
	r.Observe.Delays = r.Observe.Delays || (slices.ContainsFunc(found.Tails, lacksAMean) && !r.knownToFail)

	r.mayCutShort = r.Budget == 0
	summary, err := r.Measure(ctx)
	if err != nil {
		return finding.Summary{}, err
	}
	summary = diagnose.WithRecovery(summary, found)
	if summary.OtherAge, err = r.findOtherAge(ctx, summary); err != nil {
		return finding.Summary{}, err
	}
	if network.BacksOffForEver() {
		return summary, nil
	}
	summary.Sharing, _, err = r.Sharing(ctx, summary)
	return summary, err
}

// recoveryForAnswer makes the test of recovery, unless one replication was asked for under a backoff with no last
// phase or a protocol that remembers. That is a raw sample, which can never be called safe, and the test would cost as
// much as a default run.
func (r Request) recoveryForAnswer(ctx context.Context, network model.Model) (finding.Recovery, error) {
	if r.Replications == 1 && network.BacksOffForEver() {
		return finding.Recovery{}, nil
	}
	if r.Replications == 1 && network.Remembers() {
		return recovery.Exact(r.Config), nil
	}
	return r.Recovery(ctx)
}

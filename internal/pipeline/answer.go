package pipeline

import (
	"context"
	"slices"

	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/plan"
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

	summary, err := r.measureUntilDecided(ctx, found)
	if err != nil || network.BacksOffForEver() {
		return summary, err
	}
	summary.Sharing, _, err = r.Sharing(ctx, summary)
	return summary, err
}

// recoveryForAnswer makes the test of recovery, unless one replication was asked for under a backoff with no last
// phase. That is a raw sample, which can never be called safe, and the test would cost as much as a default run.
func (r Request) recoveryForAnswer(ctx context.Context, network model.Model) (finding.Recovery, error) {
	if r.Replications == 1 && network.BacksOffForEver() {
		return finding.Recovery{}, nil
	}
	return r.Recovery(ctx)
}

// measureUntilDecided is [Request.Measure] for a network whose test of recovery has been made. Unless the user gave
// a budget, the pilots may stop at a plain failure. If the run then does not confirm it, they are made in full.
func (r Request) measureUntilDecided(ctx context.Context, found finding.Recovery) (finding.Summary, error) {
	r.mayCutShort = r.Budget == 0
	for {
		planned, err := r.Plan(ctx)
		if err != nil {
			return finding.Summary{}, err
		}
		summary, err := r.measurePlan(ctx, planned)
		if err != nil {
			return finding.Summary{}, err
		}
		summary = diagnose.WithRecovery(summary, found)
		if verdict := summary.Verdict(); !planned.CutShort || verdict == finding.Unsafe || verdict == finding.Lossy {
			return summary, nil
		}
		r.mayCutShort = false
	}
}

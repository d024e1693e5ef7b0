package pipeline

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/progress"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
	"github.com/alohabench/alohabench/internal/pipeline/plan"
	"github.com/alohabench/alohabench/internal/pipeline/recovery"
)

// Options are package estimate's, which documents them.
type Options struct {
	Replications int
	Precision    float64
	Budget       int64
	Estimator    finding.Estimator
	NoWarmup     bool
	Workers      int
	Progress     progress.Func
}

// Request is a configuration, whose lengths may be open, and how to go about it.
type Request struct {
	fastsim.Config
	Options
	SlotTime time.Duration
	// FewerWillDo means that its Replications are only the usual number, which a pilot may lower.
	FewerWillDo bool
	// Timeline makes a run of steady traffic one that [Timeline] can repeat.
	Timeline bool
	// SkipAudit is for the gate, which judges the controls in checks of its own.
	SkipAudit bool
	// Counter, if not nil, is told of slots in place of Progress, by a caller that counts many runs as one.
	Counter func(slots int64)
}

// Plan is a run that is ready to be made.
type Plan struct {
	Config       fastsim.Config
	Replications int
	Warnings     []finding.Warning // of the pilot
}

// Configured returns the configuration, with controls if the estimator and the replications call for them.
func (r Request) Configured() fastsim.Config {
	r.Observe.Controls = !r.IsBurst() && r.Estimator != finding.Plain && r.Replications != 1 && r.Replications <= memory.MostKept
	return r.Config
}

// longestForPrecision is the slots that a precision may take, unless there is a budget.
const longestForPrecision = 100_000_000_000

// Goal returns what the pilot is asked for. Unless a Precision is set, the lengths do not
// depend on the replications, so that more can be added to a run later.
func (r Request) Goal() plan.Goal {
	goal := plan.Goal{Precision: r.Precision, Budget: r.Budget, KeepWarmup: r.NoWarmup || r.Warmup != 0}
	goal.AnyEstimator, goal.FewerWillDo = r.Estimator == "", r.Precision == 0 || r.leavesReplications()
	if r.Precision > 0 {
		if goal.Replications = r.Replications; r.Budget == 0 {
			goal.Reach = longestForPrecision
		}
	}
	return goal
}

func (r Request) leavesReplications() bool { return r.Replications == 0 || r.FewerWillDo }

// Fit checks the request, and lowers its workers to those that fit in some memory.
func (r Request) Fit(available int64) (_ Request, err error) {
	if r.Replications < 0 || r.Replications > input.MaxReplications {
		return r, input.OutOfRange("replications", r.Replications)
	}
	if err := errors.Join(model.PointOf(r.Config).Validate(), r.Estimator.Validate()); err != nil {
		return r, err
	}
	r.Workers, err = memory.Workers(r.Configured(), cmp.Or(r.Replications, plan.Replications), r.Workers, available)
	return r, err
}

// engines returns the options for work of a size that is not known.
func (r Request) engines() fastsim.Options {
	if r.Counter == nil {
		r.Counter = r.Progress.Counter(0)
	}
	return fastsim.Options{Workers: r.Workers, Progress: r.Counter}
}

// Plan chooses what the request leaves open.
func (r Request) Plan(ctx context.Context) (p Plan, err error) {
	if p.Config = r.Config; r.IsBurst() {
		p.Replications, err = plan.Burst(ctx, r.Config, plan.Goal{Precision: r.Precision, Replications: r.Replications}, r.engines())
		return p, err
	}
	run, err := plan.Lengths(ctx, r.Configured(), r.Goal(), r.engines())
	if p = Plan(run); p.Replications == 0 || !r.leavesReplications() {
		p.Replications = cmp.Or(r.Replications, plan.Replications)
	}
	return r.inPeriods(p), err
}

// Work returns what a run counts its progress in, and how much of that it has.
func (p Plan) Work() (unit string, total int64) {
	unit, each := "slots", float64(p.Config.Warmup+p.Config.Slots)
	if p.Config.IsBurst() {
		unit, each = "packets", float64(p.Config.Nodes)
	}
	return unit, int64(min(1<<62, each*float64(p.Replications)))
}

// Run simulates a plan's replications, a batch at a time.
func (r Request) Run(ctx context.Context, p Plan) Source {
	_, total := p.Work()
	return runEach(ctx, p.Config, fastsim.Options{Replications: p.Replications, Workers: r.Workers, Progress: r.Progress.Counter(total)})
}

// Conclude is Summarize, with the test of recovery.
func (r Request) Conclude(ctx context.Context, p Plan, each Source) (finding.Summary, error) {
	s, err := r.Summarize(p, each)
	if err != nil {
		return s, err
	}
	return r.testRecovery(ctx, s)
}

func (r Request) testRecovery(ctx context.Context, s finding.Summary) (finding.Summary, error) {
	if r.IsBurst() {
		return s, nil
	}
	r.Config = s.Config
	found, err := r.Recovery(ctx)
	return diagnose.WithRecovery(s, found), err
}

// Recovery makes that test alone.
func (r Request) Recovery(ctx context.Context) (finding.Recovery, error) {
	return recovery.Test(ctx, r.Config, r.Budget, r.engines())
}

// mostTries bounds the runs for one precision. A pilot's length falls short about once in 30 times, by chance.
const mostTries = 3

// Answer takes every step.
func (r Request) Answer(ctx context.Context) (s finding.Summary, err error) {
	if r, err = r.Fit(memlimit.Available()); err == nil {
		s, err = r.measure(ctx)
	}
	if err != nil {
		return finding.Summary{}, err
	}
	return r.testRecovery(ctx, s)
}

// measure takes those up to the test of recovery.
func (r Request) measure(ctx context.Context) (s finding.Summary, err error) {
	p, err := r.Plan(ctx)
	if err != nil {
		return s, err
	}
	timers := model.Of(r.Config).HasTimers()
	if !r.IsBurst() && !timers && r.leavesReplications() && p.Replications > plan.Replications {
		return r.untilPrecise(ctx, p)
	}
	s, err = r.Summarize(p, r.Run(ctx, p))
	for try := 1; try < mostTries && err == nil && r.Slots == 0; try++ {
		longer := r.Goal().SlotsToReach(s)
		if longer == s.Config.Slots {
			break
		}
		if !timers || !r.leavesReplications() {
			p.Config.Slots = longer
		} else { // their offsets would outlast a longer run
			p.Replications = int(min(input.MaxReplications, float64(p.Replications)*float64(longer)/float64(s.Config.Slots)))
		}
		p = r.inPeriods(p)
		s, err = r.Summarize(p, r.Run(ctx, p))
	}
	return s, err
}

package pipeline

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
	"github.com/alohabench/alohabench/internal/pipeline/plan"
	"github.com/alohabench/alohabench/internal/pipeline/recovery"
)

const (
	// To see whether a network first levels off from empty takes at most glanceSlots, and
	// glanceWorkShare of the request's work.
	glanceSlots     = 50_000_000
	glanceWorkShare = 1.0 / 8

	// The run that comes before a lifetime need only show the network's state. It may have
	// roughSlots, or roughSlotsPerNode for each node, or roughStays in the slowest phase, whichever is most.
	roughSlots        = 2e6
	roughSlotsPerNode = 400
	roughStays        = 100
)

// Lifetime estimates the mean time from empty until a network collapses, or until its backlog
// reaches the request's level. Without a level, only a network with two states has a lifetime. So
// nothing is timed if the network recovers from any backlog, or has never worked.
func Lifetime(ctx context.Context, request hittingtime.Request, slot time.Duration) (finding.Lifetime, error) {
	request, err := completeLifetimeRequest(request, slot)
	if err != nil {
		return finding.Lifetime{}, err
	}
	summary, err := summaryBeforeLifetime(ctx, request)
	if err != nil {
		return finding.Lifetime{}, err
	}
	summary.SlotTime = slot
	lifetime := finding.Lifetime{Result: hittingtime.Unknown(), Summary: summary, LevelGiven: request.Level > 0}
	if request.Work == 0 {
		lifetime.Budget = request.Budget
	}

	if !lifetime.LevelGiven {
		lifetime.FailsFromStart, err = failsFromStart(ctx, request, summary)
		lifetime.NothingTimed = lifetime.FailsFromStart || summary.KnownToRecover() || summary.Model().EndsEmpty()
		if err != nil || lifetime.NothingTimed {
			return lifetime, err
		}
	}
	lifetime.Result, err = request.Run(ctx)
	return lifetime, err
}

// completeLifetimeRequest checks a request, fills in its limits, and lowers its workers to those that fit in memory.
func completeLifetimeRequest(request hittingtime.Request, slot time.Duration) (hittingtime.Request, error) {
	if slot < 0 {
		return request, input.Refuse("slot-time", slot.String(), "out of range")
	}
	if request.Budget == 0 && request.Precision == 0 {
		request.Work = hittingtime.DefaultWork
	}
	request.Budget = cmp.Or(request.Budget, hittingtime.DefaultBudget)
	if err := request.Validate(); err != nil {
		return request, err
	}
	workers, err := memory.Workers(fastsim.Config{Network: request.Network}, 0, request.Workers, memlimit.Available())
	request.Workers = workers
	return request, err
}

// summaryBeforeLifetime returns a summary that says whether the network recovers. Where a formula
// says so, there is no run. Otherwise the run is a rough one, and a small budget shortens it further.
func summaryBeforeLifetime(ctx context.Context, request hittingtime.Request) (finding.Summary, error) {
	config := fastsim.Config{Network: request.Network, Seed: request.Seed}
	known := recovery.Exact(config)
	if request.Network.Load == 0 && request.Network.Classes.IsEmpty() {
		known = finding.Recovery{Recovers: new(true)} // No packet ever comes.
	}
	// A cell that is known to recover may still lose much, which only a run can show.
	if known.Recovers != nil && !model.Of(config).IsCell() {
		return finding.Summary{Config: config, Recovery: known}, nil
	}

	affordableSlots := request.Budget / plan.Replications
	enoughSlots := max(
		roughSlots,
		roughSlotsPerNode*float64(config.Nodes),
		roughStays*model.Of(config).SlowestAttemptSlots(),
	)
	run := Request{Config: config, Options: Options{Workers: request.Workers, Progress: request.Progress}}
	roughRun := run
	roughRun.Budget = max(plan.MinBudget, min(int64(min(enoughSlots, plan.DefaultBudget)), affordableSlots))
	rough, err := roughRun.Answer(ctx)
	if err != nil {
		return rough, err
	}

	// A network that recovers has no lifetime, so its verdict is the answer. That must be the
	// verdict that every other command gives, which takes a full run.
	verdictIsTheAnswer := rough.KnownToRecover() && request.Level == 0
	if !verdictIsTheAnswer || affordableSlots < plan.DefaultBudget {
		return rough, nil
	}
	full, err := run.Measure(ctx)
	return diagnose.WithRecovery(full, rough.Recovery), err
}

// failsFromStart reports whether a network jams or grows from empty, without ever having worked.
// A summary of a failing run cannot tell that from a short life, so runs from empty are asked
// whether their backlog first levels off. In two cases that backlog would not show it.
func failsFromStart(ctx context.Context, request hittingtime.Request, summary finding.Summary) (bool, error) {
	// A node that outruns its duty cycle falls behind at once, with no jam.
	if summary.KnownNotToRecover() && slices.ContainsFunc(summary.Model().AllClasses(), model.Class.OutrunsDutyCycle) {
		return true, nil
	}
	// One class can grow from the start, hidden in the backlog of others that keep working.
	growsWithoutCollapse := !summary.Config.Classes.IsEmpty() &&
		summary.State() == finding.Growing && !summary.IsSwampedByGrowth()
	keepsUp := func(class finding.Summary) bool { return class.State() != finding.Growing }
	if growsWithoutCollapse && slices.ContainsFunc(summary.EachClass(), keepsUp) {
		return true, nil
	}
	if !growsWithoutCollapse && !summary.InJam() {
		return false, nil
	}

	glance := request
	glance.Budget = min(request.Budget, glanceSlots)
	glance.Work = glanceWorkShare * request.Work
	levelsOff, err := glance.HasWorkingState(ctx)
	return !levelsOff, err
}

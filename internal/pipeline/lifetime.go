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
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
	"github.com/alohabench/alohabench/internal/pipeline/plan"
	"github.com/alohabench/alohabench/internal/pipeline/recovery"
)

// glanceSlots are enough to see whether a network that jams from empty first levels off.
const glanceSlots = 50_000_000

// Lifetime estimates how long a network lives, or the time to the request's level.
func Lifetime(ctx context.Context, request hittingtime.Request, slot time.Duration) (l finding.Lifetime, err error) {
	if request.Budget == 0 && request.Precision == 0 {
		request.Work = hittingtime.DefaultWork
	}
	request.Budget = cmp.Or(request.Budget, hittingtime.DefaultBudget)
	if err = request.Validate(); slot < 0 {
		err = input.Refuse("slot-time", slot.String(), "out of range")
	}
	if err == nil {
		request.Workers, err = memory.Workers(fastsim.Config{Network: request.Network}, 0, request.Workers, memlimit.Available())
	}
	if err == nil {
		l.Summary, err = recoveryOf(ctx, request)
	}
	if err != nil {
		return l, err
	}
	s := l.Summary
	l.Summary.SlotTime, l.LevelGiven, l.Budget = slot, request.Level > 0, request.Budget
	if request.Work > 0 {
		l.Budget = 0
	}
	// One class can grow from the start while the others keep the whole from looking swamped, and a duty cycle needs no jam.
	growsAlone := !s.Config.Classes.IsEmpty() && s.State() == finding.Growing && s.Metrics[measure.BusyFraction].Mean < 0.9
	if l.FromStart = !l.LevelGiven && (growsAlone || s.Stuck() && slices.ContainsFunc(s.Model().Each(), model.Class.OutrunsDutyCycle)); !l.LevelGiven && !l.FromStart && s.InJam() {
		glance := request
		glance.Budget, glance.Work = min(request.Budget, glanceSlots), request.Work/8
		works, err := glance.Works(ctx)
		if l.FromStart = !works; err != nil {
			return l, err
		}
	}
	if !l.LevelGiven && (s.Model().EndsEmpty() || s.Returns() || l.FromStart) {
		l.Result, l.None = hittingtime.Unknown(), true
		return l, nil
	}
	if success := s.Metrics[measure.SuccessProb].Mean; s.Steady() && s.Collapsed == 0 && success > 0 {
		request.WorkingSuccess = success
	}
	l.Result, err = request.Run(ctx)
	return l, err
}

// recoveryOf returns a summary that knows whether the network recovers. Its run need
// not be precise, and a small budget shortens it further.
func recoveryOf(ctx context.Context, r hittingtime.Request) (finding.Summary, error) {
	config := fastsim.Config{Network: r.Network, Seed: r.Seed}
	known := recovery.Exact(config)
	if r.Network.Load == 0 && r.Network.Classes.IsEmpty() {
		known = finding.Recovery{Recovers: new(true)}
	}
	if known.Recovers != nil {
		return finding.Summary{Config: config, Recovery: known}, nil
	}
	enough := max(2e6, 400*float64(r.Network.Nodes), 100*model.Of(config).LongestStay())
	budget := max(plan.MinBudget, min(int64(min(enough, plan.DefaultBudget)), r.Budget/plan.Replications))
	request := Request{Config: config, Options: Options{Budget: budget, Workers: r.Workers, Progress: r.Progress}}
	s, err := request.Answer(ctx)
	// If it recovers, its verdict is the answer, and must be the one that a full run gives.
	if request.Budget = 0; err == nil && s.Returns() && r.Level == 0 && r.Budget/plan.Replications >= plan.DefaultBudget {
		full, err := request.measure(ctx)
		return diagnose.WithRecovery(full, s.Recovery), err
	}
	return s, err
}

// Package simulation takes a request from lengths to intervals. Every command
// goes through it, so that they all give the same numbers for one point.
package simulation

import (
	"context"
	"sync/atomic"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/memory"
	"github.com/alohabench/alohabench/verify/estimate"
)

// Request is a simulation as a user asks for it. Lengths that the Config and
// Goal leave open are chosen by a pilot run.
type Request struct {
	fastsim.Config
	Goal         estimate.Goal
	Replications int
	Workers      int // zero means one for each core
}

// Result is a finished request.
type Result struct {
	Config       fastsim.Config // with the lengths that were used
	Replications int
	estimate.Summary
}

// Progress is told of work done, out of a total that is 0 while unknown.
type Progress func(done, total int64)

// Counter adapts a Progress, which may be nil, to fastsim's callback.
func (p Progress) Counter(total int64) func(slots int64) {
	if p == nil {
		return nil
	}
	var done atomic.Int64
	return func(slots int64) { p(done.Add(slots), total) }
}

// FullGoal returns the goal that the pilot is given. The default lengths do not
// depend on the replications, so that more can be added to a run later.
func (r Request) FullGoal() estimate.Goal {
	goal := r.Goal
	if goal.Precision > 0 {
		goal.Replications = r.Replications
	}
	return goal
}

// MostSlots returns the length of a replication, or its limit if a pilot has a say.
func (r Request) MostSlots() int64 {
	switch {
	case r.Slots == 0:
		return r.Warmup + r.Goal.Budget
	case r.Goal.KeepWarmup:
		return r.Warmup + r.Slots
	}
	return r.Slots + min(r.Goal.Budget, max(32*r.Slots, 10_000))
}

// Run plans, simulates and summarizes.
func (r Request) Run(ctx context.Context, progress Progress) (Result, error) {
	workers, err := memory.Workers(r.Config, r.Workers, memory.Available())
	if err != nil {
		return Result{}, err
	}
	config, warnings, err := estimate.Plan(ctx, r.Config, r.FullGoal(), fastsim.Options{Workers: workers, Progress: progress.Counter(0)})
	if err != nil {
		return Result{}, err
	}
	total := min(1<<62, float64(config.Warmup+config.Slots)*float64(r.Replications))
	counts, err := fastsim.Run(ctx, config, fastsim.Options{Replications: r.Replications, Workers: workers, Progress: progress.Counter(int64(total))})
	if err != nil {
		return Result{}, err
	}
	summary, err := estimate.Summarize(config, counts)
	summary.Warnings = append(summary.Warnings, warnings...)
	summary.Warnings = append(summary.Warnings, r.missedPrecision(summary)...)
	return Result{config, r.Replications, summary}, err
}

package estimate

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/plan"
	"github.com/alohabench/alohabench/internal/render/wording"
)

// DefaultBudget is the most slots that Plan gives one replication by default: 2·10⁸.
const DefaultBudget = plan.DefaultBudget

// Goal says what Plan should aim for. The zero Goal asks for a half-width of 1%
// from 16 replications, on p, G, throughput, ρ, backlog and mean delay.
type Goal struct {
	Precision    float64 // the relative half-width wanted of 95% intervals, with losses
	Replications int     // how many will be run to reach it
	// Budget limits the warm-up and slots of each replication together, though
	// a warm-up that is kept always leaves a quarter of it. The first pilot
	// adds at most the work of six such replications.
	Budget     int64
	KeepWarmup bool // leave the configuration's Warmup as it is

	// reach, if more than Budget, limits the slots that a Precision may take.
	reach int64
	// anyEstimator lets the pilot drop controls that would cost more than they gain.
	anyEstimator bool
}

func (g Goal) inner() plan.Goal {
	return plan.Goal{Precision: g.Precision, Replications: g.Replications, Budget: g.Budget, KeepWarmup: g.KeepWarmup, Reach: g.reach, AnyEstimator: g.anyEstimator}
}

// Plan completes a configuration from a pilot run. It chooses the Warmup, the
// Slots if they are zero, and the Windows if they are zero. The pilot has random
// streams of its own, so what is then run and reported played no part in the
// choice. Only the Workers and Progress of options are used.
//
// With Observe.Controls it plans for controlled estimates, which need far fewer slots,
// or clears that field if the run could not use them.
//
// Plan REPLACES the configuration's Warmup, even one that is set, unless
// Goal.KeepWarmup is true. [Simulate] keeps it.
//
// The warnings say where the budget did not suffice.
func Plan(ctx context.Context, config fastsim.Config, goal Goal, options fastsim.Options) (planned fastsim.Config, warnings []string, err error) {
	if config.IsBurst() {
		return config, nil, errBurst
	}
	run, err := plan.Lengths(ctx, config, goal.inner(), options)
	return run.Config, wording.Warnings(finding.Summary{Warnings: run.Warnings}), err
}

// MostSlots bounds the warm-up and slots together that [Plan] can return.
func (g Goal) MostSlots(config fastsim.Config) int64 { return g.inner().MostSlots(config) }

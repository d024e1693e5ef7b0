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
	// Precision is the relative half-width wanted of 95% intervals, that of the losses included.
	Precision float64
	// Replications is how many replications will be run to reach the Precision.
	Replications int
	// Budget limits the slots of each replication, with its warm-up. A warm-up that is kept always
	// leaves a quarter of the Budget. The first pilot run adds at most the work of six such replications.
	Budget int64
	// KeepWarmup leaves the configuration's Warmup as it is.
	KeepWarmup bool
}

// Plan completes a configuration from a pilot run. It chooses the Warmup, the
// Slots if they are zero, and the Windows if they are zero. The pilot has random
// streams of its own, so what is then run and reported played no part in the
// choice. Only the Workers and Progress of options are used.
//
// With Observe.Controls it plans for controlled estimates, which need far fewer slots,
// or clears that field if the run could not use control variates.
//
// Plan REPLACES the configuration's Warmup, even one that is set, unless
// Goal.KeepWarmup is true. [Simulate] keeps a Warmup that is set.
//
// The warnings say where the budget did not suffice.
func Plan(
	ctx context.Context, config fastsim.Config, goal Goal, options fastsim.Options,
) (planned fastsim.Config, warnings []string, err error) {
	if err := requireSteadyTraffic(config); err != nil {
		return config, nil, err
	}
	run, err := plan.Lengths(ctx, config, plan.Goal{
		Precision:    goal.Precision,
		Replications: goal.Replications,
		Budget:       goal.Budget,
		KeepWarmup:   goal.KeepWarmup,
	}, options)
	if err != nil {
		return config, nil, err
	}
	return run.Config, wording.Warnings(finding.Summary{Warnings: run.Warnings}), nil
}

package estimate

import (
	"cmp"
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
)

// DefaultBudget is the most slots that Plan gives one replication by default.
const DefaultBudget = 200_000_000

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
}

const (
	minBudget           = 10_000
	minSlots            = 100_000
	plannedReplications = 16
	reportedWindows     = 8
)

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
	if err := goal.validate(); err != nil {
		return config, nil, err
	}
	trial := config
	trial.Slots, trial.Windows = cmp.Or(config.Slots, minSlots), 0
	if err := validateSteady(trial); err != nil {
		return config, nil, err
	}
	config.Observe.Controls = config.Observe.Controls && controlsApply(config.Network)
	if config.Slots == 0 || !goal.KeepWarmup {
		goal.Budget = goal.budgetFor(config)
		p, err := runPilot(ctx, config, goal.Budget, options)
		if err != nil {
			return config, nil, err
		}
		if config, warnings, err = p.chooseLengths(ctx, config, goal, options); err != nil {
			return config, nil, err
		}
	}
	windows := int64(reportedWindows)
	if config.Observe.Controls {
		// So short a run would have too few collisions to fit, whatever its network.
		if windows = int64(controlledWindows(config.Network)); config.Slots < 10*fewestCollisions*windows {
			windows, config.Observe.Controls = reportedWindows, false
		}
	}
	config.Windows = cmp.Or(config.Windows, int(min(windows, config.Slots)))
	return config, warnings, nil
}

func (g Goal) budgetFor(config fastsim.Config) int64 {
	budget := cmp.Or(g.Budget, DefaultBudget)
	if config.Slots > 0 {
		// Someone who asks for a short run does not want a long pilot.
		return min(budget, max(32*config.Slots, minBudget))
	}
	return budget
}

// MostSlots bounds the warm-up and slots together that [Plan] can return.
func (g Goal) MostSlots(config fastsim.Config) int64 {
	if !g.KeepWarmup {
		config.Warmup = 0
	} else if config.Slots > 0 {
		return config.Warmup + config.Slots
	}
	if config.Slots == 0 {
		return config.Warmup + max(g.reach, g.budgetFor(config))
	}
	return config.Slots + g.budgetFor(config)
}

func (g Goal) validate() error {
	switch {
	case g.Budget != 0 && (g.Budget < minBudget || g.Budget > input.MaxSlots):
		return input.OutOfRange("budget", g.Budget)
	case g.Replications < 0, g.Replications > input.MaxReplications:
		return input.OutOfRange("replications", g.Replications)
	case g.Precision != 0:
		return input.CheckFraction("precision", g.Precision)
	}
	return nil
}

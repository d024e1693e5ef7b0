package estimate

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/infer"
	"github.com/alohabench/alohabench/internal/input"
	"github.com/alohabench/alohabench/internal/show"
)

// DefaultBudget is the most slots that Plan gives one replication by default.
const DefaultBudget = 200_000_000

// Goal says what Plan should aim for. The zero Goal asks for a half-width of 1%
// from 16 replications, on every metric but percentiles and losses.
type Goal struct {
	Precision    float64 // the relative half-width wanted of 95% intervals, with losses
	Replications int     // how many will be run to reach it
	// Budget limits the warm-up and slots of each replication together, though
	// a warm-up that is kept always leaves a quarter of it. The pilot adds
	// at most the work of six such replications.
	Budget     int64
	KeepWarmup bool // leave the configuration's Warmup as it is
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
	if err := trial.Validate(); err != nil {
		return config, nil, err
	}
	if config.Slots == 0 || !goal.KeepWarmup {
		goal.Budget = goal.budgetFor(config)
		p, err := runPilot(ctx, config, goal.Budget, options)
		if err != nil {
			return config, nil, err
		}
		config, warnings = p.chooseLengths(config, goal)
	}
	config.Windows = cmp.Or(config.Windows, int(min(reportedWindows, config.Slots)))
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
	return config.Warmup + config.Slots + g.budgetFor(config)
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

func (p pilot) chooseLengths(config fastsim.Config, goal Goal) (fastsim.Config, []string) {
	var warnings []string
	warmup, slots := p.config.Slots/4, p.config.Slots/4
	switch {
	case p.settled:
		warmup = p.warmup()
		// A run much shorter than its warm-up wastes it, and hides any drift.
		slots = max(minSlots, 2*warmup)
	case p.summary.State != Growing:
		warnings = append(warnings, fmt.Sprintf("The pilot run had not settled within its budget of %s slots.", show.Count(p.config.Slots)))
	}
	if !goal.KeepWarmup {
		config.Warmup = warmup
	} else if p.settled && config.Warmup < warmup/4 {
		warnings = append(warnings, fmt.Sprintf("The warm-up of %d slots looks too short: the pilot run suggests %d.", config.Warmup, warmup))
	}
	if config.Slots > 0 {
		return config, warnings
	}

	room := max(goal.Budget-config.Warmup, goal.Budget/4)
	if p.settled {
		needed, metric := p.slotsFor(goal)
		if needed > float64(room) {
			warnings = append(warnings, fmt.Sprintf("A precision of %g%% on %s may need %.2g slots a replication, more than the budget allows.",
				100*cmp.Or(goal.Precision, 0.01), metric, needed))
		}
		slots = max(slots, roundUp(min(needed, float64(room))))
	}
	config.Slots = min(slots, room)
	return config, warnings
}

// slotsFor scales the spread of the pilot's batch means to the precision wanted.
func (p pilot) slotsFor(goal Goal) (slots float64, hardest Metric) {
	replications := float64(max(2, cmp.Or(goal.Replications, plannedReplications)))
	t := infer.Estimate{StdErr: 1, Freedom: replications - 1}.HalfWidth(alpha)
	batches := p.batches()
	for _, d := range p.steadyMetrics() {
		if d.metric == LossFraction && goal.Precision == 0 {
			continue
		}
		e := infer.Ratio(d.rows(batches, p.config.Nodes))
		excess := t * e.StdErr / e.Mean / cmp.Or(goal.Precision, 0.01)
		// The spread is itself estimated, here and in the run, hence the margin.
		if needed := 3 * excess * excess * float64(join(batches).Slots) / replications; needed > slots {
			slots, hardest = needed, d.metric
		}
	}
	return slots, hardest
}

// roundUp returns the next of 1, 2, 3, 5, 7, 10, 20, …. So coarse a grid keeps
// the last digits of a processor's arithmetic out of the lengths.
func roundUp(slots float64) int64 {
	for scale := int64(1); ; scale *= 10 {
		for _, digit := range []int64{1, 2, 3, 5, 7} {
			if float64(digit*scale) >= math.Floor(slots) {
				return digit * scale
			}
		}
	}
}

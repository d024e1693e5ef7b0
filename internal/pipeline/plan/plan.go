// Package plan chooses how long a run must be, from a pilot run. That has random streams of
// its own, so what is then reported played no part in the choice.
package plan

import (
	"cmp"
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// DefaultBudget is the most slots that one replication is given by default.
const DefaultBudget = 200_000_000

// Goal says what to aim for. Package estimate documents its fields.
type Goal struct {
	Precision    float64
	Replications int
	Budget       int64
	KeepWarmup   bool
	Reach        int64 // if more than Budget, limits the slots that a Precision may take
	// The pilot may choose plain means though the configuration has controls, and other than the usual replications.
	AnyEstimator, FewerWillDo bool

	byDefault bool // neither a precision nor a budget was given
}

const (
	// MinBudget is the least that may be given.
	MinBudget = 10_000
	// Replications is how many a run has by default.
	Replications = 16
	minSlots     = 100_000
	// defaultWork is the most arrivals and attempts that are spent on a precision nobody asked
	// for, and pilotWork the most for any one pilot: some seconds on one core.
	defaultWork, pilotWork = 1.2e8, 2e8
)

// Run is one that is planned.
type Run struct {
	Config       fastsim.Config
	Replications int // that it was planned for, if the pilot chose them
	Warnings     []finding.Warning
}

// Lengths chooses the Warmup of steady traffic, the Slots if they are zero, and the Windows if they
// are zero. It clears Observe.Controls if the run could not use them. Only the Workers and
// Progress of options are used.
func Lengths(ctx context.Context, config fastsim.Config, goal Goal, options fastsim.Options) (run Run, err error) {
	trial := config
	trial.Slots, trial.Windows = cmp.Or(config.Slots, minSlots), 0
	if err := cmp.Or(goal.validate(), trial.Validate()); err != nil {
		return Run{Config: config}, err
	}
	m := model.Of(config)
	config.Observe.Controls = config.Observe.Controls && fit.Applies(m)
	if run.Config = config; config.Slots == 0 || !goal.KeepWarmup {
		goal.byDefault = goal.Precision == 0 && goal.Budget == 0
		goal.Budget = goal.budgetFor(config)
		if run, err = fromPilots(ctx, config, goal, options); err != nil {
			return Run{Config: config}, err
		}
	}
	planned, windows := &run.Config, int64(diagnose.Windows)
	if planned.Observe.Controls {
		// So short a run would have too few collisions to fit, whatever its network.
		if windows = int64(controlledWindows(m, cmp.Or(run.Replications, Replications))); planned.Slots < 10*fit.FewestCollisions*windows {
			windows, planned.Observe.Controls = diagnose.Windows, false
		}
	}
	planned.Windows = cmp.Or(planned.Windows, int(min(windows, planned.Slots)))
	return run, nil
}

// fromPilots tries the cheaper kinds first.
func fromPilots(ctx context.Context, config fastsim.Config, goal Goal, options fastsim.Options) (Run, error) {
	p, err := scoutForJam(ctx, config, goal.Budget, options)
	if p.jammed || err != nil {
		return p.unsettled(config, goal), err
	}
	f, large, err := forecastLarge(ctx, config, goal, options)
	if !large && err == nil {
		if p, err = runPilot(ctx, config, goal, options); !p.settled {
			return p.unsettled(config, goal), err
		}
		f = p.forecast(config, goal)
	}
	if err != nil {
		return Run{}, err
	}
	return f.plan(ctx, config, goal, options)
}

// affords reports whether one pilot may take some work.
func (g Goal) affords(work float64) bool { return !g.byDefault || work <= pilotWork }

func (g Goal) budgetFor(config fastsim.Config) int64 {
	// A slot of carrier sensing is a small part of a packet.
	budget := cmp.Or(g.Budget, DefaultBudget*max(1, int64(model.Of(config).Longest)))
	if config.Slots > 0 {
		// Someone who asks for a short run does not want a long pilot.
		return min(budget, max(32*config.Slots, MinBudget))
	}
	return budget
}

// MostSlots bounds the warm-up and slots together that [Lengths] can return.
func (g Goal) MostSlots(config fastsim.Config) int64 {
	if !g.KeepWarmup {
		config.Warmup = 0
	} else if config.Slots > 0 {
		return config.Warmup + config.Slots
	}
	if config.Slots == 0 {
		return config.Warmup + max(g.Reach, g.budgetFor(config))
	}
	return config.Slots + g.budgetFor(config)
}

func (g Goal) validate() error {
	switch {
	case g.Budget != 0 && (g.Budget < MinBudget || g.Budget > input.MaxSlots):
		return input.OutOfRange("budget", g.Budget)
	case g.Replications < 0, g.Replications > input.MaxReplications:
		return input.OutOfRange("replications", g.Replications)
	case g.Precision != 0:
		return input.CheckFraction("precision", g.Precision)
	}
	return nil
}

// controlledWindows returns as many windows as some replications need for a good fit.
func controlledWindows(m model.Model, replications int) int {
	phases := min(m.DeepestPhase(), 8) + 1
	if m.MaxAttempts > 0 {
		phases = min(m.MaxAttempts, 9)
	}
	return diagnose.Windows * phases * max(1, Replications/replications)
}

// pace returns how many times sooner than one slotted channel a network sees a number of events.
func pace(m model.Model) float64 { return min(m.Room(), max(1, m.Traffic.Load), 100) }

// fewestSlots is the shortest run that is planned.
func fewestSlots(m model.Model) float64 { return minSlots / pace(m) }

// SlotsToReach returns a length that would meet a precision that a run missed. It
// returns the run's own if there was no miss, or none that a longer run could mend.
func (g Goal) SlotsToReach(s finding.Summary) int64 {
	const inHand = 1.25
	_, miss := s.Metrics.Widest(func(d measure.Definition, i measure.Interval) bool {
		return Awaited(d, i) && !fit.IsByBalance(s, d.Metric)
	})
	miss /= g.precision()
	longer := inHand * miss * miss * float64(s.Config.Slots)
	if g.Precision == 0 || miss <= 1 || !s.Steady() || longer > float64(max(g.Reach, g.Budget)-s.Config.Warmup) {
		return s.Config.Slots
	}
	return RoundUpFinely(longer)
}

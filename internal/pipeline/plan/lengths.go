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

const (
	// minSlots is the shortest run that is planned for one slotted channel.
	minSlots = 100_000
	// fastestPace bounds how many times shorter the run of a network with many channels may be.
	fastestPace = 100
	// mostPhaseGroups is how many groups of phases the engines keep control variates for.
	mostPhaseGroups = 9
	// fewestSlotsPerCollision is fewer slots than any network takes for a failed attempt, where a fit could pay.
	fewestSlotsPerCollision = 10
)

// Run is a run that has been planned.
type Run struct {
	Config       fastsim.Config
	Replications int // zero unless the pilot chose them
	Warnings     []finding.Warning
	CutShort     bool // the pilots stopped before they had settled; see Goal.MayCutShort
}

// planner holds what every step of planning steady traffic needs.
type planner struct {
	config  fastsim.Config // as it was asked for
	network model.Model
	goal    Goal            // with its Budget filled in
	options fastsim.Options // for the Workers and the Progress
}

// Lengths plans a run of steady traffic. It chooses the Warmup unless the goal keeps it, the Slots
// if they are zero, and the Windows if they are zero. It clears Observe.Controls if the run could
// not use control variates. Only the Workers and Progress of options are used.
func Lengths(ctx context.Context, config fastsim.Config, goal Goal, options fastsim.Options) (Run, error) {
	if err := Validate(config, goal); err != nil {
		return Run{Config: config}, err
	}
	network := model.Of(config)
	config.Observe.Controls = config.Observe.Controls && fit.ControlsApply(network)
	if config.Slots > 0 && goal.KeepWarmup {
		return Run{Config: config}.withWindows(network), nil
	}
	goal.capsWork = goal.keepsToDefaultWork()
	goal.Budget = goal.budgetFor(config)
	if goal.MayCutShort && deadlocks(network) {
		goal.Budget = slotsWithinDeadlocks(network, goal.Budget)
	}
	run, err := planner{config: config, network: network, goal: goal, options: options}.plan(ctx)
	if err != nil {
		return Run{Config: config}, err
	}
	if config.Slots == 0 {
		run.Config.Slots = InWholeRounds(network, run.Config.Slots)
	}
	return run.withWindows(network), nil
}

// InWholeRounds lengthens some slots to a whole number of a network's rounds, if those are all equally long and the
// slots hold at least one. A run of such a length counts the departures of all its slots.
func InWholeRounds(network model.Model, slots int64) int64 {
	round := network.FixedRoundSlots()
	if slots < round {
		return slots
	}
	return (slots + round - 1) / round * round
}

// Validate returns the error with which [Lengths] would refuse a configuration and a goal.
func Validate(config fastsim.Config, goal Goal) error {
	if err := goal.validate(); err != nil {
		return err
	}
	config.Slots = cmp.Or(config.Slots, minSlots)
	config.Windows = 0
	return config.Validate()
}

// withWindows gives a run as many windows as its estimator needs, unless it has some. A run that is
// too short to have the collisions for a regression loses its control variates.
func (r Run) withWindows(network model.Model) Run {
	windows := int64(diagnose.Windows)
	if r.Config.Observe.Controls {
		needed := int64(controlledWindows(network, cmp.Or(r.Replications, Replications)))
		if r.Config.Slots >= fewestSlotsPerCollision*fit.FewestCollisions*needed {
			windows = needed
		} else {
			r.Config.Observe.Controls = false
		}
	}
	r.Config.Windows = cmp.Or(r.Config.Windows, int(min(windows, r.Config.Slots)))
	return r
}

// plan tries each kind of pilot in turn, the cheapest first.
func (p planner) plan(ctx context.Context) (Run, error) {
	gridlockedAfter, err := p.findGridlock(ctx)
	if err != nil {
		return Run{}, err
	}
	if gridlockedAfter > 0 {
		return p.planUnsteady(gridlockedAfter, gridlockedAfter/2), nil
	}

	ofLarge, err := p.forecastLarge(ctx)
	if err != nil {
		return Run{}, err
	}
	if ofLarge != nil {
		return p.planSteady(ctx, *ofLarge)
	}

	last, err := p.runPilots(ctx)
	if err != nil {
		return Run{}, err
	}
	if last.ofLarge != nil {
		run, err := p.planSteady(ctx, *last.ofLarge)
		run.CutShort = true
		return run, err
	}
	if last.cutShort {
		return p.planAfterFailure(last), nil
	}
	if last.settled || last.isSinking() {
		return p.planDespiteSinking(ctx, last)
	}
	return p.planAfterUnsettled(last), nil
}

// planAfterUnsettled plans a run that is half as long as the last pilot, which did not settle.
func (p planner) planAfterUnsettled(last pilot) Run {
	pilotSlots := last.coarse.config.Slots
	run := p.planUnsteady(pilotSlots/4, pilotSlots/4)
	if last.lateHalf.State() != finding.Growing { // A backlog that plainly grows is an answer, and no shortfall.
		run.Warnings = []finding.Warning{{Code: finding.PilotUnsettled, Asked: float64(min(p.goal.Budget, pilotSlots))}}
	}
	return run
}

// planUnsteady plans a run for which no length is known to give a steady state. The lengths that
// it is given are used where the request left them open.
func (p planner) planUnsteady(warmup, slots int64) Run {
	config := p.config
	if !p.goal.KeepWarmup {
		config.Warmup = warmup
	}
	config.Observe.Controls = p.mustCollectControls()
	config.Slots = cmp.Or(config.Slots, min(slots, p.goal.slotsAllowed(config.Warmup, "")))
	return Run{Config: config}
}

// mustCollectControls reports whether a run collects control variates even if no pilot could fit them.
// It does if the user chose the estimator, or fixed the slots so that only the width can be gained.
func (p planner) mustCollectControls() bool {
	return p.config.Observe.Controls && (!p.goal.AnyEstimator || p.config.Slots > 0)
}

// planSteady chooses a design from a forecast, and keeps the design within the budget.
func (p planner) planSteady(ctx context.Context, f forecast) (Run, error) {
	f, err := p.refine(ctx, f)
	if err != nil {
		return Run{}, err
	}
	if forAge := min(f.warmupForAge, float64(p.goal.Budget/4)); forAge > float64(f.warmup) {
		f.warmup = roundUpCoarsely(forAge)
		f.shortestRun = max(f.shortestRun, float64(f.warmup)/2)
	}
	chosen := p.bestDesign(f)

	run := Run{Config: p.config}
	run.Config.Warmup = chosen.warmup
	run.Config.Observe.Controls = chosen.controlled || p.mustCollectControls()
	run.Config = model.WithHeadStart(run.Config, chosen.headStart)
	if p.goal.ReplicationsMayChange {
		run.Replications = chosen.replications
	}
	if p.goal.KeepWarmup && p.config.Warmup < f.warmup/4 {
		run.Warnings = append(run.Warnings, finding.Warning{
			Code:  finding.WarmupShort,
			Asked: float64(p.config.Warmup),
			Found: float64(f.warmup),
		})
	}
	if p.config.Slots > 0 {
		return run, nil
	}

	slots := chosen.slots
	toBeJudged := min(diagnose.ShortestJudged(f.network)-float64(chosen.warmup), input.MaxSlots)
	if toBeJudged > float64(slots) {
		slots = RoundUpFinely(toBeJudged)
	}
	allowed := p.slotsAllowed(f, chosen)
	run.Config.Slots = max(min(slots, allowed), p.slotsForLossOfCell(f, chosen))
	if f.lacksMeanDelay && p.config.Observe.Delays && p.goal.capsWork && p.goal.Precision == 0 {
		// The percentiles of delay are then the answer, and a short run reads them far too low.
		run.Config.Slots = allowed
	}
	if chosen.need.slots > float64(allowed) {
		run.Warnings = append(run.Warnings, finding.Warning{
			Code:    finding.PrecisionTooDear,
			Metrics: []measure.Metric{chosen.need.metric},
			Asked:   p.goal.precision(),
			Found:   chosen.need.slots,
		})
	}
	return run, nil
}

// slotsAllowed returns the most slots that a design may measure. If the user asked for no more,
// that is what the default work buys, unless so short a run could show no steady state.
func (p planner) slotsAllowed(f forecast, d design) int64 {
	byBudget := p.goal.slotsAllowed(d.warmup, d.need.metric)
	if !p.goal.capsWork {
		return byBudget
	}
	byWork := f.cost.SlotsFor(f.mostWork()/float64(d.replications), d.simulatedWarmup(), d.controlled)
	// A warm-up that has to be dear would be wasted on a far shorter run.
	shortest := max(f.shortestRun, float64(d.simulatedWarmup())/4)
	byWork = max(byWork, shortest, diagnose.ShortestJudged(f.network), f.slotsToShowStarvation())
	return min(byBudget, RoundUpFinely(min(input.MaxSlots, byWork)))
}

// controlledWindows returns how many windows each of some replications needs for a good regression.
// Each group of phases brings control variates of its own, and so needs more rows.
func controlledWindows(network model.Model, replications int) int {
	phaseGroups := min(network.DeepestPhase(), mostPhaseGroups-1) + 1
	if network.MaxAttempts > 0 {
		phaseGroups = min(network.MaxAttempts, mostPhaseGroups)
	}
	return diagnose.Windows * phaseGroups * max(1, Replications/replications)
}

// pace returns how many times sooner than one slotted channel a network sees a given number of events.
func pace(network model.Model) float64 {
	return min(network.PeakAttemptRate(), max(1, network.Traffic.Load), fastestPace)
}

// fewestSlots returns the shortest run that is planned for a network.
func fewestSlots(network model.Model) float64 { return minSlots / pace(network) }

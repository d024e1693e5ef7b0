package tune

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/plan"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/internal/question/qualify"
	"github.com/alohabench/alohabench/internal/search"
)

// runner makes the runs that decide whether a setting qualifies. Each method charges its work to the
// budget, which may be nil.
type runner interface {
	// measure runs a network from empty, and judges it against the requirements. It makes a run
	// more precise only if mayWin says so of that run.
	measure(
		ctx context.Context, network fastsim.Network, mayWin func(finding.Summary) bool, budget *search.Budget,
	) (measurement, error)
	// testStability tests whether a network recovers with the safety margin or, if the lifetime is not
	// zero, lasts for that many slots on average.
	testStability(
		ctx context.Context, network fastsim.Network, lifetime float64, budget *search.Budget,
	) (qualify.Outcome, error)
	// confirm judges a stable candidate afresh, by runs that are long enough to report.
	confirm(ctx context.Context, stable *candidate, budget *search.Budget) (qualify.Outcome, error)
}

// measurement is what the search knows of one network's metrics.
type measurement struct {
	qualify.Outcome
	settled   bool // the metrics are near enough to those of a steady state to be compared
	byFormula bool // the refined model gave the mean delay, and no run was made
}

const (
	// searchReplications is the number in a run whose lengths come from a formula.
	searchReplications = 8
	// mostRunWork bounds the work of one such run.
	mostRunWork = 1.6e8
)

// judgedRuns is the runner that simulates, through a judge of package qualify.
type judgedRuns struct {
	problem
	judge *qualify.Judge
}

func newJudgedRuns(p problem) judgedRuns {
	return judgedRuns{problem: p, judge: &qualify.Judge{
		Requirements: p.requirements,
		FiniteMeans:  qualify.MeansThatMatter(p.requirements[:len(p.Require)], p.Objective.Metric),
		Observe:      p.Objective.Metric.Definition().WithNeededRecords(fastsim.Observe{}),
		Estimator:    p.Estimator,
		SlotTime:     p.SlotTime,
		Seed:         p.Seed,
		Workers:      p.Workers,
		Progress:     p.Progress,
	}}
}

func (r judgedRuns) measure(
	ctx context.Context, network fastsim.Network, mayWin func(finding.Summary) bool, budget *search.Budget,
) (measurement, error) {
	if predicted, inRange := r.predict(network); inRange {
		return predicted, nil
	}
	run := pilotedRun(network)
	if r.saturationDecidesRecovery() {
		run = fillingRun(network, budget)
	}
	run.look.Unclear = func(seen finding.Summary) bool {
		if seen.Collapsed > 0 {
			return false // In a longer run, more replications would collapse.
		}
		mean, halfWidth := r.Objective.scoreOf(seen)
		needsLonger := halfWidth > run.precision*mean.scale() || run.willSettle && !seen.IsSteady()
		return needsLonger && mayWin(seen)
	}
	r.judge.Budget = budget
	outcome, err := r.judge.Measure(ctx, run.config, finding.Recovery{}, run.look)
	if err != nil {
		return measurement{}, err
	}
	// What is left of the filling changes a delay too little to matter in a comparison.
	isNearEnough := run.willSettle && r.Objective.isDelay() && hasAllButFilled(outcome.Summary)
	return measurement{Outcome: outcome, settled: outcome.Summary.IsSteadyButForItsMeans() || isNearEnough}, nil
}

// predict returns the refined model's mean delay in place of a run, if the search needs no other metric
// and the network lies in the range over which that model has been checked.
func (r judgedRuns) predict(network fastsim.Network) (measurement, bool) {
	if r.Objective != MeanDelay || len(r.requirements) > 0 || !network.IsPaperModel() {
		return measurement{}, false
	}
	prediction, err := predict.For(network)
	if err != nil || !prediction.Refined.InRange {
		return measurement{}, false
	}
	summary := finding.Summary{
		Config:  fastsim.Config{Network: network},
		Metrics: measure.Set{measure.MeanDelay: exactly(prediction.Refined.MeanDelay)},
	}
	return measurement{Outcome: qualify.Outcome{Summary: summary}, settled: true, byFormula: true}, true
}

func exactly(value float64) measure.Interval {
	return measure.Interval{Mean: value, Low: value, High: value}
}

// searchRun says how long the runs of one setting are.
type searchRun struct {
	config     fastsim.Config
	look       qualify.Look
	precision  float64 // the relative half-width that is wanted of the objective
	willSettle bool    // the network is known to have a steady state, so a longer run would reach it
}

// pilotedRun leaves the lengths to a pilot, since nothing is known of the network. The setting may be
// jammed, so the pilot gets little work, unless the network takes longer than that to fill.
func pilotedRun(network fastsim.Network) searchRun {
	const (
		pilotWork        = 2e7
		fillingSlotsEach = 100 // for each node on a channel
	)
	m := model.OfNetwork(network)
	// Collisions add to the work of a working slot, at about one attempt for every two channels.
	slotWork := cost.Of(m).WorkingSlot() + m.PeakAttemptRate()/2
	affordable := pilotWork / (searchReplications * slotWork)
	filling := fillingSlotsEach * float64(m.Nodes) / m.Channels()
	slots := min(plan.DefaultBudget, max(plan.MinBudget, affordable, filling))
	return searchRun{
		config:    fastsim.Config{Network: network},
		look:      qualify.Look{Effort: qualify.Usual, Budget: int64(slots)},
		precision: 2 * leastGain,
	}
}

// fillingRun needs no pilot, since the network is known to carry its load. It is allowed far more work
// than a pilotedRun, because none of that can be lost on a jam, and queues near capacity fill slowly.
func fillingRun(network fastsim.Network, budget *search.Budget) searchRun {
	const (
		precision   = 0.035 // a standard error of 1.5%
		fewestSlots = 100
	)
	slots, work := firstFillingRun(network)
	slots *= min(1, mostRunWork/work)
	events := min(mostRunWork, budget.Left()) / cost.Of(model.OfNetwork(network)).ControlFactor()
	return searchRun{
		config: fastsim.Config{
			Network: network,
			Warmup:  int64(max(1, slots)),
			Slots:   int64(max(fewestSlots, slots)),
		},
		look:       qualify.Look{Effort: qualify.Effort(events), Replications: searchReplications},
		precision:  precision,
		willSettle: true,
	}
}

// firstFillingRun returns the slots that give a replication enough packets and let its last phase fill.
// It also forecasts the work of a run whose warm-up and measured slots each have that length.
func firstFillingRun(network fastsim.Network) (slots, work float64) {
	const packets, lastPhaseStays = 5e4, 4
	m := model.OfNetwork(network)
	slots = packets/network.Load + lastPhaseStays*m.DeepestAttemptSlots()
	prices := cost.Of(m)
	return slots, searchReplications * 2 * slots * prices.WorkingSlot() * prices.ControlFactor()
}

// hasAllButFilled reports whether a run was long beside both the last phase's wait and the mean delay.
func hasAllButFilled(run finding.Summary) bool {
	const lastPhaseStays, delays = 2, 50
	enough := max(lastPhaseStays*run.Model().DeepestAttemptSlots(), delays*run.Metrics[measure.MeanDelay].Mean)
	return float64(run.Config.Warmup) >= enough
}

func (r judgedRuns) testStability(
	ctx context.Context, network fastsim.Network, lifetime float64, budget *search.Budget,
) (qualify.Outcome, error) {
	r.acceptLifetime(lifetime)
	r.judge.Budget = budget
	strained := withMoreLoad(network, r.Safety)
	return r.judge.Recovers(ctx, fastsim.Config{Network: network}, fastsim.Config{Network: strained})
}

func (r judgedRuns) acceptLifetime(slots float64) {
	r.judge.Lifetime = slots
	r.judge.TimeUpTo = timedUpTo(slots)
}

// timedUpTo returns the slots up to which a lifetime is estimated, and not only bounded from below.
// The search steers by the mean, and the answer reports it.
func timedUpTo(required float64) float64 {
	return qualify.TimedUpTo(max(required, shortestLifetime))
}

// withMoreLoad raises the load of each class by a share, as far as the model allows.
func withMoreLoad(network fastsim.Network, share float64) fastsim.Network {
	const digits = 12 // Rounding keeps the error of the product out of the network's description.
	return model.Point{Network: network}.WithEachClassChanged(func(class *model.Point) {
		class.Load = min(float64(class.Nodes), show.Round(class.Load*(1+share), digits))
		if class.Jitter > 0 {
			class.Jitter = min(class.Jitter, model.PeriodOf(class.Nodes, class.Load))
		}
	}).Network
}

func (r judgedRuns) confirm(ctx context.Context, stable *candidate, budget *search.Budget) (qualify.Outcome, error) {
	r.acceptLifetime(r.lifespan().MeanNeeded())
	r.judge.Budget = budget
	r.judge.Observe.Delays = true
	look := qualify.Look{Effort: qualify.Thorough, Whole: true}
	config := withinLifetime(stable)
	if !r.saturationDecidesRecovery() {
		return r.judge.Try(ctx, config, look)
	}
	look.Budget = confirmingSlots(stable.network)
	if recovery := stable.stability.Summary.Recovery; recovery.KnownToRecover() {
		// A saturated run does not depend on the load, so the test under more load need not be repeated.
		return r.judge.Measure(ctx, config, recovery, look)
	}
	return r.judge.Try(ctx, config, look)
}

// confirmingSlots bounds a replication of the confirming run of one class that loses nothing. Its delay
// can have a heavy tail, whose mean would otherwise be chased for minutes.
func confirmingSlots(network fastsim.Network) int64 {
	const (
		fewest, most = 1e7, 4e7
		perNode      = 400
		usualLoad    = 0.3
	)
	slots := min(most, max(fewest, perNode*float64(network.Nodes)))
	// Idle slots are skipped, so a light load can afford more slots. Many channels need fewer.
	return int64(slots * max(usualLoad/network.Load, 1/math.Sqrt(model.OfNetwork(network).Channels())))
}

// withinLifetime returns the configuration that confirms a candidate. If the candidate collapses so soon
// that a run of the default length would see it, the run is kept short enough that few replications do.
func withinLifetime(stable *candidate) fastsim.Config {
	const (
		beyondAnyRun             = 1e10 // slots
		warmupDelays, runDelays  = 100, 200
		fewestSlots, enoughSlots = 4000, 1e6
		lifetimeShare            = 1.0 / 200
	)
	config := fastsim.Config{Network: stable.network}
	lifetime, delay := stable.stability.Lifetime, stable.meanDelay()
	if lifetime != nil && lifetime.Mean < beyondAnyRun && delay > 0 {
		config.Warmup = int64(max(fewestSlots/4, warmupDelays*delay))
		config.Slots = int64(max(fewestSlots, runDelays*delay, min(enoughSlots, lifetimeShare*lifetime.Mean)))
	}
	return config
}

package plan

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

const (
	pilotReplications = 4
	pilotWindows      = 64
	// fineWindows make up each of those in a pilot with controls, whose fit needs more.
	fineWindows = 4
	// fillings is how many filling times a warm-up lasts at least.
	fillings      = 4
	shortestScout = 2048
	// pilotFirst lies far beyond the index of any replication that is reported.
	pilotFirst = 1 << 30
)

// pilot is a run from the start, with no warm-up, counted in many windows.
type pilot struct {
	config    fastsim.Config
	counts    []fastsim.Counts
	fine      sample // the same run, before its windows were merged
	model     model.Model
	summary   finding.Summary // of its last half
	transient int             // the windows that MSER would discard
	filling   float64         // see diagnose.FillingTime
	settled   bool
	jammed    bool // see scoutForJam
}

// runPilot lengthens a pilot until the network settles within its first
// quarter, its backlog plainly grows, or the budget is reached or plainly too small.
func runPilot(ctx context.Context, config fastsim.Config, goal Goal, options fastsim.Options) (pilot, error) {
	budget := goal.Budget
	config.Warmup, config.Windows, config.Observe = 0, pilotWindows, fastsim.Observe{Controls: config.Observe.Controls}
	// The controls take out what is left of the transient, so it may last longer.
	longestTransient := pilotWindows / 4
	if config.Observe.Controls {
		config.Windows, longestTransient = pilotWindows*fineWindows, pilotWindows*3/8
	}

	// Horizons are the budget over powers of four, so their sum is bounded.
	m := model.Of(config)
	options.Replications, options.First = pilotsOf(m), pilotFirst
	shift, shortest := 0, shortestHorizon(m)
	for float64(budget>>(shift+2)) >= shortest {
		shift += 2
	}
	events := 2 * m.Traffic.Load
	for _, c := range m.Classes {
		if c.IsSaturated() {
			events += float64(c.Nodes) / c.LastStay()
		}
	}
	for !goal.affords(float64(options.Replications)*events*float64(budget>>shift)) && budget>>shift > minSlots/64 {
		shift += 2
	}
	for lastGrowth := math.Inf(1); ; shift -= 2 {
		config.Slots = budget >> shift / int64(config.Windows) * int64(config.Windows)
		counts, err := fastsim.Run(ctx, config, options)
		if err != nil {
			return pilot{}, err
		}
		p := pilot{config: config, counts: diagnose.Coarsen(config, counts, pilotWindows), fine: sample{config, counts}, model: m}
		p.config.Windows = pilotWindows
		p.summary = p.summarizeLastHalf()
		for _, d := range steadyMetrics(p.summary) {
			p.transient = max(p.transient, mser(d.Series(p.counts, m, pilotWindows)))
		}
		p.filling = diagnose.SlowestFilling(m, counts)
		p.settled = p.transient <= longestTransient && p.asSteadyAsItGets(budget)
		// Growth is believed once a run four times as long shows no less of it. Where no steady
		// state exists, a longer run is not worth much work, whatever was asked.
		next := 4 * measure.Work(m, measure.Total(counts))
		dear := !goal.affords(next) || p.summary.Signs.Unbounded && next > pilotWork
		if p.settled || dear || p.summary.State() == finding.Growing && p.summary.Growth > 0.9*lastGrowth || shift == 0 || p.filling > float64(budget) {
			return p, nil
		}
		// Where controls are dear and gain little, a pilot that has to be long is better without them.
		if goal.AnyEstimator && !m.TossesCoins() {
			config.Observe.Controls, config.Windows, longestTransient = false, pilotWindows, pilotWindows/4
		}
		if lastGrowth = math.Inf(1); p.summary.State() == finding.Growing {
			lastGrowth = p.summary.Growth
		}
	}
}

// scoutForJam makes runs shorter than a pilot's first, where that could take hours: a
// collapse has thousands of senders in a slot, and each may have to be simulated. It finds a
// jam if every replication is gridlocked, with no sign of the senders thinning out.
func scoutForJam(ctx context.Context, config fastsim.Config, budget int64, options fastsim.Options) (pilot, error) {
	m := model.Of(config)
	horizon := min(budget, int64(min(2*shortestHorizon(m), input.MaxSlots)))
	options.Replications, options.First = pilotReplications, pilotFirst
	config.Warmup, config.Windows, config.Observe = 0, 4, fastsim.Observe{}
	for config.Slots = shortestScout; m.PaysForEveryAttempt() && diagnose.CanGridlock(m) && config.Slots <= horizon/4; config.Slots *= 2 {
		counts, err := fastsim.Run(ctx, config, options)
		if err != nil {
			return pilot{}, err
		}
		if !slices.ContainsFunc(counts, func(c fastsim.Counts) bool {
			return !diagnose.Gridlocked(m, c.Windows[2]) || c.Windows[3].Attempts < 0.98*c.Windows[2].Attempts
		}) {
			return pilot{config: config, model: m, jammed: true}, nil
		}
	}
	return pilot{}, nil
}

// asSteadyAsItGets reports whether no drift was seen, and no longer run within the
// budget would remove what doubt is left.
func (p pilot) asSteadyAsItGets(budget int64) bool {
	if p.summary.State() == finding.Unjudged && slices.ContainsFunc(p.summary.Each(), func(own finding.Summary) bool { return own.Metrics[measure.MeanDelay].Unreliable }) {
		return p.model.DeepestPhase() == model.Infinite && 2*fillings*p.filling < float64(p.config.Slots) || p.filling > float64(budget)
	}
	return p.summary.State() == finding.Stationary || p.summary.State() == finding.Unbounded
}

// shortestHorizon covers the slow clocks that a brief pilot could miss: the
// time between one node's packets, and a stay in the last phase.
func shortestHorizon(m model.Model) float64 {
	// Deep phases that few packets reach are left to the test for heavy tails.
	horizon := max(fewestSlots(m), 16*m.Most(func(class model.Model) float64 { return class.Stay(4) }), 16*float64(m.Nodes)/pace(m))
	if m.Traffic.Load > 0 {
		horizon = max(horizon, 1e4/m.Traffic.Load)
	}
	return horizon
}

func (p pilot) summarizeLastHalf() finding.Summary {
	const merged = pilotWindows / 2 / diagnose.Windows
	config := p.config
	config.Warmup, config.Slots, config.Windows = config.Slots/2, config.Slots/2, diagnose.Windows
	late := make([]fastsim.Counts, len(p.counts))
	for i, c := range p.counts {
		late[i] = measure.Reshape(c, func(c fastsim.Counts) (half fastsim.Counts) {
			for w := pilotWindows / 2; w < pilotWindows; w += merged {
				half.Windows = append(half.Windows, measure.Join(c.Windows[w:w+merged]))
			}
			half.Tally = measure.Join(half.Windows)
			return half
		})
	}
	return diagnose.Steady(config, late)
}

// warmup doubles MSER's choice, which leaves a bias near the pilot's own noise,
// because the run that follows is more precise than the pilot.
func (p pilot) warmup() int64 {
	slots := float64(p.config.Slots / pilotWindows * int64(2*(p.transient+1)))
	// Noise can hide the last of the filling from MSER.
	return roundUp(max(slots, min(fillings*p.filling, float64(p.config.Slots/2))))
}

// forecast goes by the last three quarters of a pilot that settled, and fits a little less.
func (p pilot) forecast(config fastsim.Config, goal Goal) forecast {
	f := newForecast(p.summary, sample{p.config, p.counts}.batches(pilotWindows/4, batchesEach))
	if p.model.HasTimers() {
		f.splitOffsets(sample{p.config, p.counts}, pilotWindows/4)
	}
	// A run much shorter than its warm-up wastes it, and hides any drift.
	f.filling, f.warmup, f.shortest = p.filling, p.warmup(), float64(p.warmup())
	f.shortest = max(f.shortest, f.periodsToStarve()/2)
	f.mayControl = config.Observe.Controls && p.summary.State() == finding.Stationary && !fit.TooHeavy(p.summary.Metrics) &&
		cmp.Or(goal.Replications, Replications) >= diagnose.FewReplications
	if from := p.fine.config.Windows * 3 / 8; f.mayControl {
		f.measureControlled(p.fine, from, f.residualBatch(p.fine, from))
	}
	return f
}

// mser returns how many values to drop, up to half, to minimize the marginal
// standard error of the rest (White, 1997). A longer cut must gain a tenth, or
// noise alone would often choose one.
func mser(series []float64) (drop int) {
	least := math.Inf(1)
	for cut := range len(series)/2 + 1 {
		rest := series[cut:]
		mean, variance := stat.PopMeanVariance(rest, nil)
		if score := max(variance, 1e-24*mean*mean) / float64(len(rest)); score < 0.9*least {
			drop, least = cut, score
		}
	}
	return drop
}

package plan

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/search"
)

const (
	pilotReplications = 4
	// pilotWindows is the length of the series in which a pilot's transient is sought.
	pilotWindows = 64
	// fineWindows make up each of the pilotWindows in a pilot with control variates, whose regression needs more rows.
	fineWindows = 4
	// A pilot has settled only if its transient lies within so many windows. Control variates take
	// out what is left of a transient, so with them it may last longer.
	plainTransient      = pilotWindows / 4
	controlledTransient = pilotWindows * 3 / 8
	// A plain pilot has less room for a transient, and with classes many more series in which noise can look
	// like one. So its windows count as a transient only if they are plainCutDeviations standard errors off.
	plainCutDeviations = 3.0
	// batchesPerPilot are cut from each replication of a pilot, after the transient.
	batchesPerPilot = 4

	// pilotGrowth is how many times as long each pilot is as the one before.
	pilotGrowth = 4
	// shortestPilot is the length, in slots, at which a first pilot is no longer shortened to save work.
	shortestPilot = minSlots / 64
	// clockTurns is how many turns of each slow clock a pilot should see.
	clockTurns = 16
	// confirmedGrowth is the share of one pilot's growth of the backlog that the next must show, for
	// the growth to be believed. A backlog that is only filling up grows ever more slowly.
	confirmedGrowth = 0.9
	// warmupFillings is how many filling times a warm-up lasts at least.
	warmupFillings = 4
)

// pilot is a run from the start, with no warm-up, and what the run showed.
type pilot struct {
	fine     sample          // as it was run
	coarse   sample          // the same run, in pilotWindows
	lateHalf finding.Summary // of the second half of the run
	// transient is how many of the pilotWindows MSER would discard, for the slowest metric.
	transient int
	// fillingSlots is the time in which the backlog comes a factor of e nearer to its mean.
	fillingSlots float64
	settled      bool
	cutShort     bool // the pilot showed a plain failure, and a longer one would have been dear
	// ofLarge is set if one longer replication, in place of a further pilot, saw the network fill.
	ofLarge *forecast
}

// runPilots lengthens a pilot until the network settles early in it, or a longer pilot would be of
// no use. It returns the last pilot.
func (p planner) runPilots(ctx context.Context) (pilot, error) {
	replications := pilotReplications
	if p.network.KeepsItsDraws() {
		replications = diagnose.FewReplications // With timers, fewer cannot tell a drift from a period.
	}
	// Where control variates are dear and gain little, only a first pilot of a network that may work tries them.
	controlsAreDear := p.goal.AnyEstimator && !p.network.TossesCoins()
	controlled := p.config.Observe.Controls && (!controlsAreDear || !p.goal.KnownToFail)

	var last pilot
	lengthening := search.Lengthening{
		First:      p.firstPilotSlots(replications),
		Longest:    float64(p.goal.Budget),
		Growth:     pilotGrowth,
		WholeSteps: true,
	}
	earlierGrowth := math.Inf(1)
	earlierShortfall := math.Inf(1)
	triedAsLarge := false
	_, err := lengthening.Run(ctx, func(slots float64) (search.Look, error) {
		run, err := p.simulate(ctx, p.pilotConfig(int64(slots), controlled), firstPilotStream, replications)
		if err != nil {
			return search.Look{}, err
		}
		last = p.examine(run)
		growing := last.lateHalf.State() == finding.Growing
		keepsGrowing := growing && last.lateHalf.Growth > confirmedGrowth*earlierGrowth

		earlierGrowth = math.Inf(1)
		if growing {
			earlierGrowth = last.lateHalf.Growth
		}
		controlled = controlled && !controlsAreDear

		nextIsDear := p.workOfNextPilot(last) > eventsFor(p.network, failingWork)
		last.cutShort = !last.settled && nextIsDear && p.showsFailure(last.lateHalf, earlierShortfall)
		earlierShortfall = shortfall(last.lateHalf)
		if last.settled || last.cutShort || keepsGrowing || !p.isWorthLengthening(last) {
			return search.Look{Decided: true}, nil
		}
		if !triedAsLarge && p.mayTurnOutLarge(last) {
			triedAsLarge = true
			last.ofLarge, err = p.watchFilling(ctx, pilotGrowth*slots, 0)
		}
		return search.Look{Decided: last.ofLarge != nil}, err
	})
	return last, err
}

// firstPilotSlots returns the length of the first pilot. That is the budget over a power of
// pilotGrowth, so the last pilot takes the whole budget, and all of them together a third more.
func (p planner) firstPilotSlots(replications int) float64 {
	slots := float64(p.goal.Budget)
	shortest := shortestHorizon(p.network)
	for math.Floor(slots/pilotGrowth) >= shortest {
		slots /= pilotGrowth
	}
	workPerSlot := float64(replications) * cost.Of(p.network).WorkingSlot()
	// A network with much traffic shows itself in fewer slots. If it has not filled by then, the pilot is lengthened.
	if !p.network.BacksOffForEver() || p.goal.KnownToFail {
		shortest = max(shortestPilot, slotsToSeeBackoff(p.network))
		if p.network.IsCell() {
			shortest = shortestPilotOfCell(p.network)
		}
	}
	for workPerSlot*slots > eventsFor(p.network, firstPilotWork) && math.Floor(slots/pilotGrowth) >= shortest {
		slots /= pilotGrowth
	}
	for !p.goal.affordsPilot(workPerSlot*math.Floor(slots)) && math.Floor(slots) > shortestPilot {
		slots /= pilotGrowth
	}
	return slots
}

// shortestHorizon returns the slots that cover the slow clocks which a brief pilot could miss: a
// stay in a deep phase, the time between one node's packets, and the memory of a protocol.
func shortestHorizon(network model.Model) float64 {
	const fewestPackets = 1e4 // in all
	horizon := max(fewestSlots(network), slotsToSeeBackoff(network), clockTurns*float64(network.Nodes)/pace(network))
	horizon = max(horizon, network.MaxOverClasses(model.Model.MemorySlots))
	if network.Traffic.Load > 0 {
		horizon = max(horizon, fewestPackets/network.Traffic.Load)
	}
	return horizon
}

// slotsToSeeBackoff returns the slots in which a node could go through a deep phase many times, and in which
// each window of a pilot has a round.
func slotsToSeeBackoff(network model.Model) float64 {
	return max(clockTurns*network.SlowestCommonAttemptSlots(), pilotWindows*float64(network.FixedRoundSlots()))
}

// pilotConfig returns a run from the start, of up to some slots, in windows of equal length.
func (p planner) pilotConfig(slots int64, controlled bool) fastsim.Config {
	config := p.config
	config.Warmup = 0
	config.Observe = fastsim.Observe{Controls: controlled, Age: config.Observe.Age}
	config.Windows = pilotWindows
	if controlled {
		config.Windows *= fineWindows
	}
	config.Slots = slots - slots%int64(config.Windows)
	if wholeRounds := int64(config.Windows) * p.network.FixedRoundSlots(); slots >= wholeRounds {
		config.Slots = slots - slots%wholeRounds
	}
	return config
}

// examine decides whether a pilot has settled: its transient must end early, and its second half
// must be as steady as any run within the budget could show.
func (p planner) examine(run sample) pilot {
	coarse := sample{config: run.config, counts: diagnose.Coarsen(run.config, run.counts, pilotWindows)}
	coarse.config.Windows = pilotWindows
	found := pilot{
		fine:         run,
		coarse:       coarse,
		lateHalf:     summarizeLateHalf(coarse),
		fillingSlots: diagnose.SlowestFilling(p.network, run.counts),
	}
	longestTransient, leastDeviations := plainTransient, plainCutDeviations
	if run.config.Observe.Controls {
		longestTransient, leastDeviations = controlledTransient, 0
	}
	for _, d := range metricsToAwait(found.lateHalf) {
		series := d.Series(coarse.counts, p.network, pilotWindows)
		found.transient = max(found.transient, mser(series, leastDeviations))
	}
	found.settled = found.transient <= longestTransient && p.isAsSteadyAsItGets(found)
	return found
}

// isAsSteadyAsItGets reports whether a pilot saw no drift, and the budget allows no run that is long
// enough to remove what doubt is left.
func (p planner) isAsSteadyAsItGets(found pilot) bool {
	state := found.lateHalf.State()
	hasDoubtfulDelay := func(class finding.Summary) bool { return class.Metrics[measure.MeanDelay].Unreliable }
	if state == finding.Unjudged && slices.ContainsFunc(found.lateHalf.EachClass(), hasDoubtfulDelay) {
		// With an infinite cutoff there is always a deeper phase that the run has not filled.
		hasFilled := 2*warmupFillings*found.fillingSlots < float64(found.coarse.config.Slots)
		doubtIsEndless := p.network.DeepestPhase() == model.Infinite && hasFilled
		return doubtIsEndless || found.fillingSlots > float64(p.goal.Budget)
	}
	return state == finding.Stationary || state == finding.Unbounded
}

// workOfNextPilot forecasts the events of the pilot that would follow one.
func (p planner) workOfNextPilot(last pilot) float64 {
	return pilotGrowth * cost.Of(p.network).Events(measure.Total(last.fine.counts))
}

// isWorthLengthening reports whether a longer pilot can be paid for, and could settle within the budget.
func (p planner) isWorthLengthening(last pilot) bool {
	nextWork := p.workOfNextPilot(last)
	// Where no steady state exists, or the way to it can be extrapolated, a longer pilot is not worth
	// much work, whatever was asked for.
	if last.lateHalf.Signs.Unbounded || last.isSinking() {
		return nextWork <= briefPilotWork
	}
	cannotFill := last.fillingSlots > float64(p.goal.Budget)
	return p.goal.affordsPilot(nextWork) && !cannotFill
}

// summarizeLateHalf judges the second half of a pilot, as a run whose warm-up was the first half.
func summarizeLateHalf(coarse sample) finding.Summary {
	const merged = pilotWindows / 2 / diagnose.Windows
	lateHalfOf := func(counts fastsim.Counts) fastsim.Counts {
		var half fastsim.Counts
		for from := pilotWindows / 2; from < pilotWindows; from += merged {
			half.Windows = append(half.Windows, measure.Join(counts.Windows[from:from+merged]))
		}
		half.Tally = measure.Join(half.Windows)
		return half
	}
	late := make([]fastsim.Counts, len(coarse.counts))
	for i, replication := range coarse.counts {
		late[i] = measure.Reshape(replication, lateHalfOf)
	}

	config := coarse.config
	config.Slots /= 2
	config.Warmup = config.Slots
	config.Windows = diagnose.Windows
	return diagnose.Steady(config, late)
}

// warmup returns the slots of the shortest sound warm-up. It doubles MSER's choice, which leaves a
// bias near the pilot's own noise, because the run that follows is more precise than the pilot.
func (found pilot) warmup() int64 {
	slots := found.coarse.config.Slots
	byMSER := float64(slots / pilotWindows * int64(2*(found.transient+1)))
	if network := found.lateHalf.Model(); network.KeepsItsDraws() && found.transient <= 1 {
		// MSER sees nothing shorter than a window, and each of very many replications would pay for that.
		byMSER = min(byMSER, slotsToForgetStart(network, found.fillingSlots))
	}
	// Noise can hide the last of the filling from MSER.
	byFilling := min(warmupFillings*found.fillingSlots, float64(slots/2))
	return roundUpCoarsely(max(byMSER, byFilling))
}

// mostBatches returns into how many batches each replication can be cut after its transient, if they are to be all
// but independent. More batches measure a variance better, so that a run needs less to spare.
func (found pilot) mostBatches() int {
	const steadyWindows = pilotWindows - plainTransient
	steadySlots := float64(found.coarse.config.Slots) * steadyWindows / pilotWindows
	shortestBatch := max(
		batchFillings*found.fillingSlots,
		slotsToForgetStart(found.lateHalf.Model(), found.fillingSlots),
	)
	for batches := steadyWindows; batches > batchesPerPilot; batches /= 2 {
		if steadySlots/float64(batches) >= shortestBatch {
			return batches
		}
	}
	return batchesPerPilot
}

// slotsToForgetStart returns a generous time after which nothing is left of a network's state, given its filling
// time. It also covers the clocks which that time leaves out: the slowest phase, and the periods of timers.
func slotsToForgetStart(network model.Model, fillingSlots float64) float64 {
	const fillings, stays, periods = 16, 4, 2
	return max(fillings*fillingSlots, network.MaxOverClasses(func(class model.Model) float64 {
		slots := stays * class.SlowestAttemptSlots()
		if class.HasTimers() {
			slots = max(slots, periods*class.Period())
		}
		return slots
	}))
}

// forecastFrom measures the variances in a pilot that settled, after the longest transient that it may have.
func (p planner) forecastFrom(settled pilot) forecast {
	wellBehaved := settled.lateHalf.State() == finding.Stationary && !fit.TooHeavy(settled.lateHalf.Metrics)
	batches := batchesPerPilot
	if wellBehaved && !settled.fine.config.Observe.Controls {
		batches = settled.mostBatches()
	}
	f := newForecast(settled.lateHalf, settled.coarse.batches(plainTransient, batches))
	if p.network.KeepsItsDraws() {
		f.separateOffsets(settled.coarse.batches(plainTransient, 1), batches)
	}
	f.fails = f.fails || p.goal.KnownToFail
	f.fillingSlots = settled.fillingSlots
	f.sinking = fitSinking(settled)
	f.warmup = max(settled.warmup(), min(f.warmupForLongQueues(), p.goal.Budget/4))
	// A run much shorter than its warm-up wastes the warm-up, and hides any drift.
	f.shortestRun = max(float64(f.warmup), f.slotsToShowStarvation()/2)

	enoughReplications := cmp.Or(p.goal.Replications, Replications) >= diagnose.FewReplications
	f.mayControl = p.config.Observe.Controls && enoughReplications && wellBehaved
	if f.mayControl {
		firstWindow := settled.fine.config.Windows * controlledTransient / pilotWindows
		f.measureControlled(settled.fine, firstWindow, f.residualBatch(settled.fine, firstWindow))
	}
	return f
}

// mser returns how many of the first values of a series to drop, up to half, so as to minimize the
// marginal standard error of the rest (White, 1997). It drops further values only if their mean is at
// least some standard errors from that of the rest.
func mser(series []float64, leastDeviations float64) (drop int) {
	const (
		// A longer cut must lower the score to this share, or noise alone would often choose one.
		gain = 0.9
		// A relative variance below this is the rounding of a constant series.
		rounding = 1e-24
	)
	bestScore := math.Inf(1)
	for cut := range len(series)/2 + 1 {
		rest := series[cut:]
		mean, variance := stat.PopMeanVariance(rest, nil)
		score := max(variance, rounding*mean*mean) / float64(len(rest))
		if !(score < gain*bestScore) {
			continue
		}
		if further := series[drop:cut]; len(further) > 0 {
			stdErr := math.Sqrt(variance/float64(len(further)) + variance/float64(len(rest)))
			if math.Abs(stat.Mean(further, nil)-mean) < leastDeviations*stdErr {
				continue
			}
		}
		drop, bestScore = cut, score
	}
	return drop
}

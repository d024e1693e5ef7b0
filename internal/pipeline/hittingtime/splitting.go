package hittingtime

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/search"
)

// These constants speak of effort and inefficiency, which ladder.go defines.
const (
	// The first round only measures the inefficiency. It has firstRepeats of firstEffort each, and
	// takes at most firstRoundShare of what is left of the budget.
	firstRepeats    = 16
	firstEffort     = 4
	firstRoundShare = 0.25
	// A later round may take laterRoundShare, which leaves room for repeats that run long.
	laterRoundShare = 0.8
	// usualInefficiency is assumed until one has been measured.
	usualInefficiency = 2

	// A repeat's estimate is about log-normal. Fewer than fewestRepeats, or repeats with a relative variance of
	// over mostRepeatVariance, are too skewed for Student's interval. A round that can afford usualRepeats has them.
	fewestRepeats      = 24
	usualRepeats       = 48
	mostRepeatVariance = 0.12
	mostRepeats        = 1e4
	// A round has splittingSafetyFactor times the effort that should just reach the precision.
	splittingSafetyFactor = 1.8

	// If only a bound is wanted, the effort need be no more than boundEffort over the logarithm of the time.
	boundEffort = 8
	// A bound allows for the mean and for the variance of a logarithm, each at a one-sided level of boundAlpha.
	boundAlpha = 0.01
)

// ascent is what one repeat found of the way to one rung. An excursion leaves the basin, and ends
// when it is back or on that rung. The mean time to the rung is the mean length of an excursion,
// divided by the chance that an excursion ends on the rung.
type ascent struct {
	logChance      float64
	excursionSlots float64
}

// climb makes one repeat, with some trials for each rung. It returns an ascent for each rung, or
// for as many rungs as its allowance reached.
func (w *walker) climb(l *ladder, trials []int) []ascent {
	states, slotsToEdge := w.leaveBasin(l.home, trials[0], l.top(), unlimited)
	if w.stopped() {
		return nil
	}
	survivors := equallyWeighted(states)
	soFar := ascent{excursionSlots: slotsToEdge}
	ascents := []ascent{soFar}
	for i := 1; i < len(l.rungs); i++ {
		// Once no trial survives, the chance is zero for every higher rung.
		if len(survivors) > 0 {
			next := course{
				floor:    l.home.floor,
				target:   l.rungs[i].backlog,
				roulette: l.rungs[i].roulette,
				patience: unlimited,
			}
			sum := w.runStage(next, survivors, trials[i])
			if sum.wasEnded {
				break
			}
			soFar.excursionSlots += math.Exp(soFar.logChance) * sum.weightedSlots / float64(sum.trials)
			soFar.logChance += math.Log(sum.passShare())
			survivors = sum.survivors
		}
		ascents = append(ascents, soFar)
	}
	return ascents
}

// round holds the ascents of independent repeats, by repeat and then by rung.
type round [][]ascent

// rungsReached returns the number of rungs for which every repeat has an ascent.
func (r round) rungsReached() int {
	reached := len(r[0])
	for _, ascents := range r {
		reached = min(reached, len(ascents))
	}
	return reached
}

// timeTo estimates the mean time to a rung. A repeat's chance is unbiased, and its time is not, so
// it is the chances that are averaged. They are scaled by the largest, as they may be too small for a float64.
func (r round) timeTo(rung int) meanTime {
	logScale := math.Inf(-1)
	for _, ascents := range r {
		logScale = max(logScale, ascents[rung].logChance)
	}
	rows := make([][]float64, len(r))
	for i, ascents := range r {
		rows[i] = []float64{math.Exp(ascents[rung].logChance - logScale), ascents[rung].excursionSlots}
	}
	rate := infer.Ratio(rows)
	return meanTime{
		slots:         math.Exp(-logScale - math.Log(rate.Mean)),
		relativeError: rate.StdErr / rate.Mean,
		freedom:       rate.Freedom,
	}
}

// leastTimeTo returns a lower bound on the mean time to a rung, or NaN.
//
// With few trials, most repeats find too low a chance, and so too long a time. That chance is a
// product of many shares, and so is about log-normal. The logarithm of the true time is then the
// mean of the repeats' logarithms, less half their variance, and the bound allows for the error of both.
func (r round) leastTimeTo(rung int) float64 {
	logTimes := make([]float64, len(r))
	for i, ascents := range r {
		logTimes[i] = math.Log(ascents[rung].excursionSlots) - ascents[rung].logChance
	}
	mean := infer.Mean(logTimes)
	leastChiSquared := distuv.ChiSquared{K: mean.Freedom}.Quantile(boundAlpha)
	mostVariance := stat.Variance(logTimes, nil) * mean.Freedom / leastChiSquared
	return math.Exp(mean.Mean - mean.HalfWidth(2*boundAlpha) - mostVariance/2)
}

// split estimates the time to the top of a ladder, or bounds it. A first round measures the
// inefficiency, from which the round that is reported is sized.
//
// The length of a round is the effort of all its repeats together. The cost of a round is not
// proportional to that effort, so the ladder's own forecast keeps each round within the budget.
func (e *estimation) split(ctx context.Context, l *ladder) error {
	if len(l.rungs) == 0 {
		return nil
	}
	repeats := firstRepeats
	rounds := search.Lengthening{First: firstRepeats * e.effortOfFirstRound(l), MostRuns: mostRounds}
	_, err := rounds.Run(ctx, func(totalEffort float64) (search.Look, error) {
		ascents, err := e.runRound(ctx, l, repeats, totalEffort/float64(repeats))
		if err != nil {
			return search.Look{}, err
		}
		e.takeBound(l, ascents)
		if !l.complete || ascents.rungsReached() < len(l.rungs) {
			return search.Look{Decided: true}, nil // A bound is all that can be had.
		}
		time := ascents.timeTo(len(l.rungs) - 1)
		mayBeReported := repeats >= fewestRepeats && time.slots <= e.Enough
		if (mayBeReported && e.accept(time)) || e.found.AtLeast >= e.Enough {
			return search.Look{Decided: true}, nil
		}

		var nextEffort float64
		repeats, nextEffort = e.sizeNextRound(l, time, totalEffort)
		// A round with less effort than this one would be no more precise.
		return search.Look{Decided: nextEffort < totalEffort, Next: nextEffort}, nil
	})
	return err
}

// effortOfFirstRound returns the effort of each repeat in the first round.
func (e *estimation) effortOfFirstRound(l *ladder) float64 {
	effort := l.affordableEffort(firstEffort, firstRoundShare*e.budget.Left()/firstRepeats)
	if l.logTime() > math.Log(e.Enough) {
		return min(effort, boundEffort/l.logTime())
	}
	return effort
}

// sizeNextRound returns the repeats and the total effort that should reach the precision, as far as
// the budget allows, given the time that a round of some total effort found.
func (e *estimation) sizeNextRound(l *ladder, last meanTime, lastEffort float64) (repeats int, totalEffort float64) {
	inefficiency := last.relativeError * last.relativeError * lastEffort
	if math.IsNaN(inefficiency) || inefficiency < 1 {
		inefficiency = 1
	}
	wanted := inefficiency * max(splittingSafetyFactor*e.samplesNeeded(), fewestRepeats/mostRepeatVariance)
	evenEnough := math.Round(wanted / inefficiency * mostRepeatVariance) // So many repeats are not too skewed.
	count := min(max(min(evenEnough, usualRepeats), math.Ceil(wanted/l.mostEffort())), mostRepeats)
	effort := l.affordableEffort(wanted/count, laterRoundShare*e.budget.Left()/count)
	return int(count), effort * count
}

// runRound makes some repeats, each with the same effort.
func (e *estimation) runRound(ctx context.Context, l *ladder, repeats int, effort float64) (round, error) {
	e.expectSlots(min(e.budget.Left()/l.slotPrice, float64(repeats)*l.slotsOfRepeat(effort)))
	trials := l.trialsFor(effort)
	ascents := make(round, repeats)
	err := e.runTasks(ctx, e.budget, repeats, func(index int, w *walker) { ascents[index] = w.climb(l, trials) })
	return ascents, err
}

// takeBound keeps the best lower bound that a round gives. A bound for any rung holds for every
// backlog above that rung.
func (e *estimation) takeBound(l *ladder, ascents round) {
	levelIsUnknown := e.Level == 0 && !l.complete
	for rung := range ascents.rungsReached() {
		raised := e.raiseBound(ascents.leastTimeTo(rung))
		if raised && levelIsUnknown {
			e.found.Level = l.rungs[rung].backlog
			e.found.Unbacked = true
		}
	}
}

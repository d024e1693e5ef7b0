package hittingtime

import (
	"cmp"
	"context"
	"math"

	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// mostRounds bounds the rounds of either method. The first round only measures the spread, and
// each later one is sized by the round before it. A round is reported by itself, so no interval
// decides its own sample size.
const mostRounds = 4

// estimation is a request that is being answered.
type estimation struct {
	Request
	*taskRunner
	found Result
}

func newEstimation(request Request) *estimation {
	request.Precision = cmp.Or(request.Precision, DefaultPrecision)
	request.Budget = cmp.Or(request.Budget, DefaultBudget)
	request.Enough = cmp.Or(request.Enough, input.MaxLifetime)
	found := Unknown()
	found.Level = request.Level
	return &estimation{Request: request, taskRunner: newTaskRunner(request), found: found}
}

// ceiling returns the backlog at which a walk must stop: the level, if one was given.
func (e *estimation) ceiling() int64 { return cmp.Or(e.Level, unlimited) }

// run chooses a method, and falls back on direct simulation wherever splitting has nothing to offer.
func (e *estimation) run(ctx context.Context) error {
	home, found, err := e.findBasin(ctx)
	e.found.HasWorkingState = home.levelsOff
	if err != nil {
		return err
	}
	levelIsInBasin := e.Level > 0 && e.Level <= home.edge
	if !found || levelIsInBasin {
		return e.simulateDirectly(ctx)
	}

	climb, err := e.buildLadder(ctx, home)
	if err != nil {
		return err
	}
	if climb.complete {
		e.found.Level = climb.top()
	}
	// A ladder that stops short of the level can still give a lower bound.
	e.found.RemembersTooLong = !e.forgetsInTime(home)
	if !e.found.RemembersTooLong && (!climb.complete || e.splittingSuits(climb)) {
		err := e.split(ctx, climb)
		if err != nil || e.found.hasTime() {
			e.found.Splitting = true
			return err
		}
	}

	if e.found.Level == 0 {
		e.found.Level = home.edge
		if e.found.RemembersTooLong && len(climb.rungs) > 0 {
			e.found.Level = climb.top()
		}
		e.found.Unbacked = true
	}
	return e.simulateDirectly(ctx)
}

// forgetsInTime reports whether a network that is back in its basin is as good as new, which splitting takes for
// granted. It is not if a protocol's variables take far longer to come back than the backlog takes to settle,
// or never do.
func (e *estimation) forgetsInTime(home basin) bool {
	const settlingTimes = 64
	return e.model.EveryClass(func(class model.Class) bool {
		return class.ComesBack() && class.MemorySlots() <= settlingTimes*float64(home.settlingSlots)
	})
}

// splittingSuits reports whether splitting is cheaper than direct simulation, and is accurate
// enough. Splitting leaves out the first filling of the network, so the time must dwarf that filling.
func (e *estimation) splittingSuits(climb *ladder) bool {
	time := math.Exp(climb.logTime())
	fillingIsNegligible := float64(climb.home.settlingSlots) < e.Precision/2*time
	// One direct run has a relative variance of about 1, and takes the whole time.
	isCheaper := usualInefficiency*climb.slotsOfRepeat(1) < time
	return fillingIsNegligible && isCheaper
}

// meanTime is an estimate of the time, in slots.
type meanTime struct {
	slots         float64
	relativeError float64 // the standard error, divided by the mean
	freedom       float64 // the degrees of freedom of that error
}

// accept makes an estimate the result, if it is precise enough, and reports whether it did. The
// interval is symmetric in the logarithm, as the errors of times and of rates nearly are.
func (e *estimation) accept(time meanTime) bool {
	logHalfWidth := infer.Estimate{StdErr: time.relativeError, Freedom: time.freedom}.HalfWidth(measure.Alpha)
	isPrecise := math.Sinh(logHalfWidth) <= e.Precision
	if e.found.Unbacked || !isPrecise {
		return false
	}
	e.found.Mean = time.slots
	e.found.Low = time.slots * math.Exp(-logHalfWidth)
	e.found.High = time.slots * math.Exp(logHalfWidth)
	e.found.StdErr = time.slots * time.relativeError
	e.found.Freedom = time.freedom
	e.found.AtLeast = math.NaN()
	return true
}

// raiseBound makes some slots the result's lower bound, if they are better than the bound that it
// has, and reports whether it did.
func (e *estimation) raiseBound(slots float64) bool {
	bound := min(e.Enough, slots)
	if math.IsNaN(bound) || bound < 1 || bound <= e.found.AtLeast {
		return false
	}
	e.found.AtLeast = bound
	return true
}

// samplesNeeded returns how many values with a relative variance of 1 give the precision.
func (e *estimation) samplesNeeded() float64 {
	const studentQuantile = 2.04 // of a 95% interval from 32 values
	return math.Pow(studentQuantile/math.Asinh(e.Precision), 2)
}

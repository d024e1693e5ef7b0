package hittingtime

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/search"
)

const (
	// directTasks share the runs of a round equally.
	directTasks = 32
	// Hitting times are so skewed that Student's interval needs at least fewestRuns of them.
	fewestRuns = 160
	// The few runs of the first round understate the variance, by up to firstRoundError.
	firstRoundError = 1.2
	// A round has directSafetyFactor times the runs that should just reach the precision.
	directSafetyFactor = 1.4
)

// directRuns sums some runs from empty to the level.
type directRuns struct {
	count         float64
	slots         float64
	squaredSlots  float64
	someWereEnded bool // the budget ended some run, which counts as if it had reached the level then
}

func (d *directRuns) add(other directRuns) {
	d.count += other.count
	d.slots += other.slots
	d.squaredSlots += other.squaredSlots
	d.someWereEnded = d.someWereEnded || other.someWereEnded
}

// mean estimates the mean slots of a run.
func (d *directRuns) mean() infer.Estimate {
	mean := d.slots / d.count
	variance := max(0, d.squaredSlots/d.count-mean*mean)
	return infer.Estimate{Mean: mean, StdErr: math.Sqrt(variance / (d.count - 1)), Freedom: d.count - 1}
}

// simulateDirectly times runs from empty to the level. A first round of one run for each task
// measures their spread, from which the number of runs that are reported is chosen.
func (e *estimation) simulateDirectly(ctx context.Context) error {
	if e.found.Level == 0 {
		return nil
	}
	rounds := search.Lengthening{First: 1, MostRuns: mostRounds, Budget: e.budget}
	_, err := rounds.Run(ctx, func(runsPerTask float64) (search.Look, error) {
		runs, err := e.runDirectly(ctx, int(runsPerTask))
		if err != nil {
			return search.Look{}, err
		}
		return e.judgeDirectRound(runs), nil
	})
	return err
}

// judgeDirectRound takes a mean or a bound from a round, and says how many runs each task should make next.
func (e *estimation) judgeDirectRound(runs directRuns) search.Look {
	mean := runs.mean()
	time := meanTime{slots: mean.Mean, relativeError: mean.StdErr / mean.Mean, freedom: mean.Freedom}
	if runs.count >= fewestRuns && !runs.someWereEnded && e.accept(time) {
		return search.Look{Decided: true}
	}
	// Runs that were ended early make the mean too low, so the bound still holds.
	e.raiseBound(mean.Mean - mean.HalfWidth(measure.Alpha))
	if runs.someWereEnded || e.found.Unbacked {
		return search.Look{Decided: true}
	}

	relativeVariance := time.relativeError * time.relativeError * runs.count
	if runs.count < fewestRuns {
		relativeVariance = max(1, firstRoundError*relativeVariance) // An exponential time has 1.
	}
	wanted := max(fewestRuns, directSafetyFactor*relativeVariance*e.samplesNeeded())
	runsPerTask := math.Ceil(wanted / directTasks)
	e.expectSlots(min(e.budget.Left(), runsPerTask*directTasks*mean.Mean))
	return search.Look{Next: runsPerTask}
}

// runDirectly makes one round.
func (e *estimation) runDirectly(ctx context.Context, runsPerTask int) (directRuns, error) {
	byTask := make([]directRuns, directTasks)
	err := e.runTasks(ctx, e.budget, directTasks, func(index int, w *walker) {
		empty := w.Save()
		own := &byTask[index]
		for int(own.count) < runsPerTask && !own.someWereEnded {
			w.restore(empty)
			slots := float64(w.walk(noFloor, e.found.Level, unlimited).Slots)
			own.add(directRuns{
				count:         1,
				slots:         slots,
				squaredSlots:  slots * slots,
				someWereEnded: w.Backlog() < e.found.Level,
			})
		}
	})
	var all directRuns
	for _, own := range byTask {
		all.add(own)
	}
	return all, err
}

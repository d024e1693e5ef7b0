package tune

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/qualify"
	"github.com/alohabench/alohabench/internal/search"
)

// firstBurstWork is for the first run of a burst, in the units of package cost.
const firstBurstWork = 1e5

// burstRuns is the runner for a burst. A longer run has more replications.
type burstRuns struct{ judges judgedRuns }

func (r burstRuns) measure(ctx context.Context, point model.Point, budget *search.Budget) (measurement, error) {
	return r.runOnce(ctx, point, r.judges.allowed(firstBurstWork), budget)
}

func (r burstRuns) lengthen(
	ctx context.Context, last measurement, growth float64, budget *search.Budget,
) (measurement, error) {
	return r.runOnce(ctx, model.PointOf(last.Summary.Config), growth*last.work, budget)
}

func (r burstRuns) runOnce(
	ctx context.Context, point model.Point, work float64, budget *search.Budget,
) (measurement, error) {
	r.judges.racing.Budget = budget
	outcome, spent, err := r.judges.racing.Burst(ctx, configOf(point), qualify.Sample{Work: work})
	drained := qualify.HasSettled(outcome.Summary)
	return measurement{
		Outcome:     outcome,
		work:        spent,
		settled:     drained,
		canLengthen: drained && runGrowth*outcome.Summary.Replications <= input.MaxReplications,
	}, err
}

// testStability tests whether a burst keeps clear of jams. It has no lifetime, and the test has its own limit of work.
func (r burstRuns) testStability(
	ctx context.Context, point model.Point, _, _ float64, budget *search.Budget,
) (qualify.Outcome, error) {
	r.judges.judge.Budget = budget
	return r.judges.judge.KeepsClearOfJams(ctx, configOf(point))
}

// confirm makes ever larger fresh runs, for as long as a requirement is too close to call.
func (r burstRuns) confirm(ctx context.Context, stable *candidate, budget *search.Budget) (qualify.Outcome, error) {
	judge := r.judges.judge
	judge.Budget = budget
	judge.Observe.Delays = true

	var fresh qualify.Outcome
	runs := search.Lengthening{First: 1, Budget: search.NewBudget(r.judges.allowed(float64(qualify.Thorough)))}
	firstWork := stable.work
	_, err := runs.Run(ctx, func(timesFirst float64) (search.Look, error) {
		outcome, work, err := judge.Burst(ctx, configOf(stable.point), qualify.Sample{
			Work:     timesFirst * firstWork,
			Reported: true,
		})
		fresh = outcome
		firstWork = work / timesFirst // A reported run may be larger than was asked for.
		runs.Budget.Spend(work)
		return search.Look{Decided: fresh.Standing != qualify.TooClose}, err
	})
	return fresh, err
}

func configOf(point model.Point) fastsim.Config { return model.WithPoint(fastsim.Config{}, point) }

package qualify

import (
	"context"

	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

// judgeStarvation fails the outcome of a run if the network starves some of its nodes.
//
// A search presses against this limit as against any other, so it goes by the mean of the dispersion. A whole look
// confirms what the search chose, and overrules it only on the evidence that would make any other command say so.
func (j *Judge) judgeStarvation(ctx context.Context, request pipeline.Request, outcome *Outcome, look Look) error {
	if outcome.Standing == Fails || look.MayBeFilling && outcome.Summary.State() == finding.Growing {
		return nil
	}
	sharing, work, err := j.simulator().sharing(ctx, request, outcome.Summary)
	if err != nil {
		return err
	}
	j.Budget.Spend(work)
	outcome.Summary.Sharing = sharing

	worst, _ := outcome.Summary.UnevenSharing()
	probablyStarves := worst.Dispersion.Mean >= finding.StarvingDispersion
	if outcome.Summary.Starves() || (probablyStarves && !look.Whole) {
		outcome.note(Fails, Constraint{Code: Starvation})
	}
	return nil
}

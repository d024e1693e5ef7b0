package sweep

import (
	"context"
	"errors"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/study/store"
)

// checkpointEvery bounds the finished work that a kill can cost each worker.
const checkpointEvery = time.Second

// pointRun adds to the stored work of one point.
type pointRun struct {
	folder  store.Folder
	request param.Request
	work    store.Work
	// isShared means that other processes add to the point too, so that this one may write only parts.
	isShared bool
	// onFinished is told of the replications that are finished, among those asked for. It may be nil.
	onFinished func(replications int64)
}

// load reads the point's sound files, and reports whether any other file is damaged.
func (r *pointRun) load() (isDamaged bool, err error) {
	r.work, err = r.folder.Load(r.request.Config)
	if errors.Is(err, store.ErrDamaged) {
		return true, nil
	}
	return false, err
}

func (r *pointRun) reportFinished(replications int) {
	if r.onFinished != nil && replications > 0 {
		r.onFinished(int64(replications))
	}
}

// complete adds replications until the point has enough, tests its recovery, and saves it.
func (r *pointRun) complete(ctx context.Context) error {
	if err := r.plan(ctx); err != nil {
		return err
	}
	asked := r.request.Replications
	wanted := r.work.Wanted(asked)
	if !r.work.Begun() {
		r.reportFinished(asked - wanted) // the survey counted those that the pilot has spared
	}
	if err := r.fill(ctx, store.Span{End: wanted}); err != nil {
		return err
	}
	summary, err := r.request.Conclude(ctx, r.work.Plan(asked), r.folder.Each(r.work))
	if err == nil && r.request.HasSteadyState() {
		r.work.Recovery = summary.Recovery
		r.work.TestedAt = asked
		r.work.TestedInStep = false
	}
	// The replications are kept even if their test was interrupted.
	return errors.Join(err, r.folder.Save(r.work))
}

// plan gets the point ready for more replications. A new point is given its lengths by a pilot run,
// which finds the same lengths in every process.
func (r *pointRun) plan(ctx context.Context) error {
	if err := r.folder.RemoveDamagedParts(&r.work); err != nil {
		return err
	}
	if r.work.Begun() {
		return nil
	}
	planned, err := r.request.Plan(ctx)
	if err != nil {
		return err
	}
	r.work.Config = planned.Config
	r.work.Warnings = planned.Warnings
	if planned.Replications != r.request.Replications {
		r.work.Planned = planned.Replications
	}
	return nil
}

// fill runs the replications that a span lacks. It may leave the point's own file for the caller to save.
func (r *pointRun) fill(ctx context.Context, span store.Span) error {
	for _, gap := range r.work.Gaps(span) {
		if err := r.fillGap(ctx, gap); err != nil {
			return err
		}
	}
	return nil
}

// fillGap runs the replications of a gap in batches, and saves them at each checkpoint, at the end,
// and on an interruption. A batch grows while it is far quicker than a checkpoint, so that short
// replications do not each pay for a start of the workers.
func (r *pointRun) fillGap(ctx context.Context, gap store.Span) error {
	var unsaved []fastsim.Counts
	batchSize := max(1, r.request.Workers)
	savedAt := time.Now()
	for next := gap.First; next < gap.End; {
		began := time.Now()
		batch, runErr := fastsim.Run(ctx, r.work.Config, fastsim.Options{
			First:        next,
			Replications: min(batchSize, gap.End-next, store.MaxInFile-len(unsaved)),
			Workers:      r.request.Workers,
		})
		if err := fit.Audit(batch); err != nil {
			return err // the engine is at fault, so nothing more is stored
		}
		if time.Since(began) < checkpointEvery/4 {
			batchSize = min(2*batchSize, store.MaxInFile)
		}
		r.reportFinished(min(len(batch), r.request.Replications-next))
		unsaved = append(unsaved, batch...)
		next += len(batch)

		if runErr != nil {
			return errors.Join(runErr, r.checkpoint(next-len(unsaved), unsaved))
		}
		if next == gap.End || len(unsaved) == store.MaxInFile || time.Since(savedAt) >= checkpointEvery {
			if err := r.checkpoint(next-len(unsaved), unsaved); err != nil {
				return err
			}
			unsaved = nil
			savedAt = time.Now()
		}
	}
	return nil
}

// checkpoint stores some replications, from the index first on: in the point's own file if they
// belong there, and otherwise as a part.
func (r *pointRun) checkpoint(first int, counts []fastsim.Counts) error {
	if len(counts) == 0 {
		return nil
	}
	if r.isShared || !r.work.Append(first, counts) {
		return r.folder.SavePart(&r.work, first, counts)
	}
	if r.work.Lacks(r.request.Replications) == 0 {
		return nil // the file is about to be saved with the test of recovery
	}
	return r.folder.Save(r.work)
}

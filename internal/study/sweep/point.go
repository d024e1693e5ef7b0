package sweep

import (
	"context"
	"errors"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/study/store"
)

// checkpointEvery bounds the finished work that a kill can cost each worker.
const checkpointEvery = time.Second

// pointRun adds to the work at one point.
type pointRun struct {
	folder   store.Folder
	request  param.Request
	work     store.Work
	shared   bool                     // other processes add to it too, so it must keep to parts
	finished func(replications int64) // may be nil
}

// complete adds replications until the point has enough, and tests its recovery.
func (r *pointRun) complete(ctx context.Context) error {
	if err := r.plan(ctx); err != nil {
		return err
	}
	wanted := r.work.Wanted(r.request.Replications)
	if spared := r.request.Replications - wanted; spared > 0 && !r.work.Begun() && r.finished != nil {
		r.finished(int64(spared))
	}
	if err := r.fill(ctx, store.Span{End: wanted}); err != nil {
		return err
	}
	summary, err := r.request.Conclude(ctx, r.work.Plan(r.request.Replications), r.folder.Each(r.work))
	if err == nil && summary.Kind() == model.Steady {
		r.work.Recovery, r.work.TestedAt, r.work.TestedInStep = summary.Recovery, r.request.Replications, false
	}
	return errors.Join(err, r.folder.Save(r.work))
}

// plan gives a new point its lengths. Every process that plans a point finds the same.
func (r *pointRun) plan(ctx context.Context) (err error) {
	if !r.work.Begun() {
		var p pipeline.Plan
		p, err = r.request.Plan(ctx)
		if r.work.Config, r.work.Warnings = p.Config, p.Warnings; p.Replications != r.request.Replications {
			r.work.Planned = p.Replications
		}
	}
	return errors.Join(err, r.folder.DropUnsound(&r.work))
}

// fill runs what a span lacks. It may leave the point's own file for the caller to save.
func (r *pointRun) fill(ctx context.Context, span store.Span) error {
	for _, gap := range r.work.Gaps(span) {
		if err := r.fillGap(ctx, gap); err != nil {
			return err
		}
	}
	return nil
}

func (r *pointRun) fillGap(ctx context.Context, gap store.Span) error {
	var unsaved []fastsim.Counts
	for savedAt, batch := time.Now(), r.request.Workers; gap.First < gap.End; {
		began, next := time.Now(), gap.First+len(unsaved)
		counts, err := fastsim.Run(ctx, r.work.Config, fastsim.Options{
			First: next, Replications: min(batch, gap.End-next, store.MostInFile-len(unsaved)), Workers: r.request.Workers,
		})
		if fault := fit.Audit(counts); fault != nil {
			return fault // and store none of them
		}
		if time.Since(began) < checkpointEvery/4 {
			batch = min(2*batch, store.MostInFile)
		}
		unsaved = append(unsaved, counts...)
		last := next+len(counts) == gap.End
		if len(unsaved) > 0 && (last || err != nil || len(unsaved) == store.MostInFile || time.Since(savedAt) >= checkpointEvery) {
			err = errors.Join(err, r.keep(gap.First, unsaved))
			gap.First, unsaved, savedAt = gap.First+len(unsaved), nil, time.Now()
		}
		if err != nil {
			return err
		}
		if r.finished != nil && next < r.request.Replications {
			r.finished(int64(min(len(counts), r.request.Replications-next)))
		}
	}
	return nil
}

func (r *pointRun) keep(first int, counts []fastsim.Counts) error {
	switch {
	case r.shared || !r.work.Append(first, counts):
		return r.folder.SavePart(&r.work, first, counts)
	case r.work.Lacks(r.request.Replications) == 0:
		return nil // it is about to be saved with its test
	}
	return r.folder.Save(r.work)
}

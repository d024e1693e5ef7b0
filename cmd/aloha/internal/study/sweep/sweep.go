// Package sweep runs whatever a study still lacks, and tabulates its results.
package sweep

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/alohabench/alohabench/cmd/aloha/internal/param"
	"github.com/alohabench/alohabench/cmd/aloha/internal/study"
	"github.com/alohabench/alohabench/cmd/aloha/internal/study/store"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/label"
	"github.com/alohabench/alohabench/internal/memory"
	"github.com/alohabench/alohabench/internal/progress"
	"github.com/alohabench/alohabench/verify/estimate"
)

// checkpointEvery bounds the finished work that a kill can cost each worker.
const checkpointEvery = time.Second

// Sweep is a study with its result folder.
type Sweep struct {
	*study.Study
	Folder store.Folder
	Table  *Table // if not nil, is given the row of each point that is found or made complete
}

// Open pairs a study with a folder. Survey checks what the folder holds.
func Open(s *study.Study, path string) (Sweep, error) {
	folder, err := store.Open(path, s.Shared)
	return Sweep{Study: s, Folder: folder}, err
}

// Run does the missing work. Progress is counted in replications.
func (s Sweep) Run(ctx context.Context, missing Missing, workers int, progress progress.Func) (err error) {
	if len(missing.Points) == 0 {
		return nil
	}
	available := memory.Available()
	for _, point := range missing.Points {
		if workers, err = memory.Workers(s.Point(point).Config, workers, available); err != nil {
			return err
		}
	}
	finished := progress.Counter(missing.Replications)
	// Points run side by side. If they are few, each gets several workers.
	atOnce := min(workers, len(missing.Points))
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(atOnce)
	for i, point := range missing.Points {
		if groupCtx.Err() != nil {
			break
		}
		group.Go(func() error {
			request := s.Point(point)
			request.Workers = (workers + i%atOnce) / atOnce
			work, err := missing.resume(s, point)
			if err == nil {
				err = s.complete(groupCtx, request, &work, finished)
			}
			if err == nil {
				err = s.Table.add(point, request, work)
			}
			if err != nil {
				return fmt.Errorf("%s: %w", label.Point(request.Config), err)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

// complete adds replications to a point until it has enough, and tests its recovery.
func (s Sweep) complete(ctx context.Context, request param.Request, work *store.Work, finished func(replications int64)) (err error) {
	if len(work.Counts) == 0 {
		if work.Config, _, err = estimate.Plan(ctx, request.Configure(request.Config), request.Goal(request.Config), fastsim.Options{Workers: request.Workers}); err != nil {
			return err
		}
	}

	saved, savedAt, batch := len(work.Counts), time.Now(), request.Workers
	for len(work.Counts) < request.Replications {
		began := time.Now()
		counts, err := fastsim.Run(ctx, work.Config, fastsim.Options{
			First: len(work.Counts), Replications: min(batch, request.Replications-len(work.Counts)), Workers: request.Workers,
		})
		if err == nil {
			if err = estimate.Audit(counts); err != nil {
				return err // and store none of them
			}
		}
		if time.Since(began) < checkpointEvery/4 {
			batch *= 2
		}
		work.Add(counts)
		due := err != nil || time.Since(savedAt) >= checkpointEvery
		if due && len(work.Counts) > saved {
			err = errors.Join(err, s.Folder.Save(*work))
			saved, savedAt = len(work.Counts), time.Now()
		}
		if err != nil {
			return err
		}
		if finished != nil {
			finished(int64(len(counts)))
		}
	}
	err = testRecovery(ctx, request, work)
	return errors.Join(err, s.Folder.Save(*work))
}

// summarize pools the replications that a request asks for, by its estimator.
func summarize(request param.Request, work store.Work) (estimate.Summary, error) {
	counts := slices.Clone(work.Counts[:request.Replications])
	if err := estimate.Audit(counts); err != nil {
		return estimate.Summary{}, err
	}
	for i := 0; request.Estimator == estimate.Plain && i < len(counts); i++ {
		counts[i].Controls = nil
	}
	return estimate.Summarize(work.Config, counts)
}

func testRecovery(ctx context.Context, request param.Request, work *store.Work) error {
	summary, err := summarize(request, *work)
	if err != nil {
		return err
	}
	recovery, err := summary.TestRecovery(ctx, fastsim.Options{Workers: request.Workers})
	if err == nil {
		work.Recovery, work.TestedAt = recovery, request.Replications
	}
	return err
}

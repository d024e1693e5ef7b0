// Package sweep runs whatever a study still lacks, and tabulates its results.
package sweep

import (
	"cmp"
	"context"
	"fmt"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/progress"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/store"
)

// Sweep is a study with its result folder.
type Sweep struct {
	*study.Study
	Folder store.Folder
	Table  *Table // if not nil, is given the row of each point that is found or made complete
}

// Open pairs a study with a folder, and rounds its ranges as the folder has them. Survey checks
// what the folder holds.
func Open(ctx context.Context, s *study.Study, path string) (Sweep, error) {
	folder, err := store.Open(path, s.Shared)
	if err == nil && !folder.IsEmpty() {
		err = s.RoundAsStored(ctx, folder.Has)
	}
	return Sweep{Study: s, Folder: folder}, err
}

// Run does the missing work. Progress is counted in replications.
func (s Sweep) Run(ctx context.Context, missing Missing, workers int, progress progress.Func) (err error) {
	if len(missing.Points) == 0 {
		return nil
	}
	if workers, err = s.fit(ctx, missing.Points, workers); err != nil {
		return err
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
			run := pointRun{folder: s.Folder, request: s.Point(point), finished: finished}
			run.request.Workers = (workers + i%atOnce) / atOnce
			var err error
			if run.work, err = missing.resume(s, point); err == nil {
				err = run.complete(groupCtx)
			}
			if err == nil {
				err = s.Table.add(point, run.request, run.work)
			}
			for _, repeat := range missing.repeats[point] {
				if err == nil {
					err = s.Table.add(repeat, s.Point(repeat), run.work)
				}
			}
			return atPoint(run.request, err)
		})
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

// Label names a point, with its case if it has one.
func (s Sweep) Label(point int) string {
	label := model.Label(s.Point(point).Config)
	if columns, cells := s.Origin(point); len(columns) > 0 && columns[0] == study.CaseColumn {
		return cells[0] + ": " + label
	}
	return label
}

func atPoint(request param.Request, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", model.Label(request.Config), err)
}

// fit lowers the workers until they fit in memory, each with the counts of a point of its own.
func (s Sweep) fit(ctx context.Context, points []int, workers int) (int, error) {
	available, counts := memlimit.Available(), int64(0)
	for _, point := range points {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		request := s.Point(point)
		config := request.Configured()
		// Beside the counts, there is their text on the way to a file.
		text := 4 * memory.CountsBytes(config, min(request.Replications, store.MostInFile))
		counts = max(counts, text+2*memory.CountsBytes(config, request.Replications))
		for {
			atOnce := int64(min(cmp.Or(workers, runtime.GOMAXPROCS(0)), len(points)))
			fit, err := memory.Workers(config, request.Replications, workers, available-text-(atOnce-1)*counts)
			if workers = fit; err == nil {
				break
			} else if workers = int(atOnce - 1); workers == 0 {
				return 0, err
			}
		}
	}
	return workers, nil
}

// Piece is one of the equal shares into which a point's replications, from some on, are split.
type Piece struct{ Point, From, Index, Of int }

// RunPiece does one share of a point, while other processes may do the rest. The one that
// then finds every replication there completes the point.
func (s Sweep) RunPiece(ctx context.Context, piece Piece, workers int) (err error) {
	run := pointRun{folder: s.Folder, request: s.Point(piece.Point), shared: true}
	defer func() { err = atPoint(run.request, err) }()
	if run.request.Workers, err = s.fit(ctx, []int{piece.Point}, workers); err != nil {
		return err
	}
	if run.work, err = s.load(piece.Point); err != nil {
		return err
	}
	if err := run.plan(ctx); err != nil {
		return err
	}
	count := run.work.Wanted(run.request.Replications) - piece.From
	if err := run.fill(ctx, store.Span{First: piece.From + count*piece.Index/piece.Of, End: piece.From + count*(piece.Index+1)/piece.Of}); err != nil {
		return err
	}
	s.Folder.Refresh()
	if run.work, err = s.load(piece.Point); err != nil || run.work.Lacks(run.request.Replications) > 0 || run.work.Covers(run.request.Replications) {
		return err
	}
	return run.complete(ctx)
}

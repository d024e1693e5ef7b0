package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"

	"golang.org/x/sync/errgroup"

	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/progress"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
	"github.com/alohabench/alohabench/internal/study/store"
)

// runHere does the missing work on this machine, and reports its progress in replications.
func (s Sweep) runHere(ctx context.Context, missing *missingWork, workers int, report progress.Func) error {
	if len(missing.points) == 0 {
		return nil
	}
	workers, err := s.workersThatFit(ctx, missing.points, workers)
	if err != nil {
		return err
	}
	onFinished := report.Counter(missing.replications)
	// Points run side by side. If they are fewer than the workers, each gets several.
	atOnce := min(workers, len(missing.points))
	return runAll(ctx, len(missing.points), atOnce, func(ctx context.Context, i int) error {
		point := missing.points[i]
		run := pointRun{folder: s.Folder, request: s.Point(point), onFinished: onFinished}
		run.request.Workers = (workers + i%atOnce) / atOnce
		return s.namePointIn(point, s.completePoint(ctx, &run, point, missing))
	})
}

// completePoint finishes one missing point, and gives the table its row and the rows of its repeats.
func (s Sweep) completePoint(ctx context.Context, run *pointRun, point int, missing *missingWork) error {
	if err := missing.resume(point, run); err != nil {
		return err
	}
	if err := run.complete(ctx); err != nil {
		return err
	}
	for _, same := range append([]int{point}, missing.repeats[point]...) {
		if err := s.table.add(same, s.Point(same), run.work); err != nil {
			return err
		}
	}
	return nil
}

// namePointIn adds the label of a point to an error. It returns nil for nil.
func (s Sweep) namePointIn(point int, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", s.Label(point), err)
}

// maxNamedFailures is the most failed points that an error names.
const maxNamedFailures = 5

// runAll calls runPoint for each index below count, with some calls under way at once. A point that
// fails does not stop the others, and is named at the end. An interruption stops them all, and so
// does an error of the operating system, such as a full disk, which every other point would meet too.
func runAll(ctx context.Context, count, atOnce int, runPoint func(ctx context.Context, i int) error) error {
	var (
		mutex    sync.Mutex
		failures = map[int]error{}
	)
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(atOnce)
	for i := 0; i < count && groupCtx.Err() == nil; i++ {
		group.Go(func() error {
			err := runPoint(groupCtx, i)
			_, isOfSystem := errors.AsType[syscall.Errno](err)
			if err == nil || isOfSystem || groupCtx.Err() != nil {
				return err
			}
			mutex.Lock()
			defer mutex.Unlock()
			failures[i] = err
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	if len(failures) == 0 || ctx.Err() != nil {
		return ctx.Err()
	}
	// The causes are not wrapped: the study was accepted, so none of them is a mistake in a flag.
	lines := []string{fmt.Sprintf("%d of the %d points that were run failed:", len(failures), count)}
	for _, i := range slices.Sorted(maps.Keys(failures))[:min(len(failures), maxNamedFailures)] {
		lines = append(lines, failures[i].Error())
	}
	return errors.New(strings.Join(lines, "\n"))
}

// The memory that a point takes beside its engines, as multiples of the size of its counts.
const (
	// countsCopies allows for the copy that summarizing makes.
	countsCopies = 2
	// textCopies allows for the text of one file's counts, on its way to the disk.
	textCopies = 4
)

// workersThatFit lowers the workers until they fit in memory, whichever of some points they run.
// Each point that runs beside another is taken to hold as much as the largest so far.
func (s Sweep) workersThatFit(ctx context.Context, points []int, workers int) (int, error) {
	availableBytes := memlimit.Available()
	var largestPointBytes int64
	for _, point := range points {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		request := s.Point(point)
		config := request.ConfigWithControls()
		textBytes := textCopies * memory.CountsBytes(config, min(request.Replications, store.MaxInFile))
		countsBytes := countsCopies * memory.CountsBytes(config, request.Replications)
		largestPointBytes = max(largestPointBytes, textBytes+countsBytes)
		for {
			otherPoints := min(cmp.Or(workers, runtime.GOMAXPROCS(0)), len(points)) - 1
			bytesLeft := availableBytes - textBytes - int64(otherPoints)*largestPointBytes
			fitting, err := memory.Workers(config, request.Replications, workers, bytesLeft)
			if err == nil {
				workers = fitting
				break
			}
			if otherPoints == 0 {
				return 0, err
			}
			workers = otherPoints // try again with one point fewer at a time
		}
	}
	return workers, nil
}

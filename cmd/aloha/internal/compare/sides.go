package compare

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"

	"github.com/alohabench/alohabench/cmd/aloha/internal/param"
	"github.com/alohabench/alohabench/cmd/aloha/internal/study"
	"github.com/alohabench/alohabench/cmd/aloha/internal/study/results"
	"github.com/alohabench/alohabench/cmd/aloha/internal/study/store"
	"github.com/alohabench/alohabench/cmd/aloha/internal/study/sweep"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/memory"
	"github.com/alohabench/alohabench/internal/base/progress"
	"github.com/alohabench/alohabench/internal/base/room"
	"github.com/alohabench/alohabench/internal/label"
	"github.com/alohabench/alohabench/verify/estimate"
)

// Stored reads the first replications of a row's point, from the folder of its table.
func Stored(table *results.Table, row results.Row, replications int) (Side, error) {
	config, err := table.Config(row)
	if err != nil {
		return Side{}, &study.Error{File: table.Path, Err: err}
	}
	config.Observe.Fairness = table.Has(string(estimate.Fairness))
	folder := store.Folder{Path: filepath.Dir(table.Path)}
	work, err := folder.Load(config)
	if err != nil {
		return Side{}, err
	}
	side := Side{Config: work.Config}
	if work.TestedAt > 0 {
		side.Recovery = &work.Recovery
	}
	if _, err := memory.Workers(work.Config, replications, 1, room.Available()); err != nil {
		return Side{}, err
	}
	for counts, err := range sweep.ByEstimator(estimate.Estimator(row.Text("estimator")), folder.Each(work)) {
		counts.Delays = nil
		if side.Counts = append(side.Counts, counts); err != nil || len(side.Counts) == replications {
			return side, err
		}
	}
	return Side{}, &study.Error{File: table.Path, Err: fmt.Errorf(
		"its folder lacks the replications of %s; running the sweep again restores both", label.Point(config))}
}

// Simulate runs two requests for the same lengths: the longer that either needs.
func Simulate(ctx context.Context, requests [2]param.Request, report progress.Func) (sides [2]Side, err error) {
	options := fastsim.Options{Workers: requests[0].Workers, Progress: report.Counter(0)}
	var warmup, slots int64
	for i, r := range requests {
		config := r.Configure(r.Config)
		if options.Workers, err = memory.Workers(config, r.Replications, options.Workers, room.Available()/2); err != nil {
			return sides, err
		}
		if sides[i].Config, _, err = estimate.Plan(ctx, config, r.Goal(config), options); err != nil {
			return sides, err
		}
		warmup, slots = max(warmup, sides[i].Config.Warmup), max(slots, sides[i].Config.Slots)
	}
	run := options
	run.Replications = requests[0].Replications
	run.Progress = report.Counter(int64(min(1<<62, 2*float64(warmup+slots)*float64(run.Replications))))
	for i := range sides {
		s := &sides[i]
		s.Config.Warmup, s.Config.Slots = warmup, slots
		if s.Counts, err = fastsim.Run(ctx, s.Config, run); err != nil {
			return sides, err
		}
	}
	for i := range sides {
		summary, err := estimate.Summarize(sides[i].Config, sides[i].Counts)
		if err = cmp.Or(err, estimate.Audit(sides[i].Counts)); err != nil {
			return sides, err
		}
		recovery, err := summary.TestRecovery(ctx, options)
		if sides[i].Recovery = &recovery; err != nil {
			return sides, err
		}
	}
	return sides, nil
}

package compare

import (
	"context"
	"fmt"
	"path/filepath"
	"time"

	"github.com/alohabench/alohabench/cmd/aloha/internal/study/results"
	"github.com/alohabench/alohabench/cmd/aloha/internal/study/store"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer"
	"github.com/alohabench/alohabench/internal/answer/finding"
	"github.com/alohabench/alohabench/internal/answer/measure"
	"github.com/alohabench/alohabench/internal/answer/memory"
	"github.com/alohabench/alohabench/internal/answer/modelof"
	"github.com/alohabench/alohabench/internal/base/room"
	"github.com/alohabench/alohabench/internal/study"
)

// Stored reads the first replications of a row's point, from the folder of its table.
func Stored(table *results.Table, row results.Row, replications int, slot time.Duration) (Side, error) {
	config, err := table.Config(row)
	if err != nil {
		return Side{}, &study.Error{File: table.Path, Err: err}
	}
	config.Observe.Fairness = table.Has(string(measure.Fairness))
	folder := store.Folder{Path: filepath.Dir(table.Path)}
	work, err := folder.Load(config)
	if err != nil {
		return Side{}, err
	}
	side := Side{Plan: work.Plan(replications), Request: answer.Request{Config: work.Config, SlotTime: slot}}
	side.Request.Replications, side.Request.Estimator = replications, finding.Estimator(row.Text("estimator"))
	if _, err := memory.Workers(work.Config, replications, 1, room.Available()); err != nil {
		return Side{}, err
	}
	for counts, err := range folder.Each(work) {
		if counts = measure.Reshape(counts, func(c fastsim.Counts) fastsim.Counts {
			c.Delays = nil
			return c
		}); err != nil {
			return Side{}, err
		}
		if side.Counts = append(side.Counts, counts); len(side.Counts) == replications {
			err = side.Summarize(work.Recovery)
			return side, err
		}
	}
	return Side{}, &study.Error{File: table.Path, Err: fmt.Errorf(
		"its folder lacks the replications of %s; running the sweep again restores both", modelof.Label(config))}
}

// Simulate runs two requests for the same lengths: the longer that either needs.
func Simulate(ctx context.Context, requests [2]answer.Request) (sides [2]Side, err error) {
	var warmup, slots int64
	replications := 0
	for i := range sides {
		s := &sides[i]
		// The pairs must match, so only timers, which want more, leave their number to the pilot.
		requests[i].FewerWillDo = requests[i].FewerWillDo && modelof.Config(requests[i].Config).HasTimers()
		if s.Request, err = requests[i].Fit(room.Available() / 2); err == nil {
			s.Plan, err = s.Request.Plan(ctx)
		}
		if err != nil {
			return sides, err
		}
		replications = max(replications, s.Plan.Replications)
		warmup, slots = max(warmup, s.Plan.Config.Warmup), max(slots, s.Plan.Config.Slots)
	}
	for i := range sides {
		s := &sides[i]
		s.Plan.Config.Warmup, s.Plan.Config.Slots, s.Plan.Replications = warmup, slots, min(replications, memory.MostKept)
		if *s, err = s.Request.Take(ctx, s.Plan); err == nil {
			err = s.TestRecovery(ctx)
		}
		if err != nil {
			return sides, err
		}
	}
	return sides, nil
}

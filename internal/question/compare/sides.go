package compare

import (
	"context"

	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
)

// Simulate runs two requests for the same lengths: the longer that either needs.
func Simulate(ctx context.Context, requests [2]pipeline.Request) (sides [2]Side, err error) {
	var warmup, slots int64
	replications := 0
	for i := range sides {
		s := &sides[i]
		// The pairs must match, so only timers, which want more, leave their number to the pilot.
		requests[i].FewerWillDo = requests[i].FewerWillDo && model.Of(requests[i].Config).HasTimers()
		if s.Request, err = requests[i].Fit(memlimit.Available() / 2); err == nil {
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

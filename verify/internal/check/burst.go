package check

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/judge/plain"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
)

// BurstMeans has the means of a burst's counts, over replications that are too many to keep.
type BurstMeans struct{ Slots, Delivered, Attempts, Delay infer.Running }

func sampleBurst(ctx context.Context, run Run, options fastsim.Options) (Sample, error) {
	sample, simulate := Sample{Run: run}, fastsim.Run
	if options.Progress = nil; run.Plain {
		simulate = plain.Run
	}
	for end := options.First + run.Replications; options.First < end; options.First += memory.MostKept {
		options.Replications = min(memory.MostKept, end-options.First)
		batch, err := simulate(ctx, run.Config, options)
		if err != nil {
			return Sample{}, err
		}
		for _, c := range batch {
			sample.Burst.Slots.Add(float64(c.Slots))
			sample.Burst.Delivered.Add(float64(c.Successes))
			sample.Burst.Attempts.Add(c.Attempts)
			sample.Burst.Delay.Add(c.DelaySum)
		}
	}
	sample.Slots = int64(sample.Burst.Slots.Estimate().Mean)
	return sample, nil
}

package recovery

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
)

// simulator makes the runs of a test of recovery. The package's own tests use a fake.
type simulator interface {
	// run returns the counts of some replications. It supplies the seed.
	run(ctx context.Context, config fastsim.Config, replications int) ([]fastsim.Counts, error)
	// hittingTime estimates the time from empty to a backlog. It supplies the seed and the workers.
	hittingTime(ctx context.Context, request hittingtime.Request) (hittingtime.Result, error)
}

// firstStream lies beyond the random streams of a pilot and of any reported replication.
const firstStream = 1 << 29

// engines is the real simulator.
type engines struct {
	seed    uint64
	options fastsim.Options
}

func (e engines) run(ctx context.Context, config fastsim.Config, replications int) ([]fastsim.Counts, error) {
	config.Seed = e.seed
	options := e.options
	options.First = firstStream
	options.Replications = replications
	return fastsim.Run(ctx, config, options)
}

func (e engines) hittingTime(ctx context.Context, request hittingtime.Request) (hittingtime.Result, error) {
	request.Seed = e.seed
	request.Workers = e.options.Workers
	return request.Run(ctx)
}

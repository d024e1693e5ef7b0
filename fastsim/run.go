package fastsim

import (
	"context"
	"runtime"
	"strconv"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/alohabench/alohabench/internal/base/input"
)

// EngineVersion rises whenever the same Config would give different Counts.
// Counts from different versions are equally valid, but do not repeat each other.
const EngineVersion = 4

// Options says which replications to run and how. It has no effect on the
// Counts of any one replication.
type Options struct {
	Replications int // from 1 to 10⁶
	First        int // the index of the first replication
	Workers      int // zero means one for each core
	// Progress, if not nil, is told how many more slots have been simulated, those of the warm-up included. In a burst
	// it is told how many more packets have left. Workers call it concurrently.
	Progress func(slots int64)
}

func (o Options) validate() error {
	switch {
	case o.Replications < 1, o.Replications > input.MaxReplications:
		return input.OutOfRange("replications", o.Replications)
	case o.Workers < 0:
		return input.OutOfRange("workers", o.Workers)
	case o.First < 0:
		return &input.Error{Field: "first replication", Value: strconv.Itoa(o.First), Allowed: "0 or more"}
	}
	return nil
}

// Run simulates independent replications and returns their counts in order.
// It stops early, with an error, when ctx ends or when a run would overflow a counter or outgrow its memory.
func Run(ctx context.Context, config Config, options Options) ([]Counts, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	if err := options.validate(); err != nil {
		return nil, err
	}
	workers := options.Workers
	if workers == 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	progress := options.Progress
	if progress == nil {
		progress = func(int64) {}
	}

	results := make([]Counts, options.Replications)
	var taken atomic.Int64 // the replications that workers have begun
	group, ctx := errgroup.WithContext(ctx)
	for range min(workers, len(results)) {
		group.Go(func() error {
			worker := newReplicator(config, progress)
			for {
				i := int(taken.Add(1)) - 1
				if i >= len(results) {
					return nil
				}
				counts, err := worker.replicate(ctx, options.First+i)
				if err != nil {
					return err
				}
				results[i] = counts
			}
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return results, nil
}

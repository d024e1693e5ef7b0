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
const EngineVersion = 3

// Options says which replications to run and how. It has no effect on the
// Counts of any one replication.
type Options struct {
	Replications int // from 1 to 10⁶
	First        int // the index of the first replication
	Workers      int // zero means one for each core
	// Progress, if not nil, is told of slots as they are simulated, with the
	// warm-up, or of a burst's packets as they leave. Workers call it concurrently.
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
// It stops early, with an error, when ctx ends or a counter would overflow.
func Run(ctx context.Context, config Config, options Options) ([]Counts, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	if err := options.validate(); err != nil {
		return nil, err
	}
	workers, progress := options.Workers, options.Progress
	if workers == 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	if progress == nil {
		progress = func(int64) {}
	}

	results := make([]Counts, options.Replications)
	var taken atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	for range min(workers, len(results)) {
		group.Go(func() error {
			r := newReplicator(config, progress)
			for {
				i := int(taken.Add(1)) - 1
				if i >= len(results) {
					return nil
				}
				var err error
				if results[i], err = r.replicate(ctx, options.First+i); err != nil {
					return err
				}
			}
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return results, nil
}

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
const EngineVersion = 2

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
			replicate := newReplicator(config)
			for {
				i := int(taken.Add(1)) - 1
				if i >= len(results) {
					return nil
				}
				var err error
				if results[i], err = replicate(ctx, options.First+i, progress); err != nil {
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

// replicator runs one replication after another, in the same memory.
type replicator func(ctx context.Context, replication int, progress func(int64)) (Counts, error)

func newReplicator(config Config) replicator {
	if config.IsBurst() {
		return newBurster(config).replicate
	}
	sim := newSimulator(config)
	return func(ctx context.Context, replication int, progress func(int64)) (Counts, error) {
		return replicate(ctx, sim, replication, progress)
	}
}

func replicate(ctx context.Context, sim simulator, replication int, progress func(int64)) (Counts, error) {
	c := sim.base()
	sim.begin(replication)
	if _, err := advance(ctx, sim, c.config.Warmup, progress); err != nil {
		return Counts{}, err
	}
	sim.beginMeasuring()

	counts := Counts{InitialBacklog: c.backlog}
	for left := int64(max(1, c.config.Windows)); left > 0; left-- {
		window, err := advance(ctx, sim, (c.config.Slots-counts.Slots)/left, progress)
		if err != nil {
			return Counts{}, err
		}
		counts.Tally, counts.Controls = counts.Then(window), sim.closeWindow(window)
		if c.config.Windows > 0 {
			counts.Windows = append(counts.Windows, window)
		}
		if c.config.Observe.Trace {
			counts.Trace = append(counts.Trace, sim.tracedQueue())
		}
	}
	if c.watch != nil {
		c.watch.report(&counts)
	}
	if c.delays != nil {
		counts.Delays = c.delays.histogram.bins()
	}
	return counts, sim.audit()
}

// advance simulates a number of slots, reporting each stretch to progress.
func advance(ctx context.Context, sim simulator, slots int64, progress func(slots int64)) (Tally, error) {
	c := sim.base()
	total := Tally{Backlog: c.backlog}
	for total.Slots < slots {
		if err := ctx.Err(); err != nil {
			return total, err
		}
		tally := sim.simulate(slots - total.Slots)
		if c.err != nil {
			return total, c.err
		}
		total = total.Then(tally)
		progress(tally.Slots)
	}
	return total, nil
}

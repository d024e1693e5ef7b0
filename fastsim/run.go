package fastsim

import (
	"context"
	"fmt"
	"runtime"
	"strconv"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/alohabench/alohabench/internal/input"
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
	// warm-up. Workers call it concurrently.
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
			e := newEngine(config)
			e.controls = newControls(config, len(e.phases), e.final)
			for {
				i := int(taken.Add(1)) - 1
				if i >= len(results) {
					return nil
				}
				var err error
				if results[i], err = e.replicate(ctx, options.First+i, progress); err != nil {
					return fmt.Errorf("replication %d: %w", options.First+i, err)
				}
			}
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return results, nil
}

func (e *engine) replicate(ctx context.Context, replication int, progress func(int64)) (Counts, error) {
	e.begin(replication)
	if _, err := e.advance(ctx, e.config.Warmup, progress); err != nil {
		return Counts{}, err
	}
	e.beginMeasuring()

	counts := Counts{InitialBacklog: e.backlog}
	for left := int64(max(1, e.config.Windows)); left > 0; left-- {
		window, err := e.advance(ctx, (e.config.Slots-counts.Slots)/left, progress)
		if err != nil {
			return Counts{}, err
		}
		counts.Tally = counts.Then(window)
		if e.config.Windows > 0 {
			counts.Windows = append(counts.Windows, window)
		}
		if e.controls != nil {
			e.controls.closeWindow(window, &e.nodes)
			counts.Controls = e.controls.list
		}
		if e.config.Observe.Trace {
			counts.Trace = append(counts.Trace, e.watch.tracedQueue())
		}
	}
	if e.watch != nil {
		e.watch.report(&counts)
	}
	if e.delays != nil {
		counts.Delays = e.delays.histogram.bins()
	}
	return counts, e.audit()
}

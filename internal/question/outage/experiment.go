package outage

import (
	"cmp"
	"context"
	"runtime"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/pool"
)

// batchSize is how many replications' results are held at once, so that memory does not grow with their number.
const batchSize = 1000

// Experiment is one outage of one network, which each replication repeats on its own random stream.
type Experiment struct {
	Network     fastsim.Network
	Seed        uint64
	Warmup      int64 // the slots before the outage
	OutageSlots int64 // the length of the outage, in slots
	// LateStart, without slots, shortens the outage by this fraction of its first slot.
	LateStart float64
	Level     int64 // the backlog, in packets, at which the network has recovered
	Budget    int64 // the most slots to wait for the level; zero means a bounded amount of work

	// MayCollapse means that the network is known not to recover from a deep backlog. Only then can a
	// replication be found to have collapsed.
	MayCollapse bool
	// UsualBacklog is the mean backlog with no outage. A network that may collapse must come back to that
	// too, since a backlog at a higher Level may already be past the point of no return.
	UsualBacklog int64

	// isPatient means that a jam which wavers is followed to the end of the budget, however long it has lasted.
	isPatient bool
}

// RunOptions says how replications are run.
type RunOptions struct {
	Workers  int               // zero means one for each core
	Progress func(slots int64) // is told of slots as they are simulated; may be nil
}

// Sample runs a number of replications, on consecutive random streams.
func (e Experiment) Sample(ctx context.Context, options RunOptions, firstStream, count int) (Fates, error) {
	return e.sampleStreams(ctx, options, count, func(index int) int { return firstStream + index })
}

// sampleStreams runs a number of replications, each on the random stream that a function gives for its index.
func (e Experiment) sampleStreams(
	ctx context.Context, options RunOptions, count int, streamOf func(index int) int,
) (Fates, error) {
	run := func(ctx context.Context, own *replication, index int) (fate, error) {
		return own.run(ctx, streamOf(index))
	}
	var fates Fates
	err := replicate(ctx, e, options, count, run, func(_ int, one fate) { fates.add(one) })
	return fates, err
}

// replicate shares a number of replications among the workers, each of which keeps one engine. It hands the
// results to take in the order of their index, so that no sum depends on the workers.
func replicate[Outcome any](
	ctx context.Context,
	experiment Experiment,
	options RunOptions,
	count int,
	run func(ctx context.Context, own *replication, index int) (Outcome, error),
	take func(index int, outcome Outcome),
) error {
	network := model.OfNetwork(experiment.Network)
	engines := make([]*fastsim.Outage, min(count, cmp.Or(options.Workers, runtime.GOMAXPROCS(0))))
	newEngine := func() (*fastsim.Outage, error) {
		engine, err := fastsim.NewOutage(experiment.Network, experiment.Seed)
		if err != nil {
			return nil, err
		}
		return engine, engine.SetLateStart(experiment.LateStart)
	}

	for first := 0; first < count; first += batchSize {
		outcomes := make([]Outcome, min(batchSize, count-first))
		runOne := func(ctx context.Context, engine *fastsim.Outage, i int) (err error) {
			outcomes[i], err = run(ctx, newReplication(experiment, network, engine, options.Progress), first+i)
			return err
		}
		if err := pool.Each(ctx, engines, newEngine, len(outcomes), runOne); err != nil {
			return err
		}
		for i, outcome := range outcomes {
			take(first+i, outcome)
		}
	}
	return nil
}

package plan

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// firstPilotStream is the index of a pilot's first replication. It lies far beyond that of any
// replication that is reported, so the two share no random stream.
const firstPilotStream = 1 << 30

// sample is a pilot run with its counts.
type sample struct {
	config fastsim.Config
	counts []fastsim.Counts
}

// simulate runs some replications of a pilot, whose indices begin at firstStream.
func (p planner) simulate(ctx context.Context, config fastsim.Config, firstStream, replications int) (sample, error) {
	options := p.options
	options.First = firstStream
	options.Replications = replications
	counts, err := fastsim.Run(ctx, config, options)
	return sample{config: config, counts: counts}, err
}

// batches cuts each replication, from a window on, into some batches of equal length. Each batch
// has the form of a replication, so that batch means can be pooled as replications are.
func (s sample) batches(firstWindow, perReplication int) []fastsim.Counts {
	size := (s.config.Windows - firstWindow) / perReplication
	var batches []fastsim.Counts
	for _, replication := range s.counts {
		for from := firstWindow; from+size <= len(replication.Windows); from += size {
			batches = append(batches, cutWindows(replication, from, from+size))
		}
	}
	return batches
}

// cutWindows returns the counts of a range of a replication's windows.
func cutWindows(replication fastsim.Counts, from, to int) fastsim.Counts {
	batch := measure.Reshape(replication, func(counts fastsim.Counts) fastsim.Counts {
		windows := counts.Windows[from:to]
		return fastsim.Counts{Tally: measure.Join(windows), Windows: windows}
	})
	for _, control := range replication.Controls {
		control.Observed = control.Observed[from:to]
		if control.Expected != nil {
			control.Expected = control.Expected[from:to]
		}
		batch.Controls = append(batch.Controls, control)
	}
	return batch
}

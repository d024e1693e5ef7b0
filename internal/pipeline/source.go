package pipeline

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// batchSize is how many replications are simulated at once. A run of more than memory.MostKept
// replications is also summarized so many at a time.
const batchSize = 1000

// Source yields the counts of replications in order. An error ends it.
type Source = iter.Seq2[fastsim.Counts, error]

// SourceOf returns a source of replications that are already in memory.
func SourceOf(counts []fastsim.Counts) Source {
	return func(yield func(fastsim.Counts, error) bool) {
		for _, replication := range counts {
			if !yield(replication, nil) {
				return
			}
		}
	}
}

// Collect returns all the replications of a source.
func Collect(replications Source) ([]fastsim.Counts, error) {
	var all []fastsim.Counts
	for counts, err := range replications {
		if err != nil {
			return nil, err
		}
		all = append(all, counts)
	}
	return all, nil
}

// runInBatches returns a source that simulates each batch of replications when the batch is needed.
func runInBatches(ctx context.Context, config fastsim.Config, options fastsim.Options) Source {
	return func(yield func(fastsim.Counts, error) bool) {
		end := options.First + options.Replications
		for next := options; next.First < end; next.First += batchSize {
			next.Replications = min(batchSize, end-next.First)
			batch, err := fastsim.Run(ctx, config, next)
			if err != nil {
				yield(fastsim.Counts{}, err)
				return
			}
			for _, counts := range batch {
				if !yield(counts, nil) {
					return
				}
			}
		}
	}
}

// readInBatches passes the first replications of a source to take, in batches of up to some size.
// Each batch reuses the slice of the one before. It is an error if the source has fewer than are wanted.
func readInBatches(replications Source, wanted, size int, take func(batch []fastsim.Counts) error) error {
	if wanted < 1 || wanted > input.MaxReplications {
		return input.OutOfRange("replications", wanted)
	}
	if replications == nil {
		return errors.New("there are no replications to summarize, as their iterator is nil")
	}
	batch := make([]fastsim.Counts, 0, size)
	seen := 0
	for counts, err := range replications {
		if err != nil {
			return err
		}
		tally.SetTimeline(&counts, nil) // A summary has no use for the periods, which are large.
		batch = append(batch, counts)
		seen++
		if seen == wanted {
			return take(batch)
		}
		if len(batch) == size {
			if err := take(batch); err != nil {
				return err
			}
			batch = batch[:0]
		}
	}
	return fmt.Errorf("there are %d replications to summarize, and not %d", seen, wanted)
}

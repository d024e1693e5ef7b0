package pipeline

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Beyond memory.MostKept replications, they are taken a batch at a time, and neighbours are
// added into about this many groups. Every mean stays as it is, and so many groups give
// all but the same interval.
const (
	batchSize = 1000
	groups    = 1000
)

// Source yields replications in order.
type Source = iter.Seq2[fastsim.Counts, error]

// Each yields some that are at hand.
func Each(counts []fastsim.Counts) Source {
	return func(yield func(fastsim.Counts, error) bool) {
		for _, c := range counts {
			if !yield(c, nil) {
				return
			}
		}
	}
}

// Collect returns all of a source's.
func Collect(each Source) (all []fastsim.Counts, err error) {
	for counts, err := range each {
		if all = append(all, counts); err != nil {
			return all, err
		}
	}
	return all, nil
}

func inBatches(replications, size int, each Source, take func([]fastsim.Counts) error) error {
	if replications < 1 || replications > input.MaxReplications {
		return input.OutOfRange("replications", replications)
	} else if each == nil {
		return errors.New("there are no replications to summarize, as their iterator is nil")
	}
	batch, seen := make([]fastsim.Counts, 0, size), 0
	for counts, err := range each {
		if err != nil {
			return err
		}
		tally.SetTimeline(&counts, nil) // only a timeline wants them
		if batch, seen = append(batch, counts), seen+1; len(batch) == size || seen == replications {
			if err := take(batch); err != nil || seen == replications {
				return err
			}
			batch = batch[:0]
		}
	}
	return fmt.Errorf("there are %d replications to summarize, and not %d", seen, replications)
}

// appendGroups adds up neighbours among those kept of a batch of some size, unless that is the whole run.
func (g *gathering) appendGroups(to, batch []fastsim.Counts, size int) []fastsim.Counts {
	if size == g.Replications {
		return append(to, batch...)
	}
	count := max(1, len(batch)*groups/g.Replications)
	for i := range count {
		members := batch[i*len(batch)/count : (i+1)*len(batch)/count]
		group := groupOf(members)
		for class := range members[0].Classes {
			group.Classes = append(group.Classes, groupOf(measure.OfClass(members, class)))
		}
		to = append(to, group)
	}
	return to
}

func groupOf(members []fastsim.Counts) fastsim.Counts {
	mean := func(metric measure.Metric) float64 { return metric.Definition().Pool(members, model.Model{}).Mean }
	group := fastsim.Counts{Windows: make([]fastsim.Tally, len(members[0].Windows)), Fairness: mean(measure.Fairness), Unheard: mean(measure.UnheardNodes)}
	for _, c := range members {
		group.Tally, group.DeliveredAttempts, group.Unused = beside(group.Tally, c.Tally), group.DeliveredAttempts+c.DeliveredAttempts, group.Unused+c.Unused
		for w, window := range c.Windows {
			group.Windows[w] = beside(group.Windows[w], window)
		}
	}
	group.Delays, _ = measure.PoolDelays(members)
	return group
}

// beside adds the tallies of two replications.
func beside(a, b fastsim.Tally) fastsim.Tally {
	sum := a.Then(b)
	sum.Backlog += a.Backlog
	return sum
}

// runEach simulates replications a batch at a time.
func runEach(ctx context.Context, config fastsim.Config, options fastsim.Options) Source {
	return func(yield func(fastsim.Counts, error) bool) {
		for end := options.First + options.Replications; options.First < end; options.First += batchSize {
			options.Replications = min(batchSize, end-options.First)
			batch, err := fastsim.Run(ctx, config, options)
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

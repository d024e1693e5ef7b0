package estimate

import (
	"context"
	"fmt"
	"iter"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/memory"
	"github.com/alohabench/alohabench/internal/base/input"
)

// Beyond memory.MostKept replications, they are taken a batch at a time, and neighbours are
// added into about this many groups. Every mean stays as it is, and so many groups give
// all but the same interval.
const (
	batchSize = 1000
	groups    = 1000
)

// SummarizeEach is [Audit] and [Summarize] for replications that come one at a time, in
// order. Its memory does not grow beyond that of 10⁴ of them.
func SummarizeEach(config fastsim.Config, replications int, each iter.Seq2[fastsim.Counts, error]) (Summary, error) {
	if err := validateSteady(config); err != nil {
		return Summary{}, err
	}
	var (
		s                  Summary
		working, collapsed []fastsim.Counts
		coarse             fastsim.Config
	)
	err := inBatches(replications, each, func(batch []fastsim.Counts) (err error) {
		if err = Audit(batch); err != nil {
			return err
		}
		if len(batch) == replications {
			s, err = Summarize(config, batch)
			return err
		}
		if err := checkLengths(config, batch); err != nil {
			return err
		}
		var judged Summary
		coarse, batch = coarsen(config, batch, reportedWindows)
		kept := judged.setApartCollapses(coarse, batch)
		if s.Collapsed += judged.Collapsed; judged.Collapsed == len(batch) {
			collapsed = appendGroups(collapsed, kept, replications)
		} else {
			working = appendGroups(working, kept, replications)
		}
		return nil
	})
	if err != nil || replications <= memory.MostKept {
		return s, err
	}
	s.Config, s.Replications = config, replications
	if working == nil {
		working = collapsed
	} else if s.Collapsed > 0 {
		s.State = Split
	}
	s.measure(coarse, working)
	return s.withExactRecovery(), nil
}

// inBatches passes on all the replications at once, unless they are too many to keep.
func inBatches(replications int, each iter.Seq2[fastsim.Counts, error], take func([]fastsim.Counts) error) error {
	if replications < 1 || replications > input.MaxReplications {
		return input.OutOfRange("replications", replications)
	}
	size, seen := replications, 0
	if replications > memory.MostKept {
		size = batchSize
	}
	batch := make([]fastsim.Counts, 0, size)
	for counts, err := range each {
		if err != nil {
			return err
		}
		if batch, seen = append(batch, counts), seen+1; len(batch) == size || seen == replications {
			if err := take(batch); err != nil || seen == replications {
				return err
			}
			batch = batch[:0]
		}
	}
	return fmt.Errorf("there are %d replications to summarize, and not %d", seen, replications)
}

// appendGroups adds up neighbours of a batch, if their run has too many to keep.
func appendGroups(to, batch []fastsim.Counts, replications int) []fastsim.Counts {
	if replications <= memory.MostKept {
		return append(to, batch...)
	}
	count := max(1, len(batch)*groups/replications)
	for i := range count {
		members := batch[i*len(batch)/count : (i+1)*len(batch)/count]
		group := fastsim.Counts{Windows: make([]fastsim.Tally, len(members[0].Windows)), Fairness: fairness(members).Mean}
		for _, c := range members {
			group.Tally, group.DeliveredAttempts = beside(group.Tally, c.Tally), group.DeliveredAttempts+c.DeliveredAttempts
			for w, window := range c.Windows {
				group.Windows[w] = beside(group.Windows[w], window)
			}
		}
		group.Delays, _ = poolDelays(members)
		to = append(to, group)
	}
	return to
}

// beside adds the tallies of two replications.
func beside(a, b fastsim.Tally) fastsim.Tally {
	sum := a.Then(b)
	sum.Backlog += a.Backlog
	return sum
}

// runEach simulates replications a batch at a time.
func runEach(ctx context.Context, config fastsim.Config, options fastsim.Options) iter.Seq2[fastsim.Counts, error] {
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

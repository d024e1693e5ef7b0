package pipeline

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
)

// Delays is the distribution of one class's delay, or of the whole network's if that has no classes.
type Delays struct {
	Class  string
	Within []Within // in rising order
}

// Within is the share of all packets, with those that were lost, whose delay was at most some slots.
type Within struct {
	Slots float64
	Share measure.Interval
}

// Distribution makes a summary's run again, timing each packet, which changes none of its draws.
// A saturated class has no delay, and is left out.
func Distribution(ctx context.Context, s finding.Summary, options fastsim.Options) (all []Delays, err error) {
	config, m := s.Config, s.Model()
	config.Observe.Delays, config.Observe.Controls, options.Replications = true, false, s.Replications
	if options.Workers, err = memory.Workers(config, min(s.Replications, batchSize), options.Workers, memlimit.Available()); err != nil {
		return nil, err
	}
	// By class, some groups of replications, whose spread gives the intervals.
	groups, seen := make([][]fastsim.Counts, len(m.Each())), 0
	for counts, err := range runEach(ctx, config, options) {
		if err != nil {
			return nil, err
		}
		for class := range groups {
			if seen < infer.MostGroups {
				groups[class] = append(groups[class], fastsim.Counts{})
			}
			own, group := measure.OfClass([]fastsim.Counts{counts}, class)[0], &groups[class][seen%infer.MostGroups]
			group.Delays, _ = measure.PoolDelays([]fastsim.Counts{*group, own})
			group.Arrivals += packetsOf(own, s)
		}
		seen++
	}
	for class, c := range m.Each() {
		if !c.IsSaturated() {
			all = append(all, Delays{c.Name, cumulate(groups[class], m.Of(class))})
		}
	}
	return all, nil
}

// packetsOf counts those that were delivered or lost, as a deadline does. Where a backlog is left behind, it counts too.
func packetsOf(c fastsim.Counts, s finding.Summary) int64 {
	if s.Steady() {
		return c.Successes + c.Losses
	}
	return max(c.Arrivals, c.Successes+c.Losses)
}

func cumulate(groups []fastsim.Counts, m model.Model) (within []Within) {
	rows, next := make([][]float64, len(groups)), make([]int, len(groups))
	for i, group := range groups {
		rows[i] = []float64{0, float64(group.Arrivals)}
	}
	bins, _ := measure.PoolDelays(groups)
	for _, bin := range bins {
		for i, group := range groups {
			if next[i] < len(group.Delays) && group.Delays[next[i]].Low == bin.Low {
				rows[i][0], next[i] = rows[i][0]+float64(group.Delays[next[i]].Packets), next[i]+1
			}
		}
		within = append(within, Within{float64(bin.High) / m.DelayUnits(), measure.Bounded(infer.Ratio(rows), 1)})
	}
	return within
}

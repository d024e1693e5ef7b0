package estimate

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/passage"
	"github.com/alohabench/alohabench/internal/answer/predict"
	"github.com/alohabench/alohabench/internal/base/infer"
)

const (
	// Two runs are in the same state if they differ by less than these, in the share
	// of packets lost and in the success probability.
	sameLoss    = 0.02
	sameSuccess = 0.04
	// A jam with finite buffers ends some day, by chance. It counts as lasting if its
	// backlog never fell by more than this share of the way to the working state's:
	// in any run, or in the longest that can be afforded.
	quietJam   = 0.15
	lastingJam = 0.35
	jamWindows = 128
)

// fromBacklog compares a run that starts with some packets at each node with a
// run from empty.
func (p *probe) fromBacklog(ctx context.Context, packets int) (Recovery, error) {
	n := p.Config.Network
	if n.Load == 0 {
		return Recovery{}, nil
	}
	// Every node must have had time to send, and its queue to feel the arrivals.
	settling := max(4*predict.Stay(n, n.Cutoff), 2*float64(n.Nodes)/n.Load)
	if n.MaxAttempts > 0 {
		settling = min(settling, 4*float64(packets)*lifetime(n))
	}
	return p.lengthen(ctx, fastsim.Start{Backlog: packets}, jamWindows, func(run fastsim.Config, counts []fastsim.Counts, last bool) (Recovery, error) {
		working, err := p.fromEmpty(ctx, run)
		if err != nil {
			return Recovery{}, err
		}
		excess := func(metric Metric) infer.Estimate {
			interval := working.Metrics[metric]
			return infer.Difference(pool(run, counts, metric), infer.Estimate{Mean: interval.Mean, StdErr: interval.StdErr, Freedom: float64(working.kept() - 1)})
		}
		found := Recovery{Backlogged: map[Metric]Interval{
			Throughput: bounded(pool(run, counts, Throughput), predict.Channels(n)), LossFraction: bounded(pool(run, counts, LossFraction), 1),
		}}
		if n.Load*float64(run.Slots) >= fewEvents && atMost(excess(LossFraction)) < sameLoss && atLeast(excess(SuccessProb)) > -sameSuccess {
			if fell, err := p.fellFromWorking(ctx); !fell {
				return Recovery{Recovers: new(true)}, err
			}
			found.Recovers = new(false)
			return found, nil
		}

		growth, dip := growthOver(counts, 0, jamWindows), deepestDip(counts, working.Metrics[MeanBacklog].Mean)
		steady := (working.State == Stationary || working.State == Split) && float64(run.Warmup) >= settling && growth.Mean > -growth.HalfWidth(0.02)
		if !steady || p.allCollapsed() || !(atLeast(excess(LossFraction)) > 0 && dip < lastingJam) {
			return Recovery{}, nil
		}
		if last || dip < quietJam && run.Slots >= 8*shortestProbe {
			found.Recovers = new(false)
		}
		return found, nil
	})
}

// allCollapsed reports whether the probe's own run kept no working state to compare with.
func (p *probe) allCollapsed() bool {
	return p.Config.Start == (fastsim.Start{}) && p.Collapsed == p.Replications
}

// jammed reports whether a run from empty collapsed, or is as congested as if it had.
func (s Summary) jammed() bool {
	const congested = 0.25
	return s.Config.Start == (fastsim.Start{}) && (s.Collapsed > 0 && s.Collapsed == s.Replications ||
		s.Metrics[AttemptRate].Mean > predict.Channels(s.Config.Network) && s.Metrics[SuccessProb].Mean < congested)
}

// fellFromWorking reports whether a network that jams from empty first levels off in a
// working state. If not, it is simply overloaded.
func (p *probe) fellFromWorking(ctx context.Context) (bool, error) {
	if !p.jammed() {
		return false, nil
	}
	network := p.Config.Network
	network.Cutoff = min(network.Cutoff, max(1, predict.DeepestPhase(network)))
	return passage.Request{Network: network, Budget: 10 * leastProbeWork, Seed: p.Config.Seed, Workers: p.options.Workers}.Works(ctx)
}

// fromEmpty returns the state that the network reaches from empty: that of the
// probe's own run if it will do, and otherwise one as long as a run from a backlog.
func (p *probe) fromEmpty(ctx context.Context, run fastsim.Config) (Summary, error) {
	// A run too short to show that two states are the same will not do.
	precise := p.Metrics[SuccessProb].StdErr < sameSuccess/10 || p.Config.Slots >= run.Slots
	if p.Config.Start == (fastsim.Start{}) && (p.State == Stationary && precise || p.State == Split) && p.kept() > 1 {
		return p.Summary, nil
	}
	run.Start, run.Windows, run.Seed = fastsim.Start{}, reportedWindows, ^run.Seed
	counts, err := fastsim.Run(ctx, run, p.options)
	if err != nil {
		return Summary{}, err
	}
	for _, c := range counts {
		p.budget -= work(run, float64(run.Warmup+run.Slots), 2*c.Attempts)
	}
	return summarize(run, counts), nil
}

// deepestDip returns the furthest that the backlog fell from its mean, as a share
// of the way to a lower level.
func deepestDip(counts []fastsim.Counts, level float64) float64 {
	var total fastsim.Tally
	least := math.Inf(1)
	for _, c := range counts {
		total = total.Then(c.Tally)
		for _, w := range c.Windows {
			least = min(least, float64(w.Backlog))
		}
	}
	mean := total.PacketSlots / float64(total.Slots)
	return max(0, mean-least) / max(0, mean-level)
}

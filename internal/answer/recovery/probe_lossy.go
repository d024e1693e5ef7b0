package recovery

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/diagnose"
	"github.com/alohabench/alohabench/internal/answer/finding"
	"github.com/alohabench/alohabench/internal/answer/measure"
	"github.com/alohabench/alohabench/internal/answer/passage"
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
func (p *probe) fromBacklog(ctx context.Context, packets int) (finding.Recovery, error) {
	n, m := p.Config.Network, p.model
	if n.Load == 0 {
		return finding.Recovery{}, nil
	}
	// Every node must have had time to send, and its queue to feel the arrivals.
	settling := max(4*m.LongestStay(), 2*float64(n.Nodes)/n.Load)
	if n.MaxAttempts > 0 {
		settling = min(settling, 4*float64(packets)*m.PacketLife())
	}
	return p.lengthen(ctx, fastsim.Start{Backlog: packets}, jamWindows, func(run fastsim.Config, counts []fastsim.Counts, last bool) (finding.Recovery, error) {
		working, err := p.fromEmpty(ctx, run)
		if err != nil {
			return finding.Recovery{}, err
		}
		excess := func(metric measure.Metric) infer.Estimate {
			interval := working.Metrics[metric]
			return infer.Difference(metric.Definition().Pool(counts, m), infer.Estimate{Mean: interval.Mean, StdErr: interval.StdErr, Freedom: float64(working.Kept() - 1)})
		}
		found := finding.Recovery{Backlogged: measure.Set{
			measure.Throughput: measure.Throughput.Definition().Plain(counts, m), measure.LossFraction: measure.LossFraction.Definition().Plain(counts, m),
		}}
		if n.Load*float64(run.Slots) >= diagnose.FewEvents && atMost(excess(measure.LossFraction)) < sameLoss && atLeast(excess(measure.SuccessProb)) > -sameSuccess {
			if fell, err := p.fellFromWorking(ctx); !fell {
				return finding.Recovery{Recovers: new(true)}, err
			}
			found.Recovers = new(false)
			return found, nil
		}

		growth, dip := diagnose.GrowthOver(counts, 0, jamWindows), deepestDip(counts, working.Metrics[measure.MeanBacklog].Mean)
		steady := (working.State() == finding.Stationary || working.State() == finding.Split) && float64(run.Warmup) >= settling && growth.Mean > -growth.HalfWidth(0.02)
		if !steady || p.CollapsedThroughout() || !(atLeast(excess(measure.LossFraction)) > 0 && dip < lastingJam) {
			return finding.Recovery{}, nil
		}
		if last || dip < quietJam && run.Slots >= 8*shortestProbe {
			found.Recovers = new(false)
		}
		return found, nil
	})
}

// Jammed reports whether a run from empty collapsed, or is as congested as if it had.
func Jammed(s finding.Summary) bool {
	const congested = 0.25
	return s.Config.Start == (fastsim.Start{}) && (s.CollapsedThroughout() || s.Metrics[measure.AttemptRate].Mean > s.Model().Channels() && s.Metrics[measure.SuccessProb].Mean < congested*s.Model().Receiver.Heard())
}

// fellFromWorking reports whether a network that jams from empty first levels off in a
// working state. If not, it is simply overloaded.
func (p *probe) fellFromWorking(ctx context.Context) (bool, error) {
	if !Jammed(p.Summary) {
		return false, nil
	}
	network := p.Config.Network
	network.Cutoff = min(network.Cutoff, max(1, p.model.DeepestPhase()))
	return passage.Request{Network: network, Budget: 10 * leastProbeWork, Seed: p.Config.Seed, Workers: p.options.Workers}.Works(ctx)
}

// fromEmpty returns the state that the network reaches from empty: that of the
// probe's own run if it will do, and otherwise one as long as a run from a backlog.
func (p *probe) fromEmpty(ctx context.Context, run fastsim.Config) (finding.Summary, error) {
	// A run too short to show that two states are the same will not do.
	precise := p.Metrics[measure.SuccessProb].StdErr < sameSuccess/10 || p.Config.Slots >= run.Slots
	if p.Config.Start == (fastsim.Start{}) && (p.State() == finding.Stationary && precise || p.State() == finding.Split) && p.Kept() > 1 {
		return p.Summary, nil
	}
	run.Start, run.Windows, run.Seed = fastsim.Start{}, diagnose.Windows, ^run.Seed
	counts, err := fastsim.Run(ctx, run, p.options)
	if err != nil {
		return finding.Summary{}, err
	}
	for _, c := range counts {
		p.budget -= work(run, float64(run.Warmup+run.Slots), 2*c.Attempts)
	}
	return diagnose.Steady(run, counts), nil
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

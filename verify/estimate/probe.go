package estimate

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/predict"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
)

const (
	probeReplications = 8
	// probeFirst lies beyond the indices of the pilot and of any reported replication.
	probeFirst = 1 << 29
	// probeAlpha is for each look at the evidence. Only a network at the very edge
	// can be misjudged, and then at half this rate.
	probeAlpha = 1e-3

	// A probe may spend a share of its run's work, or leastProbeWork if that is more,
	// but never so many times the work of a tiny run. Work is counted in events.
	probeShare     = 1.0 / 8
	leastProbeWork = 5e6
	mostProbeTimes = 30

	shortestProbe = 2048
	// From this size on, a full buffer is as good as one that never empties.
	deepBuffer = 32
)

// probe tests recovery by runs of growing length, until one decides or the
// budget is spent.
type probe struct {
	Summary // of the run whose network is tested
	options fastsim.Options
	budget  float64
}

func newProbe(s Summary, options fastsim.Options) *probe {
	options.Replications, options.First = probeReplications, probeFirst
	slots := float64(s.Config.Warmup + s.Config.Slots)
	spent := float64(s.Replications) * work(s.Config, slots, slots*s.Metrics[AttemptRate].Mean)
	return &probe{s, options, max(probeShare*spent, min(leastProbeWork, mostProbeTimes*max(spent, 1e4)))}
}

// work counts the events of one replication. Without a retry limit, the engine passes
// over most of those who collide in the last phase, though the scheduler cannot.
func work(config fastsim.Config, slots, attempts float64) float64 {
	if config.MaxAttempts == 0 && !predict.Scheduled(config.Network) {
		attempts = min(attempts, 3*slots+float64(config.Nodes)*float64(config.Cutoff))
	}
	if config.Start.Saturated {
		return attempts
	}
	return attempts + slots*config.Load
}

func (p *probe) run(ctx context.Context) (Recovery, error) {
	n := p.Config.Network
	if n.Buffer > 0 && n.Buffer < deepBuffer {
		return p.fromBacklog(ctx, n.Buffer)
	}
	// Drops alone would drain the queues, so only a jam could keep it from recovering.
	if predict.Scheduled(n) && n.MaxAttempts > 0 && float64(n.Nodes)/lifetime(n) > 2*n.Load {
		return p.fromBacklog(ctx, 2)
	}
	saturated, err := p.whenSaturated(ctx)
	switch {
	case err != nil, saturated.Recovers == nil:
	case !*saturated.Recovers && n.Buffer > 0:
		// The buffers stay full, which is no worse than from empty if they fill anyway.
		return p.fromBacklog(ctx, n.Buffer)
	case *saturated.Recovers && n.MaxAttempts > 0:
		// The queues drain, but may leave a jam in which most packets are dropped.
		return p.fromBacklog(ctx, 2)
	}
	return saturated, err
}

// lengthen calls a test with runs from a start, each four times as long as the
// last, until it decides. The test is told if no longer run can be afforded.
func (p *probe) lengthen(ctx context.Context, start fastsim.Start, windows int, test func(run fastsim.Config, counts []fastsim.Counts, last bool) (Recovery, error)) (Recovery, error) {
	config := fastsim.Config{Network: p.Config.Network, Start: start, Seed: p.Config.Seed, Windows: windows}
	slots := float64(shortestProbe)
	for next := p.firstCost(config); next <= p.budget; {
		config.Warmup, config.Slots = int64(slots/2), int64(slots/2)
		counts, err := fastsim.Run(ctx, config, p.options)
		if err != nil {
			return Recovery{}, err
		}
		// The warm-up is not counted, but is no quieter than the rest.
		cost := probeReplications * float64(config.Nodes)
		for _, c := range counts {
			cost += work(config, slots, 2*c.Attempts)
		}
		p.budget -= cost
		factor := min(4, p.budget/cost, input.MaxSlots/slots)
		if p.budget < 20*cost {
			factor = min(p.budget/cost, input.MaxSlots/slots) // one long run says more than two
		}
		found, err := test(config, counts, factor < 1.5)
		if found.Recovers != nil || err != nil || factor < 1.5 {
			return found, err
		}
		slots, next = slots*factor, 0
	}
	return Recovery{}, nil
}

// firstCost bounds the work of the shortest runs, in which every node may collide
// its way down the phases.
func (p *probe) firstCost(config fastsim.Config) float64 {
	n := config.Network
	collisions := min(float64(predict.DeepestPhase(n)), shortestProbe, 1+math.Log(shortestProbe)/-math.Log(n.Q))
	if n.MaxAttempts > 0 {
		collisions = max(collisions, shortestProbe*float64(n.MaxAttempts)/lifetime(n))
		if config.Start.Backlog > 0 {
			collisions = min(collisions, float64(n.MaxAttempts)*(float64(config.Start.Backlog)+shortestProbe*n.Load/float64(n.Nodes)))
		}
	}
	if n.MaxAttempts == 0 && predict.Scheduled(n) {
		collisions = max(collisions, shortestProbe/predict.Stay(n, n.Cutoff))
	}
	return probeReplications * (float64(n.Nodes)*max(1, collisions) + shortestProbe*n.Load)
}

// whenSaturated finds whether packets leave a saturated network faster than they
// would arrive.
func (p *probe) whenSaturated(ctx context.Context) (Recovery, error) {
	n := p.Config.Network
	// The nodes must sink to the last phase, and the channel change hands many times.
	settling := 10*predict.Stay(n, max(0, predict.DeepestPhase(n)-1)) + 30*predict.Stay(n, n.Cutoff)/float64(n.Nodes)
	if n.MaxAttempts > 0 {
		settling = max(settling, 2*lifetime(n))
	}
	return p.lengthen(ctx, fastsim.Start{Saturated: true}, 0, func(run fastsim.Config, counts []fastsim.Counts, _ bool) (Recovery, error) {
		delivered := perSlot(counts, func(c fastsim.Counts) int64 { return c.Successes })
		departed := perSlot(counts, func(c fastsim.Counts) int64 { return c.Successes + c.Losses })
		settled := float64(run.Warmup) >= settling
		found := Recovery{Backlogged: map[Metric]Interval{Throughput: bounded(delivered, predict.Channels(n))}}
		switch {
		// With q0 = 1, throughput only rises as the nodes sink, so it need not have settled.
		case settled && atLeast(departed) > n.Load, predict.Stay(n, 0) == 1 && !predict.Scheduled(n) && atLeast(delivered) > n.Load:
			found.Recovers = new(true)
		case settled && atMost(departed) < n.Load && n.Load*float64(run.Slots) >= fewEvents:
			found.Recovers = new(false)
		case !settled:
			return Recovery{}, nil
		}
		if !settled {
			throughput := found.Backlogged[Throughput]
			throughput.Drifts = true
			found.Backlogged[Throughput] = throughput
		}
		return found, nil
	})
}

func perSlot(counts []fastsim.Counts, events func(fastsim.Counts) int64) infer.Estimate {
	rates := make([]float64, len(counts))
	for i, c := range counts {
		rates[i] = float64(events(c)) / float64(c.Slots)
	}
	return infer.Mean(rates)
}

func atLeast(e infer.Estimate) float64 { return e.Mean - e.HalfWidth(probeAlpha) }

func atMost(e infer.Estimate) float64 { return e.Mean + e.HalfWidth(probeAlpha) }

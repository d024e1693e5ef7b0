package recovery

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/diagnose"
	"github.com/alohabench/alohabench/internal/answer/finding"
	"github.com/alohabench/alohabench/internal/answer/measure"
	"github.com/alohabench/alohabench/internal/answer/modelof"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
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
	finding.Summary             // of the run whose network is tested
	model           model.Model // of that network, from empty
	options         fastsim.Options
	budget          float64
}

func newProbe(s finding.Summary, options fastsim.Options) *probe {
	options.Replications, options.First = probeReplications, probeFirst
	slots := float64(s.Config.Warmup + s.Config.Slots)
	spent := float64(s.Replications) * work(s.Config, slots, slots*s.Metrics[measure.AttemptRate].Mean)
	return &probe{s, modelof.Network(s.Config.Network), options, max(probeShare*spent, min(leastProbeWork, mostProbeTimes*max(spent, 1e4)))}
}

// work counts the events of one replication.
func work(config fastsim.Config, slots, attempts float64) float64 {
	if !modelof.Config(config).PaysForEveryAttempt() {
		attempts = min(attempts, 3*slots+float64(config.Nodes)*float64(config.Cutoff))
	}
	if config.Start.Saturated {
		return attempts
	}
	return attempts + slots*config.Load
}

func (p *probe) run(ctx context.Context) (finding.Recovery, error) {
	n, m := p.Config.Network, p.model
	if n.Buffer > 0 && n.Buffer < deepBuffer {
		return p.fromBacklog(ctx, n.Buffer)
	}
	// Drops alone would drain the queues, so only a jam could keep it from recovering.
	if n.MaxAttempts > 0 && float64(n.Nodes)/m.PacketLife() > 2*n.Load {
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
func (p *probe) lengthen(ctx context.Context, start fastsim.Start, windows int, test func(run fastsim.Config, counts []fastsim.Counts, last bool) (finding.Recovery, error)) (finding.Recovery, error) {
	config := fastsim.Config{Network: p.Config.Network, Start: start, Seed: p.Config.Seed, Windows: windows}
	slots := float64(shortestProbe)
	for next := p.firstCost(config); next <= p.budget; {
		config.Warmup, config.Slots = int64(slots/2), int64(slots/2)
		counts, err := fastsim.Run(ctx, config, p.options)
		if err != nil {
			return finding.Recovery{}, err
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
	return finding.Recovery{}, nil
}

// firstCost bounds the work of the shortest runs, in which every node may collide
// its way down the phases.
func (p *probe) firstCost(config fastsim.Config) float64 {
	n, m := config.Network, p.model
	collisions := min(float64(m.DeepestPhase()), shortestProbe, 1+math.Log(shortestProbe)/-math.Log(n.Q))
	if n.MaxAttempts > 0 {
		collisions = max(collisions, shortestProbe*float64(n.MaxAttempts)/m.PacketLife())
		if config.Start.Backlog > 0 {
			collisions = min(collisions, float64(n.MaxAttempts)*(float64(config.Start.Backlog)+shortestProbe*n.Load/float64(n.Nodes)))
		}
	}
	if n.MaxAttempts == 0 && m.PaysForEveryAttempt() {
		collisions = max(collisions, shortestProbe/m.LongestStay())
	}
	return probeReplications * (float64(n.Nodes)*max(1, collisions) + shortestProbe*n.Load)
}

// whenSaturated finds whether packets leave a saturated network faster than they
// would arrive.
func (p *probe) whenSaturated(ctx context.Context) (finding.Recovery, error) {
	n, m := p.Config.Network, p.model
	// The nodes must sink to the last phase, and the channel change hands many times.
	settling := 10*m.Stay(max(0, m.DeepestPhase()-1)) + 30*m.LongestStay()/float64(n.Nodes)
	if n.MaxAttempts > 0 {
		settling = max(settling, 2*m.PacketLife())
	}
	return p.lengthen(ctx, fastsim.Start{Saturated: true}, 0, func(run fastsim.Config, counts []fastsim.Counts, _ bool) (finding.Recovery, error) {
		delivered := measure.PerSlot(counts, func(c fastsim.Tally) int64 { return c.Successes })
		departed := measure.PerSlot(counts, func(c fastsim.Tally) int64 { return c.Successes + c.Losses })
		settled := float64(run.Warmup) >= settling
		found := finding.Recovery{Backlogged: measure.Set{measure.Throughput: measure.Bounded(delivered, m.Channels())}}
		switch {
		// Among coins with q0 = 1, throughput only rises as the nodes sink, so it need not have settled.
		case settled && atLeast(departed) > n.Load, m.SendsAtOnce() && m.TossesCoins() && atLeast(delivered) > n.Load:
			found.Recovers = new(true)
		case settled && atMost(departed) < n.Load && n.Load*float64(run.Slots) >= diagnose.FewEvents:
			found.Recovers = new(false)
		case !settled:
			return finding.Recovery{}, nil
		}
		if !settled {
			throughput := found.Backlogged[measure.Throughput]
			throughput.Drifts = true
			found.Backlogged[measure.Throughput] = throughput
		}
		return found, nil
	})
}

func atLeast(e infer.Estimate) float64 { return e.Mean - e.HalfWidth(probeAlpha) }

func atMost(e infer.Estimate) float64 { return e.Mean + e.HalfWidth(probeAlpha) }

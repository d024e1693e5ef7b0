package recovery

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/diagnose"
	"github.com/alohabench/alohabench/internal/answer/finding"
	"github.com/alohabench/alohabench/internal/answer/measure"
	"github.com/alohabench/alohabench/internal/base/model"
)

const (
	// At deadSenders on each channel, under one slot in 10¹⁵ has a lone one. So if none was
	// seen, the run need not be long enough to have shown a light load being carried.
	deadSenders = 40
	// leastWork gives the throughput that is reported to about 1%.
	leastWork = 5e5
	// floorError allows for senders that are not quite Poisson.
	floorError = 0.9
)

// drainsQueues finds whether packets leave a saturated network faster than they would arrive.
func (p *probe) drainsQueues(ctx context.Context) (finding.Recovery, error) {
	m, load := p.model, p.network.Load
	// Nothing can be told until the nodes have sunk through the phases that they crowd.
	sunk := min(4*m.Stay(m.CrowdedPhase()), 2*float64(m.Nodes)/m.Channels())
	return p.lengthen(sunk, func(slots float64) (found finding.Recovery, err error) {
		count := replications
		if p.spent == 0 && replications*float64(m.Nodes) > leastWork {
			count /= 2 // so many nodes are dear to start, and a first look is often plain enough
		}
		counts, err := p.run(ctx, fastsim.Start{Saturated: true}, slots, count)
		if err != nil {
			return found, err
		}
		late, departures, unseenDrops := quarters(counts, 2, 4), func(t fastsim.Tally) int64 { return t.Successes + t.Losses }, 0.0
		deliveries, total := func(t fastsim.Tally) int64 { return t.Successes }, measure.Total(late)
		if m.MaxAttempts > 0 && slots < 4*m.PacketLife() {
			// Drops have not found their pace, which lies between none and that of packets that always fail.
			departures, unseenDrops = deliveries, lifeError*float64(m.Nodes)/m.PacketLife()*math.Pow(diagnose.Failure(m, total), float64(m.MaxAttempts))
		}
		delivered, departed := measure.PerSlot(late, deliveries), measure.PerSlot(late, departures)
		throughput := measure.Bounded(delivered, m.Channels())
		if settling := p.settling(total); slots/2 < settling || p.spent < leastWork {
			// A bound will do, if the true figure is too dear.
			if least := min(atLeast(delivered), floor(m)); least > load && total.Successes >= diagnose.FewEvents && p.spent >= leastWork && p.spent*2*settling/slots > lastingWork {
				throughput.Low, throughput.Drifts = least, true
				return finding.Recovery{Recovers: new(true), Backlogged: measure.Set{measure.Throughput: throughput}}, nil
			}
			return found, nil
		}
		// What is left of the start could move the rate as far again as it last moved.
		trend := math.Abs(departed.Mean - measure.PerSlot(quarters(counts, 1, 2), departures).Mean)
		dead := measure.Lone(total) == 0 && total.Attempts > deadSenders*m.Channels()*float64(total.Slots)
		found.Backlogged = measure.Set{measure.Throughput: throughput}
		switch {
		case atLeast(departed)-trend > load:
			found.Recovers = new(true)
		case atMost(departed)+trend+unseenDrops < load && (dead || load*slots >= diagnose.FewEvents), dead && m.MaxAttempts == 0:
			if found.Recovers = new(false); m.Buffer > 0 && load > 0 {
				delivered.Mean, delivered.StdErr = 1-delivered.Mean/load, delivered.StdErr/load
				found.Backlogged[measure.LossFraction] = measure.Bounded(delivered, 1)
			}
		default:
			// The gap is itself hardly known, so this can only be a guess.
			if times := (departed.HalfWidth(alpha) + trend) / (departed.Mean - load); !math.IsNaN(times) {
				found.Needs = p.budget * min(moreBudget*moreBudget, 4*times*times)
			}
		}
		return found, nil
	})
}

// floor bounds what a saturated network will carry as its nodes sink into phases that no run
// could wait for, unless it carries less already.
func floor(m model.Model) float64 {
	if m.SendsAtOnce() && m.Receiver.IsPlain() {
		return 1 // the fewer the others send, the longer a winner keeps the channel
	}
	// They sink only while attempts fail with a chance of at least q, and so many senders carry this.
	success := 1 - m.Backoff.Factor
	return floorError * m.Channels() * success * max(0, math.Log(m.Receiver.Heard()/success))
}

package recovery

import (
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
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

// drainsQueues saturates some classes, and finds for each whether packets leave faster than they would arrive.
// It stops when one is known to drain, or all are known not to.
func (p *probe) drainsQueues(ctx context.Context, classes []int) ([]finding.Recovery, error) {
	m, each := p.model, make([]finding.Recovery, len(classes))
	// Nothing can be told until the nodes have sunk through the phases that they crowd.
	sunk := m.Most(func(m model.Model) float64 { return min(4*m.Stay(m.CrowdedPhase()), 2*float64(m.Nodes)/m.Room()) })
	whole, err := p.lengthen(sunk, func(slots float64) (found finding.Recovery, err error) {
		count := replications
		if p.spent == 0 && replications*float64(m.Nodes) > leastWork {
			count /= 2 // so many nodes are dear to start, and a first look is often plain enough
		}
		counts, err := p.run(ctx, p.saturating(classes), slots, count)
		if err != nil {
			return found, err
		}
		for i, class := range classes {
			if each[i] = p.drains(m.Of(class), measure.OfClass(counts, class), quarters(counts, 2, 4), slots); each[i].Stuck() && !p.othersAreLevel(counts, classes) {
				each[i].Recovers = nil
			}
			found.Needs = max(found.Needs, each[i].Needs)
		}
		if drains := slices.ContainsFunc(each, finding.Recovery.Returns); drains || !slices.ContainsFunc(each, func(r finding.Recovery) bool { return !r.Stuck() }) {
			found.Recovers = &drains
		}
		return found, nil
	})
	for i, class := range classes {
		if each[i].Class = m.Of(class).Name; each[i].Recovers == nil {
			each[i].Needs = whole.Needs
		}
	}
	return each, err
}

// saturating returns the run in which some classes are saturated, and the others start with a packet at each node.
func (p *probe) saturating(classes []int) fastsim.Config {
	point := model.Point{Network: p.network}
	members := point.Members()
	if members == nil {
		return fastsim.Config{Network: p.network, Start: fastsim.Start{Saturated: true}}
	}
	for _, class := range classes {
		members[class] = members[class].Saturate()
	}
	return fastsim.Config{Network: point.WithMembers(members).Network, Start: fastsim.Start{Backlog: 1}}
}

// othersAreLevel reports whether no class is still clearing its start, after which it would leave more room.
func (p *probe) othersAreLevel(counts []fastsim.Counts, saturated []int) bool {
	for class := range p.model.Classes {
		own := measure.OfClass(counts, class)
		if !slices.Contains(saturated, class) && !isLevel(own, meanBacklog(measure.Total(own)), -1) {
			return false
		}
	}
	return true
}

// drains judges one saturated class by its counts, and by the last half of all.
func (p *probe) drains(m model.Model, counts, all []fastsim.Counts, slots float64) (found finding.Recovery) {
	load := m.Traffic.Load
	late, departures, unseenDrops := quarters(counts, 2, 4), func(t fastsim.Tally) int64 { return t.Successes + t.Losses }, 0.0
	deliveries, total := func(t fastsim.Tally) int64 { return t.Successes }, measure.Total(late)
	if m.MaxAttempts > 0 && slots < 4*m.PacketLife() {
		// Drops have not found their pace, which lies between none and that of packets that always fail.
		departures, unseenDrops = deliveries, lifeError*float64(m.Nodes)/m.PacketLife()*math.Pow(diagnose.Failure(m, total), float64(m.MaxAttempts))
	}
	delivered, departed := measure.PerSlot(late, deliveries), measure.PerSlot(late, departures)
	throughput := measure.Throughput.Definition().Bounded(delivered, m)
	if settling := p.settling(all); slots/2 < settling || p.spent < leastWork {
		// A bound will do, if the true figure is too dear.
		if least := min(atLeast(delivered), floor(m)); least > load && total.Successes >= diagnose.FewEvents && p.spent >= leastWork && p.spent*2*settling/slots > diagnose.LastingWork {
			throughput.Low, throughput.Drifts = least, true
			return finding.Recovery{Recovers: new(true), Backlogged: measure.Set{measure.Throughput: throughput}}
		}
		return found
	}
	// What is left of the start could move the rate as far again as it last moved.
	trend := math.Abs(departed.Mean - measure.PerSlot(quarters(counts, 1, 2), departures).Mean)
	senders, _ := m.Receiver.Peak()
	crowd := measure.Total(all)
	dead := measure.Clear(crowd) == 0 && crowd.Attempts > deadSenders*senders*m.Room()*float64(crowd.Slots) && (m.IsUniform() || !m.Receiver.Capture)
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
	return found
}

// floor bounds what a saturated network will carry as its nodes sink into phases that no run
// could wait for, unless it carries less already.
func floor(m model.Model) float64 {
	if !m.IsUniform() || m.Backoff.Rule != nil || m.Access != model.Slotted {
		return 0 // none is known
	} else if m.SendsAtOnce() && m.Receiver.IsPlain() {
		return 1 // the fewer the others send, the longer a winner keeps the channel
	}
	// They sink only while attempts fail with a chance of at least q, and so many senders carry this.
	success := 1 - m.Backoff.Factor
	return floorError * m.Channels() * success * max(0, math.Log(m.Receiver.Heard()/success))
}

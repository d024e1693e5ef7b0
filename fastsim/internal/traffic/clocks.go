package traffic

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// clocks says when the timers of periodic traffic go off. Each node has a uniform offset within the period, and its
// packet arrives a uniform share of the jitter after its timer. Nodes are alike, so they are numbered in the order of
// their offsets, and in each round their timers go off in turn.
//
// A time is kept as a whole slot, and a number of slots after the start of that one. A single float64 would lose the
// fraction in a long run.
type clocks struct {
	period, jitter float64   // in slots
	offsets        []float64 // by node, rising
	jitterDraws    variate.Words
	hasFineTicks   bool

	nextNode      int    // the node whose timer goes off next
	round         uint32 // may wrap
	roundSlot     int64  // the slot in which the round begins
	roundFraction float64
}

// timersAtOnce is the most timers that are fired in one go.
const timersAtOnce = 64

// firing lists the packets of some timers that have gone off.
type firing struct {
	nodes [timersAtOnce]uint32
	slots [timersAtOnce]int64
	ticks [timersAtOnce]int64 // within the slot
}

func newClocks(spec record.Spec) clocks {
	period := min(spec.Period(), wheel.Never/4)
	return clocks{
		period:       period,
		jitter:       min(spec.Traffic.Jitter, period),
		offsets:      make([]float64, spec.Nodes),
		hasFineTicks: spec.TickBits() > 0,
	}
}

// begin draws the offsets of a replication, and starts the first round.
func (c *clocks) begin(seed uint64, stream int) {
	c.jitterDraws.Rekey(seed, stream, variate.ForJitter)
	// The running sums of n+1 exponential variates, over their total, are distributed as n sorted uniform variates.
	spacings := variate.Gaps{Scale: variate.TicksPerUnit}
	spacings.Rekey(seed, stream, variate.ForOffsets)
	total := 0.0
	for node := range c.offsets {
		total += float64(spacings.Next()) + 0.5
		c.offsets[node] = total
	}
	total += float64(spacings.Next()) + 0.5
	for node, sum := range c.offsets {
		c.offsets[node] = sum / total * c.period
	}
	c.nextNode = 0
	c.round = 0
	c.roundSlot = 0
	c.roundFraction = 0
}

// nextTimer returns the slot in which the next timer goes off. The packet of no later timer comes before that slot.
func (c *clocks) nextTimer() int64 { return c.roundSlot + int64(c.arrivalInRound(0)) }

// fire makes a number of timers go off, at most timersAtOnce, and lists their packets.
func (c *clocks) fire(count int, fired *firing) {
	var jitterShares [timersAtOnce]float64
	if c.jitter > 0 {
		c.jitterDraws.FillUniform(jitterShares[:count])
	}
	for i, jitterShare := range jitterShares[:count] {
		after := c.arrivalInRound(jitterShare)
		fired.nodes[i] = uint32(c.nextNode)
		fired.slots[i] = c.roundSlot + int64(after)
		if c.hasFineTicks {
			tick := record.FineTicks(after - float64(int64(after))) // It may round up to a whole slot.
			fired.slots[i] += tick / record.FineTicksPerSlot
			fired.ticks[i] = tick % record.FineTicksPerSlot
		}
		c.nextNode++
		if c.nextNode == len(c.offsets) {
			c.beginNextRound()
		}
	}
}

// arrivalInRound returns the slots from roundSlot to the next timer's packet, which is late by a share of the jitter.
func (c *clocks) arrivalInRound(jitterShare float64) float64 {
	return c.roundFraction + c.offsets[c.nextNode] + float64(c.jitter*jitterShare)
}

func (c *clocks) beginNextRound() {
	whole, fraction := math.Modf(c.roundFraction + c.period)
	c.nextNode = 0
	c.round++
	c.roundSlot += int64(whole)
	c.roundFraction = fraction
}

// redraw draws again when the packet of a node's timer arrived, in a round that has begun. It is given only that the
// packet had arrived by the time (bySlot, byAfter), so the jitter is uniform over the values that allow that. The
// result is in slots after roundSlot.
func (c *clocks) redraw(random *variate.Stream, node, round uint32, bySlot int64, byAfter float64) (after float64) {
	roundsAgo := c.round - round
	timer := c.roundFraction + c.offsets[node] - float64(float64(roundsAgo)*c.period)
	mostJitter := min(c.jitter, float64(bySlot-c.roundSlot)+byAfter-timer)
	return timer + float64(mostJitter*random.Uniform())
}

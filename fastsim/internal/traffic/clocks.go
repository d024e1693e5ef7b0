package traffic

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// Clocks says when the timers of periodic traffic go off. Each node has a uniform offset within the period, and its
// packet arrives a uniform share of the jitter after its timer. Nodes are alike, so they are numbered in the order of
// their offsets, and in each round their timers go off in turn.
//
// A time is given as a whole slot, and a number of slots after the start of that one. A single float64 would lose the
// fraction in a long run.
type Clocks struct {
	seed           uint64
	period, jitter float64   // in slots
	offsets        []float64 // by node, rising
	jitterDraws    variate.Words

	nextNode      int    // the node whose timer goes off next
	round         uint32 // may wrap
	roundSlot     int64  // the slot in which the round begins
	roundFraction float64
	// received counts each node's packets, modulo 2³². It is nil unless FirstBehind is needed.
	received []uint32
}

// NewClocks returns the timers of one class. If a node could lose every packet, it also makes the log record which
// nodes are heard.
func NewClocks(spec record.Spec, log *record.Log) *Clocks {
	period := min(spec.Period(), wheel.Never/4)
	c := &Clocks{
		seed:    spec.Seed,
		period:  period,
		jitter:  min(spec.Traffic.Jitter, period),
		offsets: make([]float64, spec.Nodes),
	}
	if spec.TimesPackets() && spec.Buffer == 0 {
		c.received = make([]uint32, spec.Nodes)
	}
	if spec.CanStarve() {
		log.Heard = make([]bool, spec.Nodes)
	}
	return c
}

// Begin draws the offsets of a replication, and starts the first round.
func (c *Clocks) Begin(replication int) {
	c.jitterDraws.Rekey(c.seed, replication, variate.ForJitter)
	// The running sums of n+1 exponential variates, over their total, are distributed as n sorted uniform variates.
	spacings := variate.Gaps{Scale: variate.TicksPerUnit}
	spacings.Rekey(c.seed, replication, variate.ForOffsets)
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
	clear(c.received)
}

// NextTimer returns when the next timer goes off. The packet of that timer, and of every later one, is no earlier.
func (c *Clocks) NextTimer() (slot int64, after float64) {
	return c.roundSlot, c.roundFraction + c.offsets[c.nextNode]
}

// Fire makes the next timer go off. It returns the timer's node, and when the node's packet arrives.
func (c *Clocks) Fire() (node uint32, slot int64, after float64) {
	jitterShare := 0.0
	if c.jitter > 0 {
		jitterShare = c.jitterDraws.Uniform()
	}
	node = uint32(c.nextNode)
	slot = c.roundSlot
	after = c.arrivalInRound(jitterShare)
	c.nextNode++
	if c.nextNode == len(c.offsets) {
		c.beginNextRound()
	}
	return node, slot, after
}

// fireMany stands for up to timersAtOnce calls to Fire. It fills in each timer's node and the slot of its arrival.
func (c *Clocks) fireMany(nodes []uint32, slots []int64) {
	var jitterShares [timersAtOnce]float64
	if c.jitter > 0 {
		c.jitterDraws.FillUniform(jitterShares[:len(nodes)])
	}
	for i := range nodes {
		nodes[i] = uint32(c.nextNode)
		slots[i] = c.roundSlot + int64(c.arrivalInRound(jitterShares[i]))
		c.nextNode++
		if c.nextNode == len(c.offsets) {
			c.beginNextRound()
		}
	}
}

// arrivalInRound returns the slots from roundSlot to the next timer's packet, which is late by a share of the jitter.
func (c *Clocks) arrivalInRound(jitterShare float64) float64 {
	return c.roundFraction + c.offsets[c.nextNode] + float64(c.jitter*jitterShare)
}

func (c *Clocks) beginNextRound() {
	whole, fraction := math.Modf(c.roundFraction + c.period)
	c.nextNode = 0
	c.round++
	c.roundSlot += int64(whole)
	c.roundFraction = fraction
}

// CountArrival records that a node's packet has arrived.
func (c *Clocks) CountArrival(node uint32) {
	if c.received != nil {
		c.received[node]++
	}
}

// FirstBehind draws when the first of the behind packets that wait at a node arrived. The node's count of arrivals
// says which timer that packet came from. The run has depended only on the packet's having arrived by the time
// (bySlot, byAfter), so its jitter is still uniform over the values that allow that.
func (c *Clocks) FirstBehind(
	node, behind uint32, bySlot int64, byAfter float64, random *variate.Stream,
) (slot int64, after float64) {
	roundsAgo := c.round - (c.received[node] - behind)
	timer := c.roundFraction + c.offsets[node] - float64(float64(roundsAgo)*c.period)
	mostJitter := min(c.jitter, float64(bySlot-c.roundSlot)+byAfter-timer)
	return c.roundSlot, timer + float64(mostJitter*random.Uniform())
}

package traffic

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// Clocks says when timers go off. Nodes are alike, so they are numbered in the order of their
// offsets, and go off in turn. A time is a slot and the slots after its start, which kept apart
// lose nothing in a long run.
type Clocks struct {
	seed           uint64
	period, jitter float64
	offsets        []float64 // by node, rising
	lateness       variate.Words

	node     int    // whose timer goes off next
	round    uint32 // which may wrap
	slot     int64  // in which the round begins
	fraction float64
	// received counts each node's packets, modulo 2³², where that must stand in for their stamps.
	received []uint32
}

// NewClocks also has the log note who is heard, if a node could lose every packet.
func NewClocks(spec record.Spec, log *record.Log) *Clocks {
	c := &Clocks{seed: spec.Seed, period: min(spec.Period(), wheel.Never/4), offsets: make([]float64, spec.Nodes)}
	if c.jitter = min(spec.Traffic.Jitter, c.period); spec.TimesPackets() && spec.Buffer == 0 {
		c.received = make([]uint32, spec.Nodes)
	}
	if spec.CanStarve() {
		log.Heard = make([]bool, spec.Nodes)
	}
	return c
}

// Begin draws the offsets of a replication.
func (c *Clocks) Begin(replication int) {
	c.lateness.Rekey(c.seed, replication, variate.ForJitter)
	// The running sums of n+1 exponential variates cut their total as n sorted uniform ones would.
	spacings, total := variate.Gaps{Scale: variate.TicksPerUnit}, 0.0
	spacings.Rekey(c.seed, replication, variate.ForOffsets)
	for node := range c.offsets {
		total += float64(spacings.Next()) + 0.5
		c.offsets[node] = total
	}
	total += float64(spacings.Next()) + 0.5
	for node, sum := range c.offsets {
		c.offsets[node] = sum / total * c.period
	}
	c.node, c.round, c.slot, c.fraction = 0, 0, 0, 0
	clear(c.received)
}

// Next returns when the next timer goes off. No packet that is still to come is earlier.
func (c *Clocks) Next() (slot int64, after float64) { return c.slot, c.fraction + c.offsets[c.node] }

// GoOff returns its node, and when its packet arrives.
func (c *Clocks) GoOff() (node uint32, slot int64, after float64) {
	late := 0.0
	if c.jitter > 0 {
		late = c.lateness.Uniform()
	}
	node, slot, after = uint32(c.node), c.slot, c.arrival(late)
	if c.node++; c.node == len(c.offsets) {
		c.nextRound()
	}
	return node, slot, after
}

// goOffInTurn is GoOff for up to timersAtOnce, with the slot of each arrival.
func (c *Clocks) goOffInTurn(nodes []uint32, slots []int64) {
	var late [timersAtOnce]float64
	if c.jitter > 0 {
		c.lateness.FillUniform(late[:len(nodes)])
	}
	for i := range nodes {
		nodes[i], slots[i] = uint32(c.node), c.slot+int64(c.arrival(late[i]))
		if c.node++; c.node == len(c.offsets) {
			c.nextRound()
		}
	}
}

// arrival returns that of the next timer's packet, which is late by a share of the jitter.
func (c *Clocks) arrival(late float64) float64 {
	return c.fraction + c.offsets[c.node] + float64(c.jitter*late)
}

func (c *Clocks) nextRound() {
	whole, fraction := math.Modf(c.fraction + c.period)
	c.node, c.round, c.slot, c.fraction = 0, c.round+1, c.slot+int64(whole), fraction
}

// Received notes that a node's packet has arrived.
func (c *Clocks) Received(node uint32) {
	if c.received != nil {
		c.received[node]++
	}
}

// FirstBehind draws the arrival of the first of some packets that wait at a node. All that the run
// has depended on is that it came by a time, so its jitter is uniform within that.
func (c *Clocks) FirstBehind(node, behind uint32, bySlot int64, byAfter float64, random *variate.Stream) (slot int64, after float64) {
	roundsAgo := c.round - (c.received[node] - behind)
	timer := c.fraction + c.offsets[node] - float64(float64(roundsAgo)*c.period)
	return c.slot, timer + float64(min(c.jitter, float64(bySlot-c.slot)+byAfter-timer)*random.Uniform())
}

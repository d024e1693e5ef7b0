package continuous

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/model"
)

// Each kind of access has a fast path. This file has the conditions that they share, and their steps for one class with
// Poisson arrivals.

// leastFastPathLoad, in packets per slot, rules out a gap of an epoch between arrivals, which the fast paths ignore.
const leastFastPathLoad = 1e-6

// allowsFastPath reports whether the stretch needs nothing that the fast paths leave out: an observer, or a level of
// backlog to stop at. Its packets must be timed.
func (e *Engine) allowsFastPath() bool {
	for _, c := range e.classes {
		if c.Delays == nil || c.Observer != nil {
			return false
		}
	}
	stopsAtLevel := e.low != math.MinInt64 || e.high != math.MaxInt64
	return !stopsAtLevel && !e.fastPathDisabled
}

// hasOnePoissonClass reports whether the calendar of arrivals has just one entry, which stays within reach of ticks.
func (e *Engine) hasOnePoissonClass() bool {
	traffic := &e.classes[0].spec.Traffic
	return e.Classes == nil && traffic.Arrivals == model.Random && traffic.Load > leastFastPathLoad
}

// takePoissonArrival stands for takeArrival, when the calendar of arrivals has just one entry. It returns the index of
// the arrival's node.
func (e *Engine) takePoissonArrival(c *class) (index uint32) {
	drawn := e.nextDrawn(c)
	e.now = e.arrivals.leastKey()
	e.arrivals.near.postponeOnly(e.now + drawn.gapTicks)
	return drawn.node
}

// enqueueAtIdleNode stands for enqueue, at a node that has no packet.
func (e *Engine) enqueueAtIdleNode(c *class, node *nodeState) {
	tick := float64(e.now - e.stretchStart)
	c.Stretch.Arrivals++
	c.busy++
	e.workLeft--
	c.addedTicks -= tick
	c.busyTicks -= tick
	node.headArrival = e.stamp()
	node.packets = 1
}

// dequeueOnlyPacket stands for dequeue, at a node that has just one packet.
func (e *Engine) dequeueOnlyPacket(c *class, node *nodeState) {
	tick := float64(e.now - e.stretchStart)
	node.packets = 0
	c.busy--
	e.workLeft--
	c.addedTicks += tick
	c.busyTicks += tick
}

package continuous

import (
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// This file hands the events of either access to the store, and ends the stretch when one of them calls for that.

// findNextArrival reads the next arrival of every class.
func (e *Engine) findNextArrival() {
	e.byArrival = e.byArrival[:0]
	for i, c := range e.classes {
		e.byArrival.push(c.Feed.Tick(), i)
	}
	e.nextArrival = e.byArrival[0].key
	e.arriving = e.classes[e.byArrival[0].value]
}

// takeArrival moves the clock to the next arrival, and returns its class and its node. The caller must call admit.
func (e *Engine) takeArrival() (c *class, node uint32) {
	c = e.arriving
	node = c.Feed.Node()
	c.Feed.Take(1)
	e.now = e.nextArrival
	e.nextArrival = c.Feed.Tick()
	if len(e.classes) > 1 {
		e.byArrival.replaceLeast(e.nextArrival, e.byArrival[0].value)
		e.nextArrival = e.byArrival[0].key
		e.arriving = e.classes[e.byArrival[0].value]
	}
	return c, node
}

// admit gives a node the packet that has just arrived, and reports whether the packet is the node's head.
func (e *Engine) admit(c *class, node uint32) (isHead bool) {
	if c.IsBusy(node) {
		accepted := c.Enqueue(node, e.now)
		e.countEvent(int64(variate.OneIf(accepted)))
		return false
	}
	c.Wake(node, e.now)
	e.countEvent(1)
	return true
}

// settle applies the outcome of a head's attempt, which ends now. It reports whether the node is still busy, and
// whether that packet has left. If the node is busy, next is its head.
func (e *Engine) settle(c *class, head wheel.Packet, heard bool) (next wheel.Packet, busy, left bool) {
	next, left = c.EndAttempt(head, heard, e.now)
	if !left {
		e.countEvent(0)
		return next, true, false
	}
	return next, e.dequeue(c, head.Node()), true
}

// dequeue removes a node's head now, and reports whether another packet follows it.
func (e *Engine) dequeue(c *class, node uint32) (busy bool) {
	busy = c.Dequeue(node, e.now)
	if c.IsSaturated() {
		e.countEvent(0)
		return busy
	}
	e.countEvent(-1)
	if e.added <= e.low {
		e.RecordCrossing(e.now)
	}
	if e.Burst.Ended {
		e.stretchEnd = min(e.stretchEnd, (e.now+ticksPerSlot-1)&-ticksPerSlot)
	}
	return busy
}

// countEvent counts an event that added a number of packets to the network. If that uses up the stretch's work, or
// takes the added packets out of their range, the stretch ends with the present slot.
func (e *Engine) countEvent(addedPackets int64) {
	e.workLeft--
	e.added += addedPackets
	if e.workLeft <= 0 || e.added <= e.low || e.added >= e.high {
		// Even an event at the very start of a slot takes that whole slot, as other events may share its instant.
		e.stretchEnd = min(e.stretchEnd, e.now&-ticksPerSlot+ticksPerSlot)
	}
}

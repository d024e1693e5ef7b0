package continuous

import (
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// This file keeps the access delays and the tallies by phase, for the runs that ask for them. Both are timed in stamps.

// recordAccessDelay records the access delay of a node's head, which leaves now, if the run asks for that.
func (e *Engine) recordAccessDelay(c *class, index uint32) {
	if c.AccessDelays != nil {
		e.timeAccess(c, index)
	}
}

// timeAccess is apart from recordAccessDelay so that the compiler can inline the test.
func (e *Engine) timeAccess(c *class, index uint32) {
	c.AccessDelays.Depart(e.nodes[index].headArrival, &c.lastDepartures[index-c.firstNode], e.stamp())
}

// recordAttemptInPhase counts an attempt that ends now, with the stay that led to it. The class must count phases.
func (e *Engine) recordAttemptInPhase(c *class, head wheel.Packet) {
	c.Observer.Attempted(int(failuresOf(head)), 1)
	e.countStay(c, head)
}

// countStay adds to a head's phase the time that the head has been there and that has not been counted yet.
func (e *Engine) countStay(c *class, head wheel.Packet) {
	now := e.stamp()
	countedUntil := &c.staysCountedUntil[head.Owner()-c.firstNode]
	stay := now - max(*countedUntil, e.nodes[head.Owner()].headArrival)
	c.Observer.Phase(int(failuresOf(head))).BusySlots += float64(stay) / model.StampsPerSlot
	*countedUntil = now
}

// countOpenStays counts, up to now, the stay of every head in its present phase.
func (e *Engine) countOpenStays() {
	if e.spec.Observe.Phases {
		e.access.eachHead(func(head wheel.Packet) { e.countStay(e.classes[head.Class()], head) })
	}
}

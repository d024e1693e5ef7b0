package nodes

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// notesBeginnings reports whether BeginAttempt does anything.
func (c *Class) notesBeginnings() bool { return c.attemptBegan != nil }

// BeginAttempt notes that a node's head is on the air from the tick now until EndAttempt. An engine whose attempts all
// take one slot need not call it.
func (c *Class) BeginAttempt(node uint32, now int64) {
	if c.attemptBegan != nil {
		c.attemptBegan[node] = someStamp(c.Stamp(now))
	}
}

func (c *Class) isOnAir(node uint32) bool {
	return c.notesBeginnings() && c.attemptBegan[node] != noStamp
}

// EndAttempt takes the outcome of a head's attempt, which ends at the tick now, and decides what becomes of the packet.
// If the packet leaves, it has been counted as a success or a loss, and the caller must call Dequeue. The first result
// is the node's head from then on, if the node has one.
func (c *Class) EndAttempt(head wheel.Packet, heard bool, now int64) (next wheel.Packet, leaves bool) {
	c.Stretch.Attempts++
	heardAt := c.Stamp(now)
	if !c.IsBasic() {
		heard, heardAt = c.applyExtras(head, heard, now)
	}
	node := head.Node()
	if heard {
		c.countSuccess(node)
		if c.Delays != nil {
			c.Delays.Add(c.HeadDelay(node, heardAt), 1)
		}
		if c.isBurst {
			c.Burst.DeliveredAttempts += float64(head.Failures() + 1)
		}
	} else {
		if retry, mayRetry := c.AfterFailure(head); mayRetry {
			return retry, false
		}
		c.drop(now)
	}
	c.RecordAccessDelay(node, now)
	return c.Head(node), true
}

// applyExtras does the part of EndAttempt that a basic class does not need. It reports whether the packet leaves as a
// success, and at which stamp it was first heard.
func (c *Class) applyExtras(head wheel.Packet, heard bool, now int64) (succeeds bool, heardAt int64) {
	node := head.Node()
	isFirstSuccess := heard && !c.wasHeard(node)
	if c.isObserved {
		c.observeAttempt(head, heard, now)
	}
	if isFirstSuccess && c.newest != nil {
		c.refresh(node, now)
	}
	if c.notesBeginnings() {
		c.attemptBegan[node] = noStamp
	}

	succeeds, heardAt = heard, c.Stamp(now)
	seemsFailed := !heard
	if c.firstHeard != nil {
		first := c.endRepeat(head, heard, now)
		succeeds, heardAt = first != noStamp, first.stamp()
		_, seemsFailed = c.AfterFailure(head)
	}
	if c.FollowsProtocol() {
		c.updateVariables(head, seemsFailed, now)
	}
	return succeeds, heardAt
}

// countSuccess counts a node's head, which is leaving, as delivered. It leaves the delay to the caller, so that
// the compiler can inline both.
func (c *Class) countSuccess(node uint32) {
	c.Stretch.Successes++
	if c.Heard != nil {
		c.Heard[node] = true
	}
}

// HeadDelay returns the stamps from the arrival of a node's head to a stamp. With slots, a stamp is a tick.
func (c *Class) HeadDelay(node uint32, stamp int64) int64 { return stamp - c.HeadArrival(node) }

// AfterFailure returns a head with one more failure, and whether it may be sent again. It changes nothing.
func (c *Class) AfterFailure(head wheel.Packet) (retry wheel.Packet, mayRetry bool) {
	if head < c.lastCounted {
		head += wheel.OneFailure
	}
	return head, head < c.firstDropped
}

// drop counts the loss of a head that may not be sent again. Without a retry limit, that ends the replication.
func (c *Class) drop(now int64) {
	c.Stretch.Losses++
	switch {
	case c.Spec.MaxAttempts > 0:
	case c.Spec.Backoff.Cutoff > record.MaxPhase:
		c.fail(now, record.PhaseTooDeep, record.MaxPhase)
	default:
		c.fail(now, record.TooManyAttempts, wheel.MaxFailures)
	}
}

// RecordAccessDelay records the access delay of a node's head, which leaves at the tick now, if the run asks for that.
func (c *Class) RecordAccessDelay(node uint32, now int64) {
	if c.lastDepartures != nil {
		c.timeAccess(node, now)
	}
}

// timeAccess is apart from RecordAccessDelay so that the compiler can inline the test.
func (c *Class) timeAccess(node uint32, now int64) {
	c.AccessDelays.Depart(c.HeadArrival(node), &c.lastDepartures[node], c.Stamp(now))
}

// observeAttempt tells the observer of an attempt that ends at the tick now, and of the stay that led to it.
func (c *Class) observeAttempt(head wheel.Packet, heard bool, now int64) {
	phase := int(head.Failures())
	c.Observer.Attempted(phase, 1)
	switch {
	case heard && c.wasHeard(head.Node()):
		c.Observer.Heard(phase)
	case heard:
		c.Observer.Succeeded(head.Node(), phase)
	}
	if c.staysCountedUntil != nil {
		c.countStay(head, c.Stamp(now))
	}
}

// countStay adds to a head's phase the time up to a stamp that the head has been there and that has not been counted.
func (c *Class) countStay(head wheel.Packet, until int64) {
	node := head.Node()
	stay := c.takeStay(node, until)
	if c.displacedStays != nil {
		stay += c.displacedStays[node]
		c.displacedStays[node] = 0
	}
	c.Observer.Phase(int(head.Failures())).BusySlots += float64(stay) / c.Spec.DelayUnits()
}

// takeStay returns the time up to a stamp that a node's head has been there and that has not been taken yet.
func (c *Class) takeStay(node uint32, until int64) int64 {
	stay := until - max(c.staysCountedUntil[node], c.HeadArrival(node))
	c.staysCountedUntil[node] = until
	return stay
}

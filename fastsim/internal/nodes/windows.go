package nodes

import "github.com/alohabench/alohabench/fastsim/internal/wheel"

// In a LoRaWAN cell, being heard and knowing it are two events. EndTransmission and CloseWindows together stand for
// EndAttempt there. As with repeats, a packet that has been heard may be sent again, and it is counted as a success, with
// the delay of the first time that it was heard, only when it leaves.

// EndTransmission counts a head's attempt, which gets through or fails at the tick now. The head stays where it is.
func (c *Class) EndTransmission(head wheel.Packet, heard bool, now int64) {
	node := head.Node()
	c.Stretch.Attempts++
	if c.isObserved {
		c.observeAttempt(head, heard, now)
	}
	if !heard {
		return
	}
	if c.newest != nil && !c.wasHeard(node) {
		c.refresh(node, now)
	}
	c.noteHeard(node, now)
}

// CloseWindows decides what becomes of a head whose node stops listening for an answer at the tick now. The node sends
// the head again if it is left waiting for an answer and has retries left, or if it has repeats left. The results are
// those of EndAttempt.
func (c *Class) CloseWindows(head wheel.Packet, lacksAnswer bool, now int64) (next wheel.Packet, leaves bool) {
	node := head.Node()
	retry, mayRetry := c.AfterFailure(head)
	seemsFailed := lacksAnswer || mayRetry && c.Spec.Repeats > 0
	if c.isObserved && c.staysCountedUntil != nil {
		c.countStay(head, c.Stamp(now))
	}
	if c.notesBeginnings() {
		c.attemptBegan[node] = noStamp
	}
	if c.FollowsProtocol() {
		c.updateVariables(head, seemsFailed, now)
	}
	if seemsFailed && mayRetry {
		return retry, false
	}

	switch heardAt := c.takeFirstHeard(node); {
	case heardAt != noStamp:
		c.countSuccess(node)
		if c.Delays != nil {
			c.Delays.Add(c.HeadDelay(node, heardAt.stamp()), 1)
		}
		if c.isBurst {
			c.Burst.DeliveredAttempts += float64(head.Failures() + 1)
		}
	case seemsFailed:
		c.drop(now)
	default:
		c.Stretch.Losses++
	}
	c.RecordAccessDelay(node, now)
	return c.Head(node), true
}

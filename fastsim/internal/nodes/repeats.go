package nodes

import "github.com/alohabench/alohabench/fastsim/internal/wheel"

// A node with repeats gets no feedback, so it keeps a head until the last repeat whatever the receiver has heard. The
// packet is counted as a success or a loss when it leaves, and the time of its first success is kept until then.

// endRepeat takes the outcome of one repeat, which ends at the tick now. It returns the stamp of the packet's first
// success if this was the last repeat. If it was not, or if no repeat was heard, it returns none.
func (c *Class) endRepeat(head wheel.Packet, heard bool, now int64) optionalStamp {
	node := head.Node()
	if heard {
		c.noteHeard(node, now)
	}
	if _, moreFollow := c.AfterFailure(head); moreFollow {
		return noStamp
	}
	return c.takeFirstHeard(node)
}

// noteHeard records that a node's head, which does not leave yet, was heard in an attempt that ends at the tick now.
func (c *Class) noteHeard(node uint32, now int64) {
	c.Stretch.Duplicates++
	if c.firstHeard[node] == noStamp {
		c.firstHeard[node] = someStamp(c.Stamp(now))
	}
}

// wasHeard reports whether an earlier attempt of a node's head has been heard.
func (c *Class) wasHeard(node uint32) bool {
	return c.firstHeard != nil && c.firstHeard[node] != noStamp
}

// takeFirstHeard returns the stamp of the first success of a head that is about to leave, and forgets it. If there is
// one, the caller must count a success, which takes the place of one of the Duplicates.
func (c *Class) takeFirstHeard(node uint32) optionalStamp {
	if !c.wasHeard(node) {
		return noStamp
	}
	heardAt := c.firstHeard[node]
	c.firstHeard[node] = noStamp
	c.Stretch.Duplicates--
	return heardAt
}

package nodes

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
)

// prefetch brings some nodes into the cache ahead of their arrivals, so that the processor fetches them in parallel.
func (c *Class) prefetch(nodes []uint32) {
	var sum int64
	for _, node := range nodes {
		if c.ReadyAt != nil {
			sum += c.ReadyAt[node]
		}
		if !c.MostOnlyPass {
			sum += int64(c.Packets[node])
		}
		if !c.MostOnlyPass && c.headArrivals != nil {
			sum += c.headArrivals[node]
		}
	}
	c.prefetched = sum
}

// IsBusy reports whether a node has a packet. It does not touch the memory of a pooled node that was never used.
func (c *Class) IsBusy(node uint32) bool { return int(node) < len(c.Packets) && c.Packets[node] > 0 }

// HeadArrival returns the stamp at which a busy node's head arrived, if the run needs that. It is 0 in a saturated
// class.
func (c *Class) HeadArrival(node uint32) int64 {
	if c.headArrivals == nil {
		return 0
	}
	return c.headArrivals[node]
}

// Wake takes a packet that arrives at an idle node at the tick now, and makes it the node's head. In a pooled class,
// the node must come from TakeFromPool.
func (c *Class) Wake(node uint32, now int64) {
	c.countWakes(1, now)
	c.occupy(node, c.Stamp(now))
}

// countWakes counts packets that arrive at idle nodes at the tick now.
func (c *Class) countWakes(packets, now int64) {
	ticks := float64(float64(packets) * c.intoStretch(now))
	c.Stretch.Arrivals += packets
	c.Busy += packets
	c.busyTicks -= ticks
	c.packetTicks -= ticks
}

// MayAdmitSingly reports whether the feed's next arrival can be taken without the others of its tick. A pooled class
// must know all of those before it wakes a node, as AdmitAll does.
func (c *Class) MayAdmitSingly() bool { return !c.isPooled || c.Feed.IsLastOfTick() }

// TakeFromPool returns the node to wake in place of one at which a packet has arrived. That is the idle node that was
// busy last, or else one that has never been. No arrival of the same tick may be left in the feed, as it could find
// that node busy.
func (c *Class) TakeFromPool() (node uint32) {
	if last := len(c.pool) - 1; last >= 0 {
		node = c.pool[last]
		c.pool = c.pool[:last]
		return node
	}
	c.Packets = c.Packets[:len(c.Packets)+1]
	return uint32(len(c.Packets) - 1)
}

// occupy gives an idle node a head that arrived at a stamp.
func (c *Class) occupy(node uint32, arrival int64) {
	c.Packets[node] = 1
	if c.headArrivals != nil {
		c.headArrivals[node] = arrival
	}
}

// Enqueue takes a packet that arrives at a busy node at the tick now. It reports whether the node's queue has grown.
func (c *Class) Enqueue(node uint32, now int64) (accepted bool) {
	c.Stretch.Arrivals++
	packets := c.Packets[node]
	switch {
	case packets > c.maxBehind && c.Spec.DropsOldest:
		c.displace(node, now)
		return false
	case packets > c.maxBehind:
		if c.Spec.Buffer == 0 {
			c.fail(now, record.QueueTooLong, int64(c.maxBehind))
		}
	case c.arrivalTimes != nil && !c.arrivalTimes.Stamp(node, packets, c.Stamp(now)):
		c.fail(now, record.TooManyToTime, c.arrivalTimes.Stamps())
	default:
		c.Packets[node] = packets + 1
		c.packetTicks -= c.intoStretch(now)
		return true
	}
	c.Stretch.Losses++
	c.Stretch.Refused++
	return false
}

// Dequeue removes a node's head at the tick now, and reports whether another packet follows it. The head must have been
// counted as a success or a loss by the end of the stretch.
func (c *Class) Dequeue(node uint32, now int64) (busy bool) {
	if c.isSaturated {
		c.Stretch.Arrivals++ // A new packet replaces the head.
		return true
	}
	if behind := c.Packets[node] - 1; behind > 0 {
		c.Packets[node] = behind
		c.packetTicks += c.intoStretch(now)
		if c.arrivalTimes != nil {
			c.headArrivals[node] = c.arrivalTimes.NextHead(node, behind, c.headArrivals[node], c.Stamp(now))
		}
		return true
	}

	c.Empty(node, now)
	if c.idleWaiting != nil {
		c.idleWaiting.add(node)
	}
	if c.isBurst && c.Busy == 0 && c.Stretch.Arrivals == c.Burst.YetToArrive {
		c.endBurst(now)
	}
	return false
}

// Empty is all that Dequeue does to a node with one packet, in a basic class with steady arrivals whose spec does not
// walk. It is small enough to be inlined.
func (c *Class) Empty(node uint32, now int64) {
	ticks := c.intoStretch(now)
	c.Packets[node] = 0
	c.Busy--
	c.busyTicks += ticks
	c.packetTicks += ticks
	if c.isPooled {
		c.pool = append(c.pool, node)
	}
}

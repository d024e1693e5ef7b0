package nodes

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// AdmitAll takes from the feed the packets that arrive at the tick now. It appends to heads those that find their nodes
// idle. If onQueueing is not nil, it is told of each other packet, before that is let in or refused.
func (c *Class) AdmitAll(now int64, heads []wheel.Packet, onQueueing func(node uint32)) []wheel.Packet {
	first := len(heads)
	stamp := c.Stamp(now)
	if onQueueing == nil && c.keepsOnlyCounts() {
		heads = c.admitCounts(now, heads)
	}
	for c.Feed.Tick() == now {
		node := c.Feed.Node()
		c.Feed.Take(1)
		switch {
		case c.IsBusy(node):
			if onQueueing != nil {
				onQueueing(node)
			}
			c.Enqueue(node, now)
			continue
		case !c.isPooled:
			c.occupy(node, stamp)
		}
		heads = append(heads, c.Head(node))
	}

	// This stands for Wake. A pooled class waits until all of the arrivals are known.
	c.countWakes(int64(len(heads)-first), now)
	for i := first; c.isPooled && i < len(heads); i++ {
		node := c.TakeFromPool()
		c.occupy(node, stamp)
		heads[i] = c.Head(node)
	}
	return heads
}

// AdmitBatch stands for AdmitAll at each tick before end, in a basic class that is not pooled. It goes no further than
// the feed has drawn, which may be within a tick. It also returns the tick of the last packet that it took.
func (c *Class) AdmitBatch(end int64, heads []wheel.Packet) (_ []wheel.Packet, lastTick int64) {
	origin, ticks, nodes := c.Feed.Upcoming()
	taken := 0
	for ; taken < len(ticks) && origin+ticks[taken] < end; taken++ {
		lastTick = origin + ticks[taken]
		if node := nodes[taken]; c.IsBusy(node) {
			c.Enqueue(node, lastTick)
		} else {
			c.Wake(node, lastTick)
			heads = append(heads, c.Head(node))
		}
	}
	c.Feed.Take(taken)
	return heads, lastTick
}

// keepsOnlyCounts reports whether a packet's arrival or delivery changes nothing at its node but the queue length.
func (c *Class) keepsOnlyCounts() bool {
	return c.onlyCounts && c.IsBasic()
}

// admitCounts stands for the first rounds of the loop of AdmitAll, if only counts are kept. It stops at the end of the
// feed's batch, and at a full buffer. It has no branch on whether a node is idle: it always writes a head, and keeps it
// by adding 1 to the count of heads.
//
//go:noinline
func (c *Class) admitCounts(now int64, heads []wheel.Packet) []wheel.Packet {
	origin, ticks, nodes := c.Feed.Upcoming()
	room := slices.Grow(heads, len(ticks))[:len(heads)+len(ticks)]
	nodes = nodes[:len(ticks)]
	packets, tick := c.Packets, now-origin
	count := len(heads)
	arrivals := 0
	for ; arrivals < len(ticks) && ticks[arrivals] == tick; arrivals++ {
		node := nodes[arrivals]
		if packets[node] > c.maxBehind {
			break
		}
		room[count] = c.Head(node)
		count += variate.OneIf(packets[node] == 0)
		packets[node]++
	}
	queued := int64(arrivals - (count - len(heads)))
	c.Stretch.Arrivals += queued
	c.packetTicks -= float64(float64(queued) * c.intoStretch(now))
	c.fastArrivals += int64(arrivals)
	c.Feed.Take(arrivals)
	return room[:count]
}

// SettleAll stands for EndAttempt on some heads whose attempts end at the tick now with the same outcome, and for
// Dequeue on those that leave. It returns the heads that will be sent again, and the packets that follow the others at
// their nodes. Both results use the memory of heads.
func (c *Class) SettleAll(heads []wheel.Packet, heard bool, now int64) (retries, successors []wheel.Packet) {
	var kept int
	switch {
	case heard && c.keepsOnlyCounts():
		return nil, c.deliverCounts(heads, now)
	case !heard && c.IsBasic():
		kept = c.failAll(heads, now)
	default:
		for i, head := range heads {
			next, leaves := c.EndAttempt(head, heard, now)
			if heard && leaves {
				continue // Delivered packets keep their order, which is part of what a seed means.
			}
			heads[i], heads[kept] = heads[kept], next
			kept += variate.OneIf(!leaves)
		}
	}
	followed := kept
	for _, head := range heads[kept:] {
		heads[followed] = head.WithFailures(0)
		followed += variate.OneIf(c.Dequeue(head.Node(), now))
	}
	return heads[:kept], heads[kept:followed]
}

// SettleEach stands for EndAttempt and Dequeue on the first heads of a list, whose attempts end at the tick now. Heard
// has a value for each of them, which is 1 if it was heard and otherwise 0. The heads may be of any classes. The result
// lists the head of every node that stays busy, in the memory of the first list, but not in its order.
func (n *Network) SettleEach(heads []wheel.Packet, heard []uint8, now int64) []wheel.Packet {
	// The last head takes the place of one whose node is left idle, so the attempts are taken from the last to the
	// first.
	for i := len(heard) - 1; i >= 0; i-- {
		c := n.ClassOf(heads[i])
		node := heads[i].Node()
		if heard[i] == 1 && c.onlyDelays && c.IsBasic() && c.Packets[node] == 1 {
			// This stands for the other branch, for the delivery of a node's only packet.
			c.Stretch.Attempts++
			c.Stretch.Successes++
			if c.Delays != nil {
				c.Delays.Add(c.Stamp(now)-c.headArrivals[node], 1)
			}
			c.Empty(node, now)
		} else {
			next, leaves := c.EndAttempt(heads[i], heard[i] == 1, now)
			heads[i] = next
			if !leaves || c.Dequeue(node, now) {
				continue
			}
		}
		last := len(heads) - 1
		heads[i] = heads[last]
		heads = heads[:last]
	}
	return heads
}

// failAll stands for EndAttempt on failed heads. It moves those that are sent again to the front, and returns their
// number. To avoid a branch, each head is swapped there, and counted only if it is kept.
func (c *Class) failAll(heads []wheel.Packet, now int64) (kept int) {
	for i, head := range heads {
		retry, mayRetry := c.AfterFailure(head)
		heads[i], heads[kept] = heads[kept], retry
		kept += variate.OneIf(mayRetry)
	}
	c.Stretch.Attempts += int64(len(heads))
	for _, dropped := range heads[kept:] {
		c.drop(now)
		c.RecordAccessDelay(dropped.Node(), now)
	}
	return kept
}

// deliverCounts stands for SettleAll on heads that were heard, if only counts are kept. It always writes a successor,
// and keeps it only if the node has one.
func (c *Class) deliverCounts(heads []wheel.Packet, now int64) (successors []wheel.Packet) {
	packets := c.Packets
	followed := 0
	for _, head := range heads {
		packets[head.Node()]--
		heads[followed] = c.Head(head.Node())
		followed += variate.OneIf(packets[head.Node()] > 0)
	}
	delivered := int64(len(heads))
	emptied := delivered - int64(followed)
	c.Stretch.Attempts += delivered
	c.Stretch.Successes += delivered
	c.Busy -= emptied
	c.busyTicks += float64(float64(emptied) * c.intoStretch(now))
	c.packetTicks += float64(float64(delivered) * c.intoStretch(now))
	c.fastDepartures += delivered
	return heads[:followed]
}

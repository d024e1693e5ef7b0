package continuous

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// nodeState is the state of one node. Nodes are indexed across all classes, and a head's owner is its node's index.
type nodeState struct {
	packets     uint32 // with the head
	epoch       uint32 // the epoch that ready counts from, in pure Aloha
	headArrival int64  // as a stamp
	// In pure Aloha, ready is the tick at which the node's silence ends. With sensing and windows, it is the count of
	// idle slots at which the node's wait ends. With sensing and coins, it is the step from which the node tosses them.
	ready int64
}

// stamp returns the present time in the unit of delays. Stamps are coarser than ticks, so that they need no epochs.
func (e *Engine) stamp() int64 { return e.epochStamp() + stampsIn(e.now) }

// stampsIn returns the whole stamps in a number of ticks, which must not be negative.
func stampsIn(ticks int64) int64 { return int64(uint64(ticks) / (ticksPerSlot / model.StampsPerSlot)) }

// epochStamp returns the stamp at which the present epoch began.
func (e *Engine) epochStamp() int64 { return e.starts.epochStart * model.StampsPerSlot }

// enqueue gives a node a packet that has just arrived, and reports whether the packet is the node's head. If the buffer
// is full, the packet is lost.
func (e *Engine) enqueue(c *class, index uint32) (isHead bool) {
	node := &e.nodes[index]
	tick := float64(e.now - e.stretchStart)
	c.Stretch.Arrivals++
	if node.packets > c.maxBehind {
		c.Stretch.Losses++
		c.Stretch.Refused++
		if c.spec.Buffer == 0 {
			e.fail(record.QueueTooLong, int64(c.maxBehind))
		}
		return false
	}
	c.addedTicks -= tick
	e.countEvent(1)
	if node.packets > 0 {
		times := c.source.arrivalTimes
		if times != nil && !times.Stamp(index-c.firstNode, node.packets, e.stamp()) {
			e.fail(record.TooManyToTime, c.Backlog)
		}
		node.packets++
		return false
	}
	node.packets = 1
	node.headArrival = e.stamp()
	c.busy++
	c.busyTicks -= tick
	return true
}

// settle applies the outcome of a head's attempt. It reports whether that packet has left, and whether the node is
// still busy. If the node is busy, next is its head.
func (e *Engine) settle(c *class, head wheel.Packet, heard bool) (next wheel.Packet, busy, left bool) {
	index := head.Owner()
	earlierFailures := failuresOf(head)
	failures := min(earlierFailures+1, c.maxFailures)
	c.Stretch.Attempts++
	if c.staysCountedUntil != nil {
		e.recordAttemptInPhase(c, head)
	}
	switch {
	case heard:
		e.recordSuccess(c, index, earlierFailures)
	case failures == c.dropFailures && c.spec.MaxAttempts > 0:
		c.Stretch.Losses++
	default:
		// With no retry limit, the count of failures may outgrow its bits, or the phase may outgrow the backoff's
		// table.
		if failures == c.dropFailures || failures > record.MaxPhase && c.spec.Backoff.Cutoff > record.MaxPhase {
			failures = earlierFailures
			e.fail(record.PhaseTooDeep, int64(earlierFailures))
		}
		e.countEvent(0)
		return c.packet(index, failures), true, false
	}
	e.recordAccessDelay(c, index)
	return c.packet(index, 0), e.dequeue(c, index), true
}

// recordSuccess counts the delivery of a node's head, which had failed a number of times before.
func (e *Engine) recordSuccess(c *class, index, failures uint32) {
	c.Stretch.Successes++
	if c.Delays != nil {
		c.Delays.Add(e.stamp()-e.nodes[index].headArrival, 1)
	}
	if c.Observer != nil {
		c.Observer.Succeeded(index-c.firstNode, int(failures))
	}
	if c.Heard != nil {
		c.Heard[index-c.firstNode] = true
	}
	if e.isBurst {
		c.Burst.DeliveredAttempts += float64(failures + 1)
	}
}

// dequeue removes a node's head, and reports whether another packet follows it.
func (e *Engine) dequeue(c *class, index uint32) (busy bool) {
	if c.saturated {
		c.Stretch.Arrivals++ // A new packet replaces the head.
		e.countEvent(0)
		return true
	}
	node := &e.nodes[index]
	tick := float64(e.now - e.stretchStart)
	c.addedTicks += tick
	e.countEvent(-1)
	if e.added <= e.low {
		e.recordCrossing()
	}
	node.packets--
	if node.packets > 0 {
		if times := c.source.arrivalTimes; times != nil {
			node.headArrival = times.NextHead(index-c.firstNode, node.packets, node.headArrival, e.stamp())
		}
		return true
	}
	c.busy--
	c.busyTicks += tick
	if e.isBurst && c.busy+c.Burst.YetToArrive == 0 {
		e.endBurstOfClass(c)
	}
	return false
}

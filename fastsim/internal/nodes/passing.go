package nodes

import (
	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
)

// A packet that finds its node idle, is sent at once and leaves with that attempt need not be stored: it only passes
// through the node. The fast paths of pure Aloha count such packets here. The class must be basic, must time its
// packets, and must not be a burst.

// CountPassing stands for the counts of Wake and Dequeue, for packets that each stay for a number of ticks.
func (c *Class) CountPassing(packets, stay int64) {
	ticks := float64(float64(packets) * float64(stay))
	c.Stretch.Arrivals += packets
	c.busyTicks += ticks
	c.packetTicks += ticks
}

// DeliverPassing stands for Wake, EndAttempt and Dequeue, for a packet that is heard. It arrives at the tick now, and
// leaves at the tick end.
func (c *Class) DeliverPassing(node uint32, now, end int64) {
	c.CountPassing(1, end-now)
	c.headArrivals[node] = c.Stamp(now)
	c.EndAttempt(c.Head(node), true, end)
}

// HoldPassing stores a packet after all, and takes back the part of CountPassing that stood for Dequeue.
func (c *Class) HoldPassing(attempt *receiver.Attempt) {
	c.occupy(attempt.Head.Node(), attempt.Arrival)
	c.Busy++
	c.busyTicks -= c.intoStretch(attempt.End)
	c.packetTicks -= c.intoStretch(attempt.End)
}

// EndOnlyAttempts stands for EndAttempt on attempts that have been decided, in a class that has no retries. It has no
// branch on an outcome: it always writes a delay, and keeps it if the attempt was heard. It overwrites delays, which
// must have room for each attempt.
func (c *Class) EndOnlyAttempts(ended []receiver.Attempt, delays []int64) {
	clock := c.clock
	delivered := 0
	for i := range ended {
		delays[delivered] = clock.Stamp(ended[i].End) - ended[i].Arrival
		delivered += variate.OneIf(ended[i].Heard)
	}
	for _, delay := range delays[:delivered] {
		c.Delays.Add(delay, 1)
	}
	c.Stretch.Attempts += int64(len(ended))
	c.Stretch.Successes += int64(delivered)
	c.Stretch.Losses += int64(len(ended) - delivered)

	if c.AccessDelays == nil && c.Heard == nil {
		return
	}
	for i := range ended {
		attempt := &ended[i]
		if c.AccessDelays != nil {
			c.AccessDelays.Depart(attempt.Arrival, &c.lastDepartures[attempt.Head.Node()], clock.Stamp(attempt.End))
		}
		if c.Heard != nil && attempt.Heard {
			c.Heard[attempt.Head.Node()] = true
		}
	}
}

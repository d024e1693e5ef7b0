package nodes

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// OpenStretch begins a stretch of at most the given slots.
func (n *Network) OpenStretch(slots int64) {
	n.Open(slots)
	for _, c := range n.Classes {
		c.Open(slots)
		c.setClock(n.Clock, n.epochStart)
		c.busyTicks = 0
		c.packetTicks = 0
	}
}

// BeginNextEpoch moves the arrivals back by an epoch, when the engine's clock has reached the end of one.
func (n *Network) BeginNextEpoch() {
	n.epochStart += record.EpochSlots
	for _, c := range n.Classes {
		c.Feed.MoveBack(record.EpochSlots)
	}
}

// Added returns the packets that the network has gained since the stretch began, which may be negative.
func (n *Network) Added() (packets int64) {
	for _, c := range n.Classes {
		packets += c.Stretch.Added()
	}
	return packets
}

// RecordCrossing is called at each departure, at the tick now, that leaves the backlog at or below the level at which
// the stretch was to stop. It records the first such instant, which several departures may share.
func (n *Network) RecordCrossing(now int64) {
	clock := &n.Classes[0].clock
	at := clock.intoStretch(now) / float64(int64(1)<<clock.tickBits)
	if earlier := n.Stretch.Crossing.At; earlier != 0 && earlier != at {
		return
	}
	var losses int64
	for _, c := range n.Classes {
		c.Stretch.Crossing = record.Crossing{At: at, Losses: c.Stretch.Losses}
		losses += c.Stretch.Losses
	}
	n.Stretch.Crossing = record.Crossing{At: at, Losses: losses}
}

// CloseStretch ends a stretch that has lasted for some slots, and returns its tally. Each class's log has that class's
// part. A burst that has jammed is given up here.
func (n *Network) CloseStretch(slots int64) tally.Tally {
	for _, c := range n.Classes {
		c.closeStretch(slots)
	}
	if n.ClassLogs != nil {
		n.Stretch.Slots = slots
		n.CloseClasses()
	}
	if n.jam != nil && n.jam.shouldGiveUp(n) {
		n.Burst.Ended = true
		n.Burst.Jammed = true
	}
	return n.LastTally
}

// closeStretch closes the class's stretch, and converts its sums of time to slots. The nodes and packets that are still
// there count as staying to the end of the stretch.
func (c *Class) closeStretch(slots int64) {
	c.Stretch.Slots = min(slots, c.endSlot-c.Clock) // A burst counts slots only until its own last packet has left.
	if c.isBurst {
		c.Burst.YetToArrive -= c.Stretch.Arrivals
	}
	closed := c.Close()
	ticksPerSlot := float64(int64(1) << c.tickBits)
	closed.BusySlots = float64(float64(c.Busy)*float64(slots)) + c.busyTicks/ticksPerSlot
	closed.PacketSlots = float64(float64(c.Backlog)*float64(slots)) + c.packetTicks/ticksPerSlot
	if c.Delays != nil {
		closed.DelaySum /= c.Spec.DelayUnits()
	} else {
		closed.DelaySum = closed.PacketSlots
	}
	if c.Ages != nil {
		closed.AgeSum = c.Ages.CloseStretch(slots)
	}
	if c.FollowsProtocol() {
		c.checkProtocol()
	}
	c.LastTally = closed
}

// endBurst ends a class's burst, whose last packet has left at the tick now. If no other burst is under way, it ends
// the replication too, and the engine must end its stretch with the slot that reaches that tick.
func (c *Class) endBurst(now int64) {
	ticksPerSlot := int64(1) << c.tickBits
	slots := (now + ticksPerSlot - 1) / ticksPerSlot
	c.endSlot = c.network.epochStart + slots
	c.Burst.Ended = true
	c.Burst.Unused = float64(slots*ticksPerSlot-now) / float64(ticksPerSlot)
	if network := c.network; !slices.ContainsFunc(network.Classes, (*Class).isUnfinishedBurst) {
		network.Burst.Ended = true
		network.Burst.Unused = c.Burst.Unused
		network.Stretch.Limit = 0
	}
}

// isUnfinishedBurst reports whether the class is a burst, some of whose packets have yet to leave.
func (c *Class) isUnfinishedBurst() bool { return c.isBurst && !c.Burst.Ended }

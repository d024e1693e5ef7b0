package continuous

import (
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// Simulate runs one stretch of at most the given slots, and returns its tally. The counts of a run do not depend on how
// it is cut into stretches, except for the rounding of their sums.
func (e *Engine) Simulate(slots int64) tally.Tally {
	stretch := e.SimulateWithin(math.MinInt64, math.MaxInt64, slots)
	e.stalled += int64(stretch.Attempts)
	if stretch.Successes+stretch.Losses > 0 {
		e.stalled = 0
	}
	if e.isBurst && e.shouldGiveUp() {
		e.Burst.Ended = true
		e.Burst.Jammed = true
	}
	return stretch
}

// SimulateWithin is Simulate, but stops at the end of a slot in which the stretch's added packets left (low, high).
func (e *Engine) SimulateWithin(low, high, slots int64) tally.Tally {
	if e.now == epochTicks {
		e.beginEpoch()
	}
	e.stretchStart = e.now
	e.stretchEnd = min(epochTicks, e.now+min(slots, epochSlots)<<tickBits)
	e.workLeft = record.StretchWork
	e.added = 0
	e.low, e.high = low, high
	e.Open(slots)
	for _, c := range e.classes {
		c.Open(slots)
		c.busyTicks = 0
		c.addedTicks = 0
	}
	if e.ticksUntilDown > 0 {
		e.runUntilDown()
	}
	e.access.run()
	e.now = e.stretchEnd
	return e.closeStretch()
}

// runUntilDown simulates the part of a stretch's first slot that comes before an outage, and begins the outage.
func (e *Engine) runUntilDown() {
	wholeStretchEnd := e.stretchEnd
	e.stretchEnd = e.now + e.ticksUntilDown
	e.access.run()
	e.now = e.stretchEnd
	e.stretchEnd = wholeStretchEnd
	e.SetDown(true)
}

// beginEpoch moves every time back by an epoch, when the clock has reached the end of one.
func (e *Engine) beginEpoch() {
	e.arrivals.beginNextEpoch()
	e.starts.beginNextEpoch()
	e.access.beginNextEpoch()
	e.epoch++
	e.now = 0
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

// recordCrossing is called at each departure that leaves the added packets at or below low. It records the first such
// instant, which several departures may share.
func (e *Engine) recordCrossing() {
	at := float64(e.now-e.stretchStart) / ticksPerSlot
	if earlier := e.Stretch.Crossing.At; earlier != 0 && earlier != at {
		return
	}
	var losses int64
	for _, c := range e.classes {
		c.Stretch.Crossing = record.Crossing{At: at, Losses: c.Stretch.Losses}
		losses += c.Stretch.Losses
	}
	e.Stretch.Crossing = record.Crossing{At: at, Losses: losses}
}

// fail ends the replication with the slot of the next event, because it has met a limit. The format takes that limit.
func (e *Engine) fail(format string, limit int64) {
	e.Err = fmt.Errorf("slot %d: "+format, e.starts.epochStart+e.now>>tickBits, limit)
	e.workLeft = 0
}

// endBurstOfClass ends a class's part in a burst, with the slot in which its last packet has just left. If no other
// class has packets, the replication ends there too.
func (e *Engine) endBurstOfClass(c *class) {
	slotEnd := (e.now + ticksPerSlot - 1) & -ticksPerSlot
	c.Burst.Ended = true
	c.Burst.Unused = float64(slotEnd-e.now) / ticksPerSlot
	c.Stretch.Slots = (slotEnd - e.stretchStart) >> tickBits
	for _, other := range e.classes {
		if !other.Burst.Ended {
			return
		}
	}
	e.Burst.Ended = true
	e.Burst.Unused = c.Burst.Unused
	e.stretchEnd = slotEnd
}

// closeStretch closes the stretch of each class, and returns the tally of the whole network.
func (e *Engine) closeStretch() tally.Tally {
	slots := (e.stretchEnd - e.stretchStart) >> tickBits
	for _, c := range e.classes {
		c.closeStretch(slots)
	}
	if e.Classes != nil {
		e.Stretch.Slots = slots
		e.CloseClasses()
	}
	return e.LastTally
}

// closeStretch closes the class's stretch, and converts its sums of time to slots. The nodes and packets that are still
// there count as staying to the end of the stretch.
func (c *class) closeStretch(slots int64) {
	if !c.Burst.Ended {
		c.Stretch.Slots = slots
	}
	closed := c.Close()
	closed.BusySlots = float64(float64(c.busy)*float64(slots)) + c.busyTicks/ticksPerSlot
	closed.PacketSlots = float64(float64(c.Backlog)*float64(slots)) + c.addedTicks/ticksPerSlot
	if c.Delays != nil {
		closed.DelaySum /= model.StampsPerSlot
	} else {
		closed.DelaySum = closed.PacketSlots
	}
	c.LastTally = closed
}

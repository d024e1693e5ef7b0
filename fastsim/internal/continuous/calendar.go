package continuous

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// Time is a whole number of ticks since the start of an epoch, so that an airtime is the same number of ticks however
// long the run has lasted. When an epoch ends, its length is subtracted from every time that is still to come.
const (
	tickBits     = 30
	ticksPerSlot = 1 << tickBits
	epochSlots   = 1 << 31
	epochTicks   = epochSlots * ticksPerSlot
	never        = math.MaxInt64
)

// ticksOf converts at most an epoch of slots to the nearest number of ticks.
func ticksOf(slots float64) int64 { return int64(float64(slots*ticksPerSlot) + 0.5) }

// calendar hands back packets at the times for which they were scheduled.
type calendar struct {
	near       timetable       // has at least all the packets that are due in this epoch
	far        heap[farPacket] // keyed by the slot of the run
	epochStart int64           // the first slot of the epoch
}

// farPacket is a packet that is due too far ahead for its time to be counted in ticks.
type farPacket struct {
	packet wheel.Packet
	tick   int64 // within its slot
}

// clear forgets every packet.
func (c *calendar) clear() {
	c.near.clear()
	c.far = c.far[:0]
}

// reset forgets every packet, and goes back to the first epoch.
func (c *calendar) reset() {
	c.clear()
	c.epochStart = 0
}

// leastKey returns the tick at which the first packet is due. If none is due in this epoch, it returns a later tick.
func (c *calendar) leastKey() int64 { return c.near.leastKey() }

// pop removes the first packet, which must be due in this epoch.
func (c *calendar) pop() wheel.Packet { return c.near.pop() }

// scheduleAfter makes a packet due a number of slots after a tick of this epoch.
func (c *calendar) scheduleAfter(packet wheel.Packet, tick int64, slots float64) {
	if slots < epochSlots {
		c.near.push(tick+ticksOf(slots), packet)
		return
	}
	withinSlot := float64(tick%ticksPerSlot) / ticksPerSlot
	c.scheduleAt(packet, c.epochStart+tick>>tickBits, withinSlot+min(slots, wheel.Never))
}

// scheduleAt makes a packet due a number of slots after the start of a slot of the run, which may be in any epoch.
func (c *calendar) scheduleAt(packet wheel.Packet, slot int64, after float64) {
	whole, fraction := math.Modf(after)
	slot += int64(whole)
	if slot-c.epochStart < 2*epochSlots {
		c.near.push((slot-c.epochStart)<<tickBits+ticksOf(fraction), packet)
	} else {
		c.far.push(slot, farPacket{packet: packet, tick: ticksOf(fraction)})
	}
}

// beginNextEpoch moves the times back by an epoch, and brings near the packets that are due in the next two.
func (c *calendar) beginNextEpoch() {
	c.near.moveBack(epochTicks)
	c.epochStart += epochSlots
	for c.far.leastKey()-c.epochStart < 2*epochSlots {
		slot := c.far.leastKey()
		due := c.far.pop()
		c.near.push((slot-c.epochStart)<<tickBits+due.tick, due.packet)
	}
}

// each calls see for every packet, with the slots from a tick of this epoch until the packet is due.
func (c *calendar) each(tick int64, see func(packet wheel.Packet, slots float64)) {
	c.near.each(func(key int64, packet wheel.Packet) { see(packet, float64(key-tick)/ticksPerSlot) })
	for _, due := range c.far {
		see(due.value.packet, float64(due.key-c.epochStart)+float64(due.value.tick-tick)/ticksPerSlot)
	}
}

package continuous

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// Time is a whole number of ticks since the start of an epoch, so that an airtime is the same number of ticks however
// long the run has lasted. When an epoch ends, its length is subtracted from every time that is still to come.
const (
	tickBits     = record.FineTickBits
	ticksPerSlot = record.FineTicksPerSlot
	epochSlots   = record.EpochSlots
	epochTicks   = epochSlots * ticksPerSlot
	never        = math.MaxInt64
)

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

// reset forgets every packet, and goes back to the first epoch.
func (c *calendar) reset() {
	c.near.clear()
	c.far = c.far[:0]
	c.epochStart = 0
}

// leastKey returns the tick at which the first packet is due. If none is due in this epoch, it returns a later tick.
func (c *calendar) leastKey() int64 { return c.near.leastKey() }

// pop removes the first packet, which must be due in this epoch.
func (c *calendar) pop() wheel.Packet { return c.near.pop() }

// scheduleAfter makes a packet due a number of slots after a tick of this epoch.
func (c *calendar) scheduleAfter(packet wheel.Packet, tick int64, slots float64) {
	if slots < epochSlots {
		c.near.push(tick+record.FineTicks(slots), packet)
		return
	}
	withinSlot := float64(tick%ticksPerSlot) / ticksPerSlot
	whole, fraction := math.Modf(withinSlot + min(slots, wheel.Never))
	slot := c.epochStart + tick>>tickBits + int64(whole)
	if slot-c.epochStart < 2*epochSlots {
		c.near.push((slot-c.epochStart)<<tickBits+record.FineTicks(fraction), packet)
	} else {
		c.far.push(slot, farPacket{packet: packet, tick: record.FineTicks(fraction)})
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

package continuous

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// Time is a whole number of ticks since the start of an epoch, so an airtime is the same number of
// them at any age of a run. When an epoch ends, the times of the next are moved back by its length.
const (
	tickBits     = 30
	ticksPerSlot = 1 << tickBits
	epochSlots   = 1 << 31
	epochTicks   = epochSlots * ticksPerSlot
	never        = math.MaxInt64
)

// ticksOf takes up to an epoch of slots.
func ticksOf(slots float64) int64 { return int64(float64(slots*ticksPerSlot) + 0.5) }

// heap is a binary one, with the least key first.
type heap[Value any] []entry[Value]

type entry[Value any] struct {
	key   int64
	value Value
}

func (h heap[Value]) least() int64 {
	if len(h) == 0 {
		return never
	}
	return h[0].key
}

func (h *heap[Value]) push(key int64, value Value) {
	*h = append(*h, entry[Value]{})
	entries, at := *h, len(*h)-1
	for ; at > 0 && entries[(at-1)/2].key > key; at = (at - 1) / 2 {
		entries[at] = entries[(at-1)/2]
	}
	entries[at] = entry[Value]{key, value}
}

func (h *heap[Value]) pop() Value {
	entries := *h
	first, last := entries[0].value, entries[len(entries)-1]
	if *h = entries[:len(entries)-1]; len(entries) > 1 {
		h.replace(last.key, last.value)
	}
	return first
}

// replace puts an entry in place of the least.
func (h heap[Value]) replace(key int64, value Value) {
	at := 0
	for child := 1; child < len(h); child = 2*at + 1 {
		if child+1 < len(h) && h[child+1].key < h[child].key {
			child++
		}
		if h[child].key >= key {
			break
		}
		h[at], at = h[child], child
	}
	h[at].key, h[at].value = key, value
}

// calendar hands back packets at the times for which they were booked.
type calendar struct {
	near  heap[wheel.Packet] // by tick; it has all that are due in this epoch
	far   heap[distant]      // by slot
	start int64              // the first slot of the epoch
}

type distant struct {
	packet wheel.Packet
	tick   int64 // within its slot
}

func (c *calendar) reset() { c.near, c.far, c.start = c.near[:0], c.far[:0], 0 }

// bookAfter makes a packet due some slots after a tick.
func (c *calendar) bookAfter(p wheel.Packet, tick int64, slots float64) {
	if slots < epochSlots {
		c.near.push(tick+ticksOf(slots), p)
		return
	}
	c.bookAt(p, c.start+tick>>tickBits, float64(tick%ticksPerSlot)/ticksPerSlot+min(slots, wheel.Never))
}

// bookAt makes it due some slots after the start of a slot, which may be of any epoch.
func (c *calendar) bookAt(p wheel.Packet, slot int64, after float64) {
	whole, fraction := math.Modf(after)
	if slot += int64(whole); slot-c.start < 2*epochSlots {
		c.near.push((slot-c.start)<<tickBits+ticksOf(fraction), p)
	} else {
		c.far.push(slot, distant{p, ticksOf(fraction)})
	}
}

// turn begins the next epoch.
func (c *calendar) turn() {
	for i := range c.near {
		c.near[i].key -= epochTicks
	}
	for c.start += epochSlots; c.far.least()-c.start < 2*epochSlots; {
		slot := c.far.least()
		due := c.far.pop()
		c.near.push((slot-c.start)<<tickBits+due.tick, due.packet)
	}
}

// each visits every packet, with the slots from a tick until it is due.
func (c *calendar) each(tick int64, see func(p wheel.Packet, slots float64)) {
	for _, e := range c.near {
		see(e.value, float64(e.key-tick)/ticksPerSlot)
	}
	for _, e := range c.far {
		see(e.value.packet, float64(e.key-c.start)+float64(e.value.tick-tick)/ticksPerSlot)
	}
}

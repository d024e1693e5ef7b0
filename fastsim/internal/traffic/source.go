package traffic

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// Source is one kind of traffic, as the slotted engine sees it. It hands out head-of-line packets, and takes them back
// when they leave. It records arrivals, overflows and delays in the log, as of the log's present slot.
type Source interface {
	// Begin sets up a replication, and calls schedule for each head that is there before the first slot.
	Begin(replication int, schedule func(wheel.Packet))
	// NextArrival returns the slot in which Arrive must next be called.
	NextArrival() int64
	// Arrive delivers the present slot's packets, and appends those that find their node idle to a slice. It also
	// returns the new NextArrival.
	Arrive(to []wheel.Packet) (heads []wheel.Packet, next int64)
	// Leave takes back heads that were delivered or dropped. It returns the packets that follow them at their nodes,
	// and may overwrite heads to do so.
	Leave(heads []wheel.Packet, delivered bool) []wheel.Packet
	// QueueLength returns the packets at a head's node, with the head itself.
	QueueLength(head wheel.Packet) uint32
}

// countArrivals counts packets that arrive in the present slot. The engine adds to AddedSlots the slot in which each
// packet leaves, so subtracting the slot of its arrival gives its stay.
func countArrivals(stretch *record.Stretch, packets int64) {
	stretch.Arrivals += packets
	stretch.AddedSlots -= packets * stretch.Slots
}

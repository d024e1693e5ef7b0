// Package traffic brings packets to nodes, and keeps them there until they leave.
package traffic

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// Source is one kind of traffic, as the general engine sees it. It hands out head packets,
// and takes them back when they leave. It writes into the log, as of the log's present
// slot, what comes to its nodes and the delays of what is delivered.
type Source interface {
	// Begin sets up a replication, and has each head that is there before the first slot booked.
	Begin(replication int, book func(wheel.Packet))
	// Next returns the slot in which Arrive must next be called.
	Next() int64
	// Arrive appends the packets that come to idle nodes, and returns the Next slot too.
	Arrive(to []wheel.Packet) (heads []wheel.Packet, next int64)
	// Leave takes back some heads. It returns those that follow them, in the same memory.
	Leave(heads []wheel.Packet, delivered bool) []wheel.Packet
	// Held returns the packets at a head's node, with the head.
	Held(head wheel.Packet) uint32
}

// enter counts packets that come in the present slot. See [record.Stretch] for the sum.
func enter(s *record.Stretch, packets int64) {
	s.Arrivals += packets
	s.AddedSlots -= packets * s.Slots
}

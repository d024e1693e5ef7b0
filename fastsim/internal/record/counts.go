// Package record keeps the books of a replication, for both engines: its tallies, delays and
// controls, and the audit of its packets.
package record

import "github.com/alohabench/alohabench/internal/base/model"

// Spec is what an engine is built from.
type Spec struct {
	model.Model
	Observe   Observe
	Seed      uint64
	Horizon   int64 // the most slots that a replication may last
	Whole     bool  // it must be counted to the horizon, even in a jam
	Staggered bool  // nodes that start busy are out of step
}

// TimesPackets reports whether delays are measured packet by packet. Without
// losses, Little's law gives their mean for nothing.
func (s Spec) TimesPackets() bool {
	return !s.IsSaturated() && (s.Observe.Delays || s.CanLose() || s.Deadline > 0 || s.Access != model.Slotted)
}

// TellsNodesApart reports whether a node must stay itself while it is idle.
func (o Observe) TellsNodesApart() bool { return o.Streaks || o.Trace || o.Fairness }

// Package fastsim documents these types, and converts them to its own.
type (
	// Observe asks for records beyond the basic counts.
	Observe struct {
		Delays, Phases, Streaks   bool
		Threshold                 float64
		Trace, Controls, Fairness bool
	}
	// Tally counts what happened in some slots.
	Tally struct {
		Slots, Arrivals, Successes, Losses, Backlog, Collisions int64
		Attempts, BusySlots, PacketSlots, DelaySum              float64
		Missed, Captured, Late                                  int64
	}
	// DelayBin counts the packets whose delay lay in a range.
	DelayBin struct{ Low, High, Packets int64 }
	// PhaseTally counts what head packets did in one phase.
	PhaseTally struct{ Attempts, Successes, BusySlots float64 }
	// Streaks describes the runs of successes by one node.
	Streaks struct{ Count, Longest int64 }
)

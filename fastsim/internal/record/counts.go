// Package record keeps the books of a replication, for both engines: its tallies, delays and
// controls, and the audit of its packets.
package record

import "github.com/alohabench/alohabench/internal/base/model"

// Spec is what an engine is built from.
type Spec struct {
	model.Model
	Observe   model.Observe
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

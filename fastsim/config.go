package fastsim

import (
	"cmp"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Infinite is the Cutoff of exponential backoff.
const Infinite = model.Infinite

// These types describe a run. Each is an alias, whose fields are documented where it is declared.
type (
	// Network is a buffered Aloha network. With only Nodes, Load, Q and Cutoff set, it is the
	// paper's model. Networks can be compared with ==.
	Network = model.Network
	// Class describes nodes that are alike, for Network.WithClasses.
	Class = model.ClassSpec
	// Start is the state of a network before its first slot.
	Start = model.Start
	// Burst gives each node one packet, in place of a load.
	Burst = model.Burst
	// Shape is the beta distribution of a burst's arrivals.
	Shape = model.Shape
	// Observe asks for records beyond the basic counts.
	Observe = model.Observe
	// Config is a Network with its Start or Burst, and the Warmup, Slots and Seed of a run.
	// Replication i of a Config gives the same Counts on every machine, for one EngineVersion.
	Config = model.Config
)

// specOf returns what the engines are told of a valid configuration.
func specOf(c Config) record.Spec {
	return record.Spec{
		Model:     model.Of(c),
		Observe:   c.Observe,
		Seed:      c.Seed,
		Horizon:   c.Warmup + cmp.Or(c.Slots, input.MaxSlots),
		Whole:     c.Windows > 0,
		Staggered: model.HasStaggeredStart(c),
	}
}

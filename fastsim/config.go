package fastsim

import "github.com/alohabench/alohabench/internal/base/model"

// Infinite is the Cutoff of exponential backoff.
const Infinite = model.Infinite

// These types describe a run. Each is an alias, whose fields are documented where it is declared.
type (
	// Network is a buffered Aloha network. With only Nodes, Load, Q and Cutoff set, it is the
	// paper's model. Networks can be compared with ==.
	Network = model.Network
	// Class describes a group of nodes that are alike, for Network.WithClasses.
	Class = model.ClassSpec
	// LoRaWAN makes a Network a LoRaWAN cell, with Network.InRegion.
	LoRaWAN = model.LoRaWAN
	// Start is the state of a network before its first slot.
	Start = model.Start
	// Burst gives each node one packet, in place of a load.
	Burst = model.Burst
	// Shape is the beta distribution of the arrival times of a burst.
	Shape = model.Shape
	// Observe asks for records beyond the basic counts.
	Observe = model.Observe
	// Config is a Network with its Start or Burst, and the Warmup, Slots and Seed of a run.
	// Replication i of a Config gives the same Counts on every machine, for one EngineVersion.
	Config = model.Config
)

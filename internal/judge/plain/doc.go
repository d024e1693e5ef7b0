// Package plain simulates buffered Aloha in the most obvious way. It visits every node in every slot, and
// keeps the arrival time of every packet. It is slow, and it is the definition of the model that the fast
// engines are checked against.
//
// [Run] takes a fastsim.Config and returns fastsim.Counts. The package shares those types with the engines, but
// no logic and no random numbers, so a mistake in an engine is unlikely to be repeated here. Keep it so: where
// this package seems to duplicate an engine or the model, the duplication is the point. It does use the parser and
// the arithmetic of package formula, but never a compiled formula. The gate checks that arithmetic's random draws
// against closed forms.
//
// All times are in slots. Read the files in this order:
//
//   - class.go and network.go hold the parameters and the state.
//   - queue.go says what a node does when a packet arrives, fails or leaves.
//   - slotted.go is slotted Aloha under steady traffic, and receiver.go decides which attempts get through.
//   - continuous.go is the loop for time without slots. Its steps are in unslotted.go and sensing.go.
//   - burst.go gives each node one packet, in place of steady traffic, unless it is of a steady background.
//   - protocol.go reads a protocol and evaluates its formulas. waits.go is for the kind in which each node decides for
//     itself. rounds.go is for the kind that the receiver steers, and frame.go decodes the frame of one round.
//   - cell.go is the order of events in a LoRaWAN cell. deployment.go places its devices, gateway.go receives and
//     answers them, and lora.go has the airtimes, the sensitivities and the regions.
//   - record.go, age.go and cell_record.go take the measurements.
//
// The recorded results of "aloha verify" depend on the order of the random draws, including the draws whose
// values go unused.
package plain

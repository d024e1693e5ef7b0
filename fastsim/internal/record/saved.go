package record

// Saved is the state of a network, from which an engine can resume. It leaves out the idle nodes that wait for nothing.
type Saved struct {
	Groups []Group // the busy nodes that differ only by their class, phase and queue
	Nodes  []Node  // the other nodes; the engine for coins has none
	// NodeVariables has the variables of those of the Nodes whose class has a wait formula, one node after another.
	NodeVariables []float64

	// In pure Aloha, Signals has the signal of each node that is sending, in the order of Nodes.
	Signals []Signal
	Cell    *SavedCell // nil unless the network is a LoRaWAN cell
	// With carrier sensing, these describe the step that is under way.
	StepLeft int64 // in ticks
	Failed   int   // how many of the step's senders fail

	Steering *Steering // nil unless the receiver steers the protocol
}

// Group counts the busy nodes of a saved state that are alike.
type Group struct {
	Phase, Nodes int32
	Behind       uint32 // the packets behind each node's head-of-line packet
	Class        uint8
}

// Node is one node of a saved state.
type Node struct {
	Class             uint8
	WasHeard          bool // a repeat of the node's head has been heard
	Failures, Packets uint32
	Timing
}

// Timing says how far a node has come towards its next attempt. It is zero if the node's whole wait is yet to be drawn.
type Timing struct {
	// ReadyIn is the time until the node's silence, countdown or attempt ends. It is in ticks, or with carrier sensing
	// in idle slots or steps. With slotted access, it is negative if that many slots of a window have passed. Under a
	// protocol, it is the slots until the node's next attempt.
	ReadyIn int64
	DueIn   float64 // in pure Aloha with a window or a protocol, the slots until the node's next attempt
	Sending bool
}

// Signal describes an attempt that is in progress, and the other attempts that overlap it.
type Signal struct {
	Channel      uint32
	Others       int64   // is 0 unless another attempt overlaps this one
	Power        float64 // of this attempt, with capture
	Interference float64 // sums the power of the overlapping attempts
}

// SavedCell is the state of a cell's one gateway. Its times are in ticks, and are negative if they have passed.
type SavedCell struct {
	SendsUntil       int64
	BandFreeAt       [2]int64 // by receive window
	FreeDemodulators int
	Attempts         []SavedAttempt // of each node that is sending or listening, in the order of Nodes
}

// SavedAttempt is an attempt in a cell, whose fields package cell explains.
type SavedAttempt struct {
	Start           int64
	Signal          Signal
	Outcome, Window uint8
	HasGateway      bool
}

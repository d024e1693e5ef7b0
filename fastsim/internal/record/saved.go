package record

// Saved is the state of a network, from which an engine can resume. The engines with slots use only Groups, and the
// continuous engine uses only the other fields.
type Saved struct {
	Groups []Group
	Nodes  []Node // the nodes that have a packet, or a wait that is not over

	// With carrier sensing, these describe the step that is under way.
	StepLeft int64 // in ticks
	Failed   int   // how many of the step's senders fail
}

// Group counts the busy nodes of a saved state that are alike.
type Group struct {
	Phase, Nodes int32
	Behind       uint32 // the packets behind each node's head-of-line packet
	Class        uint8
	// Elapsed is the slots of the backoff that have passed, if the wait has a memory. It is negative if the backoff
	// has yet to begin.
	Elapsed int64
}

// Node is one node of a saved state of the continuous engine.
type Node struct {
	Class             uint8
	Sending           bool
	Failures, Packets uint32
	// ReadyIn is the time until the node's silence, wait or attempt ends. It is in ticks without carrier sensing, and
	// in idle slots or steps with it.
	ReadyIn int64
	DueIn   float64 // the slots until the node's next attempt, without carrier sensing
	Signal  Signal
}

// Signal describes an attempt that is in progress, and the other attempts that overlap it.
type Signal struct {
	Channel      uint32
	Others       int64   // is 0 unless another attempt overlaps this one
	Power        float64 // of this attempt, with capture
	Interference float64 // sums the power of the overlapping attempts
}

package record

// Saved is the state of a walker. Where time has slots it has only Groups, and otherwise none.
type Saved struct {
	Groups []Group
	Nodes  []Node // those that have a packet, or a wait
	// With sensing: the ticks that are left of the step, and how many of its senders fail.
	StepLeft int64
	Failed   int
}

// Group counts the nodes of a saved state that have one phase and queue length.
type Group struct {
	Phase, Nodes int32
	Behind       uint32
	Class        uint8
	Passed       int64 // slots of the backoff, where they matter; negative while it has yet to begin
}

// Node is one of a saved state without slots.
type Node struct {
	Class             uint8
	Sending           bool
	Failures, Packets uint32
	Ready             int64   // until its silence, its wait or its attempt ends, on the clock that counts that
	Due               float64 // slots until its next attempt, without sensing
	Signal            Signal
}

// Signal is an attempt on the air, and those that overlap it.
type Signal struct {
	Channel      uint32
	Others       int64
	Power, Noise float64
}

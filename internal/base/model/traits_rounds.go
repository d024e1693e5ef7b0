package model

// This file has the traits of networks whose protocol the receiver steers.

// ArrivesAtOnce reports whether the class is a burst whose packets all arrive at time 0. Without slots, they would
// arrive at any time of the first slot. They must not do so in a steered network, where they would miss the first
// frame.
func (c Class) ArrivesAtOnce() bool {
	isInOneSlot := c.Traffic.Arrivals == OnePacketEach && c.Traffic.Over == 1 && c.Traffic.Span <= 1
	return isInOneSlot && (c.Access == Slotted || c.IsSteered())
}

// An estimate of the backlog that grows by a factor in each frame reaches its balance within outageAttemptsPerNode. A
// small network may make leastOutageAttempts, which cost little.
const (
	outageAttemptsPerNode = 32
	leastOutageAttempts   = 1 << 18
)

// SteeredOutage returns the length of the outage that a staggered start gives the variables of a steered protocol. It
// ends when it has lasted for the slots, or when the nodes have made the attempts.
func (m Model) SteeredOutage() (slots, attempts float64) {
	return m.LongOutageSlots(), max(leastOutageAttempts, outageAttemptsPerNode*float64(m.Nodes))
}

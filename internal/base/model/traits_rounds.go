package model

// This file has the traits of networks whose protocol the receiver steers.

// ArrivesAtOnce reports whether the class is a burst whose packets all arrive at time 0. Without slots, they would arrive
// at any time of the first slot. They must not do so in a steered network, where they would miss the first frame.
func (c Class) ArrivesAtOnce() bool {
	isInOneSlot := c.Traffic.Arrivals == OnePacketEach && c.Traffic.Over == 1 && c.Traffic.Span <= 1
	return isInOneSlot && (c.Access == Slotted || c.IsSteered())
}

// A staggered start leaves the variables of a steered protocol as an outage would. An estimate of the backlog that moves
// by a step in each slot needs some slots for each node to reach its balance. One that grows by a factor in each frame
// needs some attempts for each node. A small network gets a longer outage, which costs little.
const (
	outageSlotsPerNode    = 16
	leastOutageSlots      = 1 << 16
	outageAttemptsPerNode = 32
	leastOutageAttempts   = 1 << 18
)

// SteeredOutage returns the length of the outage before a staggered start of a steered network. It ends when it has
// lasted for the slots, or when the nodes have made the attempts.
func (m Model) SteeredOutage() (slots, attempts float64) {
	nodes := float64(m.Nodes)
	slots = max(leastOutageSlots, outageSlotsPerNode*nodes) * m.LongestAttempt
	return slots, max(leastOutageAttempts, outageAttemptsPerNode*nodes)
}

package nodes

import "github.com/alohabench/alohabench/internal/base/model"

// No model says how long a burst will stall in a cell, or under a protocol of the user's unless its rounds repeat. So
// such a burst is given up on what it has done. The rate of its attempts is measured whenever the stall's attempts have
// doubled.
const (
	// A stall may be given up once it has had maxAttemptsPerSuccess attempts, and leastFailuresEach for each busy node.
	leastFailuresEach = 64
	// The nodes count as still backing off if a doubling takes their rate of attempts below this share of what it was.
	stillBackingOff = 0.9
	// Even then, a stall is given up after maxStalledAttempts, and mostFailuresEach for each busy node.
	mostFailuresEach = 4096
)

// mayStallUnforeseen reports whether a class is a burst that may send a packet again without limit, under a protocol
// or in a cell.
func mayStallUnforeseen(class model.Class) bool {
	return class.Traffic.Arrivals == model.OnePacketEach && class.MaxAttempts == 0 &&
		(class.HasProtocol() || class.Devices != nil)
}

// hasStalledForGood decides whether to give up a burst that has a protocol, some busy nodes, and no budget of slots. It
// is called after each stretch of a stall.
func (j *jamDetector) hasStalledForGood(n *Network, busy int64) bool {
	if j.stalled > 0 && j.stalled >= 2*j.lastCheck {
		rate := float64(j.stalled-j.lastCheck) / float64(j.slotsSinceCheck)
		j.hasSettled = rate >= stillBackingOff*j.lastRate
		j.lastCheck = j.stalled
		j.lastRate = rate
		j.slotsSinceCheck = 0
	}
	longStall := max(maxStalledAttempts, mostFailuresEach*busy)
	if j.hasSettled {
		longStall = max(maxAttemptsPerSuccess, leastFailuresEach*busy)
	}
	return n.Burst.YetToArrive == 0 && j.stalled >= longStall
}

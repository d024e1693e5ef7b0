package coins

import "github.com/alohabench/alohabench/fastsim/internal/variate"

// nodes holds the state of a network. Nodes differ only by their state, so one array of queue lengths, kept sorted by
// phase, describes them all:
//
//	| deepest phase | … | phase 1 | phase 0 | idle, all zero |
//
// Phase i takes the positions from phases[i+1].end up to phases[i].end. A node is busy exactly when its position is
// below phases[0].end. A node's position changes whenever it, or another node, changes phase.
type nodes struct {
	queues       []uint32 // by position: the packets that wait behind the head
	phases       []phase
	cells        int64    // the cells that all the busy nodes cover
	ids          []uint32 // by position: the node's identity; nil unless the run tells nodes apart
	headArrivals []int64  // by position: the slot in which the head arrived; nil unless packets are timed
	// lastDepartures has, by position, the slot after a packet last left the node. It is nil unless access delays are
	// recorded. A node that wakes may take over another's value, which does no harm, as that is not after the arrival.
	lastDepartures []int64
	// idleKeepIDs means that a node keeps its identity while it is idle. Otherwise it may wake with any idle node's.
	idleKeepIDs bool
}

func (n *nodes) busyNodes() int { return n.phases[0].end }

// nodesIn returns the number of nodes whose head is in a phase.
func (n *nodes) nodesIn(phase int) int { return n.phases[phase].end - n.phases[phase+1].end }

// eachBusy yields the phase of every busy node, and the packets behind its head.
func (n *nodes) eachBusy(yield func(phase int, behind uint32) bool) {
	for phase := 0; n.phases[phase].end > 0; phase++ {
		for _, behind := range n.queues[n.phases[phase+1].end:n.phases[phase].end] {
			if !yield(phase, behind) {
				return
			}
		}
	}
}

// reset gives every node the same number of packets, which arrived in slot 0, with the head in the given phase.
func (n *nodes) reset(packets uint32, phase int) {
	n.makeAllIdle()
	for position := range n.ids {
		n.ids[position] = uint32(position)
	}
	if packets == 0 {
		return
	}
	for position := range n.queues {
		n.queues[position] = packets - 1
	}
	clear(n.headArrivals)
	for i := range phase + 1 {
		n.phases[i].end = len(n.queues)
	}
	n.cells = int64(len(n.queues)) * n.phases[phase].width
}

// makeAllIdle empties every node. It touches only those that were busy, which keeps the others out of physical memory.
func (n *nodes) makeAllIdle() {
	clear(n.queues[:n.busyNodes()])
	for i := 0; i < len(n.phases) && n.phases[i].end > 0; i++ {
		n.phases[i].end = 0
	}
	n.cells = 0
}

// idAt returns the identity of the node at a position, or 0 if the run does not tell nodes apart.
func (n *nodes) idAt(position int) uint32 {
	if n.ids == nil {
		return 0
	}
	return n.ids[position]
}

// swap exchanges the nodes at two positions.
func (n *nodes) swap(a, b int) {
	n.queues[a], n.queues[b] = n.queues[b], n.queues[a]
	if n.ids != nil {
		n.ids[a], n.ids[b] = n.ids[b], n.ids[a]
	}
	if n.headArrivals != nil {
		n.headArrivals[a], n.headArrivals[b] = n.headArrivals[b], n.headArrivals[a]
	}
	if n.lastDepartures != nil {
		n.lastDepartures[a], n.lastDepartures[b] = n.lastDepartures[b], n.lastDepartures[a]
	}
}

// wake makes the idle node at a position busy, in phase 0, and returns its new position.
func (n *nodes) wake(position int) int {
	firstIdle := n.busyNodes()
	if n.idleKeepIDs {
		n.swap(position, firstIdle)
	}
	n.phases[0].end++
	n.cells += n.phases[0].width
	return firstIdle
}

// makeIdle takes a node that is in phase 0 and has no packet behind its head, and makes it idle.
func (n *nodes) makeIdle(position int) {
	n.phases[0].end--
	n.swap(position, n.busyNodes())
	n.cells -= n.phases[0].width
}

// deepen moves a node from its phase to the next. It moves no node that has a higher position.
func (n *nodes) deepen(position, phase int) {
	next := &n.phases[phase+1]
	n.swap(position, next.end)
	next.end++
	n.cells += next.width - n.phases[phase].width
}

// resetPhase moves a node from its phase to phase 0, and returns its new position. That takes one swap for each phase,
// which is no more than the collisions that took the node there have cost.
func (n *nodes) resetPhase(position, phase int) int {
	n.cells += n.phases[0].width - n.phases[phase].width
	for ; phase > 0; phase-- {
		n.phases[phase].end--
		last := n.phases[phase].end
		n.swap(position, last)
		position = last
	}
	return position
}

// removeHead stands for Engine.release after a success, in a basic run that is not saturated. It shifts one node of
// each phase into the hole that the winner leaves, where resetPhase would swap them.
func (n *nodes) removeHead(position, phase int) {
	queues, phases := n.queues, n.phases[:phase+1]
	behind := queues[position]
	n.cells -= phases[phase].width
	for ; phase > 0; phase-- {
		last := phases[phase].end - 1
		phases[phase].end, queues[position], position = last, queues[last], last
	}
	// The hole is now the last busy position: with q0 = 1 no other node is in phase 0, or it would have sent too. The
	// rest stands for: if behind > 0 { queues[position] = behind - 1 } else { phases[0].end-- }.
	staysBusy := -variate.LessMask(0, int64(behind))
	queues[position] = behind - uint32(staysBusy)
	phases[0].end += int(staysBusy) - 1
}

// phaseAt returns the phase of the busy node at a position, by bisection.
func (n *nodes) phaseAt(position int) int {
	low, high := 0, len(n.phases)-1
	for low < high {
		if middle := (low + high) / 2; n.phases[middle+1].end <= position {
			high = middle
		} else {
			low = middle + 1
		}
	}
	return low
}

package coins

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
)

// certainSenders returns the number of nodes that send without a draw: those in phase 0, if q0 is 1.
func (e *Engine) certainSenders() int {
	if e.phases[0].width != 0 {
		return 0
	}
	return e.nodesIn(0)
}

// simulateSlot simulates one slot, in the model's order.
func (e *Engine) simulateSlot() {
	stretch := &e.Stretch
	if e.Observer != nil {
		e.observeBeforeArrivals(1)
	}
	e.deliverArrivals()
	stretch.BusySlots += int64(e.busyNodes())
	stretch.AddedSlots += stretch.Added()
	if e.Observer != nil {
		e.observeAfterArrivals(1)
	}
	e.contend()
	if e.finalPhase < 0 {
		e.dropPastLastPhase()
	}
	stretch.Slots++
}

// deliverArrivals brings the slot's packets to their nodes. An arrival's cell is its node's position.
func (e *Engine) deliverArrivals() {
	nodes := int64(len(e.queues))
	busyBefore := e.busyNodes()
	for ; e.arrivals.NextCell < nodes; e.arrivals.NextCell += 1 + e.arrivals.Gaps.Next() {
		e.Stretch.Arrivals++
		position := int(e.arrivals.NextCell)
		switch {
		case position >= busyBefore:
			position = e.wake(position)
		case e.queues[position] == e.arrivals.MaxBehind:
			e.arrivals.overflow(&e.Log)
			continue
		default:
			e.queues[position]++
		}
		if e.reportsEvents() {
			e.reportArrival(position)
		}
	}
	e.arrivals.NextCell -= nodes
}

// contend finds the slot's senders, by following the hits along the line of cells from phase 0 to the deepest, and
// settles the outcome. Each sender is moved deeper as soon as it is known to have collided. So the first sender is held
// back until a second one is found.
func (e *Engine) contend() {
	certain := e.certainSenders()
	senders := certain
	// If there is one certain sender, it is the last busy node.
	firstPosition, firstPhase := e.busyNodes()-1, 0

	// The search is in a phase that began the slot at the position phaseStart. It has yet to pass that phase's nodes in
	// [low, high), and cellsAhead cells in all. The next hit is counted from the first cell of the node at low.
	hit := e.nextHit
	cellsAhead := e.cells
	phase := 0
	phaseStart := e.phases[1].end
	low, high := phaseStart, e.busyNodes()
	for hit < cellsAhead {
		width := e.phases[phase].width
		if cells := int64(high-low) * width; hit >= cells {
			// The hit is in a deeper phase.
			hit -= cells
			cellsAhead -= cells
			high = phaseStart
			phase = e.nextPhaseToSearch(phase, high)
			phaseStart = e.phases[phase+1].end
			low = phaseStart
			continue
		}

		// The hit is on a node of this phase. The search goes on after that node's last cell.
		passed, cell := hit/width, hit%width
		position := low + int(passed)
		low = position + 1
		cellsAhead -= (passed + 1) * width
		hit = e.senderGaps.Next()
		if cell == e.phases[phase].partialCell && e.rareDraws.Uniform() >= e.phases[phase].partialProb {
			continue
		}

		senders++
		if e.Observer != nil {
			e.Observer.Attempted(phase, 1)
		}
		if senders == 1 {
			firstPosition, firstPhase = position, phase
			continue
		}
		if senders == 2 && certain == 0 && firstPhase != e.finalPhase {
			e.reportCollision(firstPosition, firstPhase)
			e.deepen(firstPosition, firstPhase)
		}
		if phase == e.finalPhase {
			// Which other nodes send can change nothing now, so only their number is drawn, later.
			e.untossed += int64(high - low)
			cellsAhead = 0
			break
		}
		e.reportCollision(position, phase)
		e.deepen(position, phase)
	}
	e.nextHit = hit - cellsAhead

	e.Stretch.Attempts += int64(senders)
	e.Stretch.Collisions -= variate.LessMask(1, int64(senders)) // if senders > 1 { Collisions++ }
	if e.Observer != nil {
		e.Observer.Attempted(0, int64(certain))
	}
	switch {
	case senders == 1:
		e.Stretch.Successes++
		if e.Observer != nil {
			e.Observer.Succeeded(e.idAt(firstPosition), firstPhase)
		}
		e.release(firstPosition, firstPhase, true)
	case certain > 0:
		// All of phase 0 has collided, and joins phase 1 without moving.
		for position := e.phases[1].end; e.census != nil && position < e.busyNodes(); position++ {
			e.reportCollision(position, 0)
		}
		e.phases[1].end += certain
		e.cells += int64(certain) * e.phases[1].width
	}
}

// From bisectFromPhase on, most phases are empty. Only a q near 1 takes packets so deep.
const bisectFromPhase = 32

// nextPhaseToSearch returns the phase to search after the given one. The nodes that have not been searched are those
// below the position high. Among deep phases it skips the empty ones by bisection.
func (e *Engine) nextPhaseToSearch(phase, high int) int {
	if phase >= bisectFromPhase && e.phases[phase+2].end == high {
		return e.phaseAt(high - 1)
	}
	return phase + 1
}

// release removes the head, delivered or dropped, of the node at a position. The node's next packet is in phase 0.
func (e *Engine) release(position, phase int, delivered bool) {
	if e.reportsEvents() {
		e.reportDepartureAt(e.Stretch.Slots, position, phase, delivered)
	}
	position = e.resetPhase(position, phase)
	switch {
	case e.spec.IsSaturated():
		e.Stretch.Arrivals++ // A new packet replaces the head.
	case e.queues[position] > 0:
		e.queues[position]--
	default:
		e.makeIdle(position)
	}
}

// dropPastLastPhase drops the packets that have collided their way to the end of the table. If that is not the retry
// limit, the run fails.
func (e *Engine) dropPastLastPhase() {
	endOfTable := len(e.phases) - 1
	for e.phases[endOfTable].end > 0 {
		if endOfTable != e.dropPhase {
			e.Fail(record.PhaseTooDeep, int64(endOfTable-1))
			return
		}
		e.Stretch.Losses++
		e.release(0, endOfTable, false)
	}
}

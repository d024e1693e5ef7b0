package coins

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
)

// While few nodes are busy, each can have one bit of a word, and a set of nodes is one uint64. A node that collides
// then draws how long it will wait, and sets its bit in that slot of a calendar, so that no slot searches the phases. A
// geometric wait has no memory, so the calendar need cover only one block: a node that waits past its end draws again.
//
// For a set s, s&-s is its lowest member, s&(s-1) is s without that member, and ^s&(s+1) is the lowest bit not in s.

// calendarSize is the most busy nodes that the calendar can hold.
const calendarSize = 64

// calendar holds the busy nodes in place of Engine.nodes, for part of a stretch.
type calendar struct {
	busy uint64 // the set of busy nodes
	// nodes is indexed by a node's bit. Its last entry is always empty, and is what nodeOf gives for the empty set.
	nodes      [calendarSize + 1]calendarNode
	due        [blockSlots + 1]uint64 // by slot of the block: the set of senders; the last is for all later slots
	waits      variate.Gaps           // in ticks
	firstWaits variate.Gaps           // in slots, for fresh packets if q0 < 1
	delays     [blockSlots + 1]int64  // of a block's packets, to be recorded after the block

	// refill is 1 if the network is saturated, and otherwise 0. A saturated node always has one packet behind its head.
	refill uint32
	// These count within a block, for stepCalendarInFull.
	losses          int64
	reportedWinners int64 // the access delays that reportOnlyPacket has recorded
}

// calendarNode is the state of a busy node in the calendar.
type calendarNode struct {
	behind        uint32 // the packets behind the head, with calendar.refill
	phase         int32
	id            uint32 // stays with this entry while it is idle, for the next node that wakes in it
	headArrival   int64  // a slot, if packets are timed
	lastDeparture int64  // as in nodes.lastDepartures
}

func newCalendar(spec record.Spec) *calendar {
	c := new(calendar)
	c.waits.Scale = variate.TicksPerUnit
	c.firstWaits.Scale = 1 / variate.Hazard(spec.Backoff.First)
	if spec.IsSaturated() {
		c.refill = 1
	}
	return c
}

// runCalendar simulates block after block, to the end of the stretch or until the busy nodes outgrow the calendar.
func (e *Engine) runCalendar() {
	stretch := &e.Stretch
	e.moveNodesToCalendar()
	for outgrown := false; !outgrown && !stretch.Done(); {
		gapsBefore := e.arrivals.Gaps
		cellBefore := e.arrivals.NextCell
		block := e.drawBlock(min(blockSlots, stretch.Limit-stretch.Slots))
		e.scheduleBusyNodes()
		step := e.stepCalendar
		if !e.basic {
			step = e.stepCalendarInFull
		}
		slots, left := step(block)
		outgrown = slots < len(block)
		if outgrown {
			// Stopping here depended on the next slot's arrivals, so fresh ones would be biased. Drawing a shorter
			// block from the same gaps keeps those arrivals for the next loop.
			e.arrivals.Gaps = gapsBefore
			e.arrivals.NextCell = cellBefore
			e.drawBlock(int64(slots))
		}
		e.countBlock(int64(slots), left)
	}
	e.moveNodesFromCalendar()
}

// scheduleBusyNodes draws a wait for each busy node, at the start of a block.
func (e *Engine) scheduleBusyNodes() {
	c := e.calendar
	clear(c.due[:])
	for rest := c.busy; rest != 0; rest &= rest - 1 {
		c.schedule(rest&-rest, &e.phases[c.nodeOf(rest).phase], 0)
	}
}

// stepCalendar stands for simulateSlot in a basic run. It simulates the slots of a block, but stops before one whose
// arrivals might not fit in the calendar. It returns how many it simulated.
//
// A fresh packet is one that has just found its node idle. It is sent at once, and gets a bit only if it collides.
func (e *Engine) stepCalendar(block []slotArrivals) (slot int, left departures) {
	c := e.calendar
	e.fastPathUsage[calendarPath]++
	nodes := int64(len(e.queues))
	busy := int64(bits.OnesCount64(c.busy))
	var busySlots, successes, slotsGone int64
	for ; slot < len(block); slot++ {
		arrivals := &block[slot]
		fresh := arrivals.count
		if busy+fresh > calendarSize {
			break
		}
		if int64(arrivals.reach)+busy > nodes {
			fresh -= c.enqueue(e.block.cellsOf(arrivals), nodes, busy)
		}
		busy += fresh
		busySlots += busy
		slotsGone += successes

		due := c.due[slot]
		senders := fresh // This counts at most one of the nodes that are due.
		if due != 0 {
			senders++
		}
		winner := c.nodeOf(due)
		switch {
		case uint64(senders)>>1|due&(due-1) != 0:
			// That stands for "senders >= 2 || due has two members", as one branch is easier to predict than two.
			e.collide(due, fresh, slot)
		case winner.behind != 0:
			// The winner stays busy, and sends its next packet in the next slot.
			successes++
			winner.behind = winner.behind - 1 + c.refill
			winner.phase = 0
			c.due[slot+1] |= due
		default:
			// Either no node sent, or one did and its only packet got through. Both cases take the same steps.
			successes += senders
			busy -= senders
			c.busy &^= due
		}
	}
	e.Stretch.BusySlots += busySlots
	e.Stretch.Attempts += successes
	return slot, departures{successes: successes, slotsGone: slotsGone}
}

// nodeOf returns the lowest member of a set of nodes, or the empty entry if the set is empty.
func (c *calendar) nodeOf(set uint64) *calendarNode { return &c.nodes[bits.TrailingZeros64(set)] }

// nodeAt returns the busy node that has the given number of busy nodes below it.
func (c *calendar) nodeAt(position int64) *calendarNode {
	rest := c.busy
	for range position {
		rest &= rest - 1
	}
	return c.nodeOf(rest)
}

// collide adds the fresh packets' nodes to the set of senders. It moves each sender one phase deeper, and schedules it.
func (e *Engine) collide(senders uint64, fresh int64, slot int) {
	c := e.calendar
	e.Stretch.Collisions++
	for range fresh {
		bit := ^c.busy & (c.busy + 1)
		node := c.nodeOf(bit)
		node.behind = 0
		node.phase = 0
		c.busy |= bit
		senders |= bit
	}
	for ; senders != 0; senders &= senders - 1 {
		sender := c.nodeOf(senders)
		sender.phase = min(sender.phase+1, e.deepestPhase)
		c.schedule(senders&-senders, &e.phases[sender.phase], slot+1)
		e.Stretch.Attempts++
	}
}

// schedule draws the first slot of the block, from the slot from on, in which the node with the given bit sends.
func (c *calendar) schedule(bit uint64, in *phase, from int) {
	slot := blockSlots
	if wait := (float64(c.waits.Next()) + 0.5) * in.slotsPerTick; wait < blockSlots {
		slot = min(from+int(wait), blockSlots)
	}
	c.due[slot] |= bit
}

// enqueue delivers those of a slot's arrivals that find a busy node, and returns their number.
func (c *calendar) enqueue(cells []int32, nodes, busy int64) (queued int64) {
	for _, cell := range cells {
		if position := nodes - 1 - int64(cell); position < busy {
			c.nodeAt(position).behind++
			queued++
		}
	}
	return queued
}

// moveNodesToCalendar gives each busy node the bit of its position, and leaves Engine.nodes empty.
func (e *Engine) moveNodesToCalendar() {
	c := e.calendar
	c.busy = 1<<e.busyNodes() - 1
	for position, behind := range e.queues[:e.busyNodes()] {
		c.nodes[position] = calendarNode{behind: behind + c.refill, phase: int32(e.phaseAt(position))}
		if e.headArrivals != nil {
			c.nodes[position].headArrival = e.headArrivals[position]
		}
		if e.lastDepartures != nil {
			c.nodes[position].lastDeparture = e.lastDepartures[position]
		}
	}
	for position, id := range e.ids[:min(len(e.ids), calendarSize)] {
		c.nodes[position].id = id
	}
	e.makeAllIdle()
}

// moveNodesFromCalendar puts the busy nodes back in Engine.nodes, in order of phase.
func (e *Engine) moveNodesFromCalendar() {
	c := e.calendar
	e.returnIdleIDs()
	busy := c.nodes[:0]
	for rest := c.busy; rest != 0; rest &= rest - 1 {
		busy = append(busy, *c.nodeOf(rest))
	}
	slices.SortFunc(busy, func(a, b calendarNode) int { return cmp.Compare(b.phase, a.phase) })
	phase := 0
	for position, node := range slices.Backward(busy) {
		for ; phase <= int(node.phase); phase++ {
			e.phases[phase].end = position + 1
		}
		e.queues[position] = node.behind - c.refill
		if e.ids != nil {
			e.ids[position] = node.id
		}
		if e.headArrivals != nil {
			e.headArrivals[position] = node.headArrival
		}
		if e.lastDepartures != nil {
			e.lastDepartures[position] = node.lastDeparture
		}
		e.cells += e.phases[node.phase].width
	}
	if e.finalPhase == noPhase {
		e.dropPastLastPhase()
	}
}

// returnIdleIDs gives the identities of the calendar's idle entries to the positions that will be idle.
func (e *Engine) returnIdleIDs() {
	c := e.calendar
	lent := min(len(e.ids), calendarSize)
	position := lent
	for i := range lent {
		if c.busy>>i&1 == 0 {
			position--
			e.ids[position] = c.nodes[i].id
		}
	}
}

package coins

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/variate"
)

// While few nodes are busy, each can have a bit of one word. A node that collides
// then draws how long it will wait, and sets its bit in that slot of a calendar,
// so that no slot searches the phases. A wait has no memory, so the calendar need
// cover only one block: a node that waits past its end draws again.

const seats = 64

// calendar holds the busy nodes in place of Engine.nodes, for part of a stretch.
type calendar struct {
	taken      uint64          // the seats that hold a busy node
	seat       [seats + 1]seat // the last is always empty
	due        [blockSlots + 1]uint64
	waits      variate.Gaps          // in ticks
	firstWaits variate.Gaps          // in slots, for fresh packets when q0 < 1
	delivered  [blockSlots + 1]int64 // the delays of a block, to be recorded after it

	endless uint32 // 1 if the network is saturated: the packet that is always behind a head
	lost    int64  // packets of the block, in stepCalendarInFull
}

type seat struct {
	behind uint32
	phase  int32
	name   uint32 // stays with the seat, whichever node has it
	since  int64  // the slot in which the head arrived, if packets are timed
}

// followCalendar simulates to the end of the stretch, or until the seats run out.
func (e *Engine) followCalendar() {
	s := &e.Stretch
	e.takeSeats()
	for full := false; !full && !s.Over(); {
		gapsBefore, arrivalBefore := e.arrivals.Gaps, e.arrivals.NextCell
		block := e.fillInbox(min(blockSlots, s.Limit-s.Slots))
		e.rebook()
		step := e.stepCalendar
		if !e.plain {
			step = e.stepCalendarInFull
		}
		slots, tally := step(block)
		if full = slots < len(block); full {
			// Stopping here depended on the next arrivals, so they must be kept.
			e.arrivals.Gaps, e.arrivals.NextCell = gapsBefore, arrivalBefore
			e.fillInbox(int64(slots))
		}
		e.countBlock(int64(slots), tally)
	}
	e.leaveSeats()
}

// rebook fills the calendar of a new block.
func (e *Engine) rebook() {
	c := e.calendar
	clear(c.due[:])
	for rest := c.taken; rest != 0; rest &= rest - 1 {
		c.book(rest&-rest, &e.phases[c.seatOf(rest).phase], 0)
	}
}

// stepCalendar stands for slot. It simulates a block, up to any slot whose arrivals might not fit.
func (e *Engine) stepCalendar(block []slotArrivals) (slot int, tally blockTally) {
	c := e.calendar
	e.ran[booked]++
	nodes, busy := int64(len(e.queue)), int64(bits.OnesCount64(c.taken))
	var busySlots, successes, departed int64
	for ; slot < len(block); slot++ {
		arrivals := &block[slot]
		fresh := arrivals.count
		if busy+fresh > seats {
			break
		}
		if int64(arrivals.reach)+busy > nodes {
			fresh -= c.enqueue(e.inbox.cellsOf(arrivals), nodes, busy)
		}
		busy += fresh
		busySlots += busy
		departed += successes

		due := c.due[slot]
		senders := fresh // with at most one of those that are due
		if due != 0 {
			senders++
		}
		// One test for "two or more" is easier to predict than two.
		switch winner := c.seatOf(due); {
		case uint64(senders)>>1|due&(due-1) != 0:
			e.collide(due, fresh, slot)
		case winner.behind != 0:
			// The winner stays, and sends its follow-up packet in the next slot.
			successes++
			winner.behind, winner.phase = winner.behind-1+c.endless, 0
			c.due[slot+1] |= due
		default:
			// At most one node sent, and its only packet got through.
			successes += senders
			busy -= senders
			c.taken &^= due
		}
	}
	e.Stretch.BusySlots += busySlots
	e.Stretch.Attempts += successes
	return slot, blockTally{successes: successes, departed: departed}
}

// seatOf returns the seat of the lowest bit that is set, or the empty one.
func (c *calendar) seatOf(nodes uint64) *seat { return &c.seat[bits.TrailingZeros64(nodes)] }

// seatAt returns the taken seat that has a number of others before it.
func (c *calendar) seatAt(position int64) *seat {
	rest := c.taken
	for range position {
		rest &= rest - 1
	}
	return c.seatOf(rest)
}

// collide seats the fresh senders, and moves every sender one phase deeper.
func (e *Engine) collide(senders uint64, fresh int64, slot int) {
	c := e.calendar
	e.Stretch.Collisions++
	for range fresh {
		free := ^c.taken & (c.taken + 1)
		node := c.seatOf(free)
		node.behind, node.phase = 0, 0
		c.taken, senders = c.taken|free, senders|free
	}
	for ; senders != 0; senders &= senders - 1 {
		sender := c.seatOf(senders)
		sender.phase = min(sender.phase+1, e.deepest)
		c.book(senders&-senders, &e.phases[sender.phase], slot+1)
		e.Stretch.Attempts++
	}
}

// book draws the first slot, from a given one on, in which a node sends.
func (c *calendar) book(node uint64, in *phase, from int) {
	slot := blockSlots
	if wait := (float64(c.waits.Next()) + 0.5) * in.slotsPerTick; wait < blockSlots {
		slot = min(from+int(wait), blockSlots)
	}
	c.due[slot] |= node
}

// enqueue delivers those of a slot's arrivals that find a busy node, and counts them.
func (c *calendar) enqueue(cells []int32, nodes, busy int64) (queued int64) {
	for _, cell := range cells {
		if position := nodes - 1 - int64(cell); position < busy {
			c.seatAt(position).behind++
			queued++
		}
	}
	return queued
}

func (e *Engine) takeSeats() {
	c := e.calendar
	c.taken = 1<<e.busy() - 1
	for position, behind := range e.queue[:e.busy()] {
		c.seat[position] = seat{behind: behind + c.endless, phase: int32(e.phaseAt(position))}
		if e.since != nil {
			c.seat[position].since = e.since[position]
		}
	}
	for position, name := range e.names[:min(len(e.names), seats)] {
		c.seat[position].name = name
	}
	e.vacateAll()
}

// leaveSeats puts the busy nodes back in order of phase.
func (e *Engine) leaveSeats() {
	c := e.calendar
	// The names of the free seats go to idle positions.
	for i, free := 0, min(len(e.names), seats); i < min(len(e.names), seats); i++ {
		if c.taken>>i&1 == 0 {
			free--
			e.names[free] = c.seat[i].name
		}
	}
	busy := c.seat[:0]
	for rest := c.taken; rest != 0; rest &= rest - 1 {
		busy = append(busy, *c.seatOf(rest))
	}
	slices.SortFunc(busy, func(a, b seat) int { return cmp.Compare(b.phase, a.phase) })
	phase := 0
	for position, node := range slices.Backward(busy) {
		for ; phase <= int(node.phase); phase++ {
			e.phases[phase].end = position + 1
		}
		e.queue[position] = node.behind - c.endless
		if e.names != nil {
			e.names[position] = node.name
		}
		if e.since != nil {
			e.since[position] = node.since
		}
		e.line += e.phases[node.phase].width
	}
	if e.final < 0 {
		e.dropExhausted()
	}
}

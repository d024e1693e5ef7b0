package coins

import (
	"math/bits"

	"github.com/alohabench/alohabench/fastsim/internal/variate"
)

// stepCalendarInFull is stepCalendar with all that the paper's model can do without:
// q0, buffers, retry limits, timed delays and the controls. As there, the commonest
// slots take no branch that depends on chance.
func (e *Engine) stepCalendarInFull(block []slotArrivals) (slot int, tally blockTally) {
	e.ran[bookedInFull]++
	c, first := e.calendar, e.Now()
	idle := int64(len(e.queue) - bits.OnesCount64(c.taken))
	leastIdle, waitsFirst, controlled := int64(len(e.queue)-seats), e.phases[0].width != 0, e.classes != nil
	var idleSlots, gone, departed, delivered int64
	for c.lost = 0; slot < len(block); slot++ {
		arrivals := &block[slot]
		fresh, due := arrivals.count, c.due[slot]
		if idle-fresh < leastIdle {
			break
		}
		if int64(arrivals.reach) > idle {
			found, refused := e.enqueueInFull(e.inbox.cellsOf(arrivals), int64(len(e.queue))-idle, slot)
			fresh, gone = fresh-found, gone+refused
		}
		idle -= fresh
		idleSlots += idle
		departed += gone

		now := first + int64(slot)
		if waitsFirst {
			// With q0 < 1 a fresh packet waits like any other. Seat one even if there is
			// none, and mask out the effect.
			if c.firstWaits.At == variate.LastGap {
				c.firstWaits.Refill()
				c.firstWaits.At = 0
			}
			some, wait := variate.Less(0, fresh), int64(c.firstWaits.Ready[c.firstWaits.At+1])
			c.firstWaits.At -= uint8(some)
			free := c.freeSeat(now) & uint64(some)
			c.taken |= free
			c.due[min(int64(slot)+wait, blockSlots)] |= free
			due |= free & uint64(variate.Less(wait, 1))
			if fresh > 1 || controlled && fresh > 0 {
				e.seatWaiting(fresh, slot)
				due = c.due[slot]
			}
			fresh = 0
		}

		senders := fresh // with at most one of those that are due
		if due != 0 {
			senders++
		}
		switch winner := c.seatOf(due); {
		case uint64(senders)>>1|due&(due-1) != 0:
			gone += e.collideInFull(due, fresh, slot)
			idle = int64(len(e.queue) - bits.OnesCount64(c.taken))
		case winner.behind != 0:
			gone++
			e.vacate(due, slot, true)
		default:
			// At most one node sent, and its only packet got through. If that was fresh,
			// the winner is the empty seat, and the delay is 1.
			gone += senders
			idle += senders
			c.taken &^= due
			c.delivered[delivered] = 1 + (now-winner.since)&(fresh-1)
			delivered += senders
			if controlled && due != 0 {
				e.classes.note(now-e.Clock, success, int(winner.phase), 0)
			}
		}
	}
	if e.Delays != nil {
		e.Delays.AddAll(c.delivered[:delivered])
	}
	e.Stretch.BusySlots += int64(slot*len(e.queue)) - idleSlots
	e.Stretch.Attempts += gone - c.lost
	return slot, blockTally{gone - c.lost, c.lost, departed}
}

// freeSeat prepares a seat for a packet that has just found its node idle, and
// returns its bit, which it does not take.
func (c *calendar) freeSeat(now int64) uint64 {
	free := ^c.taken & (c.taken + 1)
	node := c.seatOf(free)
	node.behind, node.phase, node.since = 0, 0, now
	return free
}

// seatWaiting books the first attempts of a slot's fresh packets, after the first.
func (e *Engine) seatWaiting(fresh int64, slot int) {
	c := e.calendar
	for i := range fresh {
		if i > 0 {
			free := c.freeSeat(e.Now() + int64(slot))
			c.taken |= free
			c.book(free, &e.phases[0], slot)
		}
		if e.classes != nil {
			e.classes.note(e.Stretch.Slots+int64(slot), queueing, 0, 0)
		}
	}
}

// enqueueInFull delivers those of a slot's arrivals that find a busy node.
func (e *Engine) enqueueInFull(cells []int32, busy int64, slot int) (found, refused int64) {
	for _, cell := range cells {
		position := int64(len(e.queue)) - 1 - int64(cell)
		if position >= busy {
			continue
		}
		found++
		if node := e.calendar.seatAt(position); node.behind == e.arrivals.Room {
			refused++
		} else {
			node.behind++
			e.noteQueued(e.Stretch.Slots+int64(slot), node.name, int(node.phase), node.behind)
		}
	}
	e.calendar.lost += refused
	return found, refused
}

// collideInFull seats the fresh senders, and moves every sender one phase deeper. It
// returns how many packets that takes past the retry limit.
func (e *Engine) collideInFull(due uint64, fresh int64, slot int) (dropped int64) {
	c, senders := e.calendar, due
	e.Stretch.Collisions++
	for range fresh {
		free := c.freeSeat(e.Now() + int64(slot))
		c.taken, senders = c.taken|free, senders|free
	}
	for ; senders != 0; senders &= senders - 1 {
		bit := senders & -senders
		node := c.seatOf(bit)
		if e.classes != nil && node.phase < e.deepest {
			kind := collision
			if due&bit == 0 {
				kind = freshCollision
			}
			e.classes.note(e.Stretch.Slots+int64(slot), kind, int(node.phase), node.behind-c.endless)
		}
		e.Stretch.Attempts++
		if node.phase = min(node.phase+1, e.deepest); int(node.phase) == e.exhausted {
			dropped++
			e.vacate(bit, slot, false)
		} else {
			c.book(bit, &e.phases[node.phase], slot+1)
		}
	}
	c.lost += dropped
	return dropped
}

// vacate takes the head packet from a node, and frees its seat unless it has another.
func (e *Engine) vacate(bit uint64, slot int, succeeded bool) {
	c := e.calendar
	node := c.seatOf(bit)
	e.noteDeparture(e.Stretch.Slots+int64(slot), node.name, &node.since, int(node.phase), node.behind-c.endless, succeeded)
	if node.behind == 0 {
		c.taken &^= bit
		return
	}
	node.behind, node.phase = node.behind-1+c.endless, 0
	if first := &e.phases[0]; first.width == 0 {
		c.due[slot+1] |= bit
	} else {
		c.book(bit, first, slot+1)
	}
}

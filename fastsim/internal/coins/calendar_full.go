package coins

import (
	"math/bits"

	"github.com/alohabench/alohabench/fastsim/internal/variate"
)

// stepCalendarInFull stands for simulateSlot as stepCalendar does, with all that a basic run can do without: a q0 below
// 1, buffers, retry limits, timed packets and control variates. The commonest slots still take no branch that depends
// on a draw.
func (e *Engine) stepCalendarInFull(block []slotArrivals) (slot int, left departures) {
	e.fastPathUsage[calendarInFullPath]++
	c := e.calendar
	blockStart := e.Now()
	idle := int64(len(e.queues) - bits.OnesCount64(c.busy))
	leastIdle := int64(len(e.queues) - calendarSize)
	freshPacketsWait := e.phases[0].width != 0
	hasCensus := e.census != nil
	reportsWinners := hasCensus || e.AccessDelays != nil
	var idleSlots, gone, slotsGone, delays int64 // gone counts the packets that were delivered or lost
	c.losses = 0
	c.reportedWinners = 0
	for ; slot < len(block); slot++ {
		arrivals := &block[slot]
		fresh := arrivals.count
		due := c.due[slot]
		if idle-fresh < leastIdle {
			break
		}
		if int64(arrivals.reach) > idle {
			atBusyNodes, refused := e.enqueueInFull(e.block.cellsOf(arrivals), int64(len(e.queues))-idle, slot)
			fresh -= atBusyNodes
			gone += refused
		}
		idle -= fresh
		idleSlots += idle
		slotsGone += gone

		now := blockStart + int64(slot)
		if freshPacketsWait {
			// With q0 < 1 a fresh packet waits like any other. These lines schedule one such packet in every slot, and
			// mask out the effect if none came. They stand for:
			//
			//	if fresh > 0 { wait := firstWaits.Next(); busy |= bit; due[slot+wait] |= bit }
			if c.firstWaits.Index == variate.LastIndex {
				c.firstWaits.Refill()
				c.firstWaits.Index = 0
			}
			freshMask := variate.LessMask(0, fresh)
			wait := int64(c.firstWaits.Batch[c.firstWaits.Index+1])
			c.firstWaits.Index -= uint8(freshMask)
			bit := c.prepareFreeNode(now) & uint64(freshMask)
			c.busy |= bit
			c.due[min(int64(slot)+wait, blockSlots)] |= bit
			due |= bit & uint64(variate.LessMask(wait, 1))
			if fresh > 1 || hasCensus && fresh > 0 {
				e.finishFreshPackets(fresh, slot)
				due = c.due[slot]
			}
			fresh = 0
		}

		senders := fresh // This counts at most one of the nodes that are due.
		if due != 0 {
			senders++
		}
		winner := c.nodeOf(due)
		switch {
		case uint64(senders)>>1|due&(due-1) != 0: // senders >= 2 || due has two members
			gone += e.collideInFull(due, fresh, slot)
			idle = int64(len(e.queues) - bits.OnesCount64(c.busy))
		case winner.behind != 0:
			gone++
			e.releaseInCalendar(due, slot, true)
		default:
			// Either no node sent, or one did and its only packet got through. A delay is always written, and is kept
			// only if a node sent. The mask makes the delay 1 for a fresh packet, whose winner is the empty entry.
			gone += senders
			idle += senders
			c.busy &^= due
			c.delays[delays] = 1 + (now-winner.headArrival)&(fresh-1)
			delays += senders
			if reportsWinners && due != 0 {
				e.reportOnlyPacket(winner, now)
			}
		}
	}
	if e.Delays != nil {
		e.Delays.AddAll(c.delays[:delays])
	}
	if e.AccessDelays != nil {
		e.AccessDelays.Add(1, delays-c.reportedWinners) // The other winners were fresh packets.
	}
	successes := gone - c.losses
	e.Stretch.BusySlots += int64(slot*len(e.queues)) - idleSlots
	e.Stretch.Attempts += successes
	return slot, departures{successes: successes, losses: c.losses, slotsGone: slotsGone}
}

// reportOnlyPacket reports the success, in the slot now, of a node that has no other packet. Its delay is left to the
// caller.
func (e *Engine) reportOnlyPacket(winner *calendarNode, now int64) {
	if e.census != nil {
		e.census.record(now-e.Clock, successEvent, int(winner.phase), 0)
	}
	if e.AccessDelays != nil {
		e.AccessDelays.Depart(winner.headArrival, &winner.lastDeparture, now+1)
		e.calendar.reportedWinners++
	}
}

// prepareFreeNode sets up the first idle entry for a fresh packet that arrives in the slot now. It returns the entry's
// bit, which the caller may add to the busy nodes.
func (c *calendar) prepareFreeNode(now int64) (bit uint64) {
	bit = ^c.busy & (c.busy + 1)
	node := c.nodeOf(bit)
	node.behind = 0
	node.phase = 0
	node.headArrival = now
	return bit
}

// finishFreshPackets does what the masks of stepCalendarInFull leave out, when q0 < 1. It schedules a slot's fresh
// packets after the first, and reports all of them.
func (e *Engine) finishFreshPackets(fresh int64, slot int) {
	c := e.calendar
	for i := range fresh {
		if i > 0 {
			bit := c.prepareFreeNode(e.Now() + int64(slot))
			c.busy |= bit
			c.schedule(bit, &e.phases[0], slot)
		}
		if e.census != nil {
			e.census.record(e.Stretch.Slots+int64(slot), queueingEvent, 0, 0)
		}
	}
}

// enqueueInFull delivers those of a slot's arrivals that find a busy node. It returns their number, and how many of
// them found the buffer full.
func (e *Engine) enqueueInFull(cells []int32, busy int64, slot int) (atBusyNodes, refused int64) {
	for _, cell := range cells {
		position := int64(len(e.queues)) - 1 - int64(cell)
		if position >= busy {
			continue
		}
		atBusyNodes++
		node := e.calendar.nodeAt(position)
		if node.behind == e.arrivals.MaxBehind {
			refused++
			continue
		}
		node.behind++
		e.reportQueueing(e.Stretch.Slots+int64(slot), node.id, int(node.phase), node.behind)
	}
	e.calendar.losses += refused
	e.Stretch.Refused += refused
	return atBusyNodes, refused
}

// collideInFull is collide with reports and a retry limit. It returns the number of packets that it drops.
func (e *Engine) collideInFull(due uint64, fresh int64, slot int) (dropped int64) {
	c := e.calendar
	e.Stretch.Collisions++
	senders := due
	for range fresh {
		bit := c.prepareFreeNode(e.Now() + int64(slot))
		c.busy |= bit
		senders |= bit
	}
	for ; senders != 0; senders &= senders - 1 {
		bit := senders & -senders
		node := c.nodeOf(bit)
		if e.census != nil && node.phase < e.deepestPhase {
			kind := collisionEvent
			if due&bit == 0 {
				kind = freshCollisionEvent
			}
			e.census.record(e.Stretch.Slots+int64(slot), kind, int(node.phase), node.behind-c.refill)
		}
		e.Stretch.Attempts++
		node.phase = min(node.phase+1, e.deepestPhase)
		if int(node.phase) == e.dropPhase {
			dropped++
			e.releaseInCalendar(bit, slot, false)
		} else {
			c.schedule(bit, &e.phases[node.phase], slot+1)
		}
	}
	c.losses += dropped
	return dropped
}

// releaseInCalendar removes the head of the node with the given bit. It schedules the node's next packet, or makes the
// node idle if it has none.
func (e *Engine) releaseInCalendar(bit uint64, slot int, delivered bool) {
	c := e.calendar
	node := c.nodeOf(bit)
	slotOfStretch := e.Stretch.Slots + int64(slot)
	if e.AccessDelays != nil {
		e.AccessDelays.Depart(node.headArrival, &node.lastDeparture, e.Clock+slotOfStretch+1)
	}
	e.reportDeparture(slotOfStretch, node.id, &node.headArrival, int(node.phase), node.behind-c.refill, delivered)
	if node.behind == 0 {
		c.busy &^= bit
		return
	}
	node.behind = node.behind - 1 + c.refill
	node.phase = 0
	if first := &e.phases[0]; first.width == 0 {
		c.due[slot+1] |= bit
	} else {
		c.schedule(bit, first, slot+1)
	}
}

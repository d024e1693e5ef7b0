package coins

import "github.com/alohabench/alohabench/fastsim/internal/variate"

// With cutoff 1 a collision has a single effect: afterwards every busy node is
// in phase 1. The usual slot is then simple enough to compute with masks. When
// events are frequent that beats skipping to them, whose branches no processor
// can predict.

// stepBlock simulates the next block of slots one by one.
func (e *Engine) stepBlock() {
	slots := min(blockSlots, e.Stretch.Limit-e.Stretch.Slots)
	var tally blockTally
	for block := e.fillInbox(slots); len(block) > 0; {
		if e.plain {
			block = e.step(block, &tally)
		} else {
			block = e.stepFollowed(block, e.Stretch.Slots+slots-int64(len(block)), &tally)
		}
		if e.senderGaps.At > variate.LastGap-2 {
			e.senderGaps.Refill()
			e.senderGaps.At = 0
		}
	}
	e.countBlock(slots, tally)
}

// step stands for slot. It simulates slots until the batch of sender gaps runs low, and returns the rest.
func (e *Engine) step(block []slotArrivals, tally *blockTally) []slotArrivals {
	e.ran[masked]++
	busy, waiting := int64(e.busy()), e.line // waiting nodes are those in phase 1
	hit, at := e.nextSender, e.senderGaps.At
	// Each waiting sender takes one gap, so the gaps taken count their attempts.
	e.Stretch.Attempts -= int64(at)

	slot := 0
	for ; slot < len(block) && at <= variate.LastGap-2; slot++ {
		arrivals := &block[slot]
		fresh := arrivals.count
		if int64(arrivals.reach)+busy > int64(len(e.queue)) {
			fresh -= e.enqueue(arrivals, busy)
		}
		busy += fresh
		e.Stretch.BusySlots += busy
		e.Stretch.Attempts += busy - waiting
		tally.departed += tally.successes

		first, retried := hit, variate.Less(hit, waiting)
		hit += (1+int64(e.senderGaps.Ready[at+1]))&retried - waiting
		at -= uint8(retried)
		if hit < 0 {
			// Two waiting senders collide whoever else sends, so the walk stops.
			e.unexamined += -hit - 1
			e.Stretch.Collisions++
			at++
			hit, waiting = int64(e.senderGaps.Ready[at]), busy
			continue
		}

		senders := busy - waiting - retried
		success := variate.Less(senders^1, 1)
		e.Stretch.Collisions -= variate.Less(1, senders)
		tally.successes -= success
		busy += success
		waiting = busy
		if success&(fresh-1) != 0 {
			// The winner was busy before this slot, so it may have a follow-up packet.
			busy += e.retire(busy+(first-busy)&retried, busy)
		}
	}

	e.Stretch.Attempts += int64(at)
	e.phases[0].end, e.phases[1].end, e.line = int(busy), int(waiting), waiting
	e.nextSender, e.senderGaps.At = hit, at
	return block[slot:]
}

// retire moves a winner to the last position, and returns 1 if it stays busy.
func (e *Engine) retire(winner, last int64) int64 {
	behind := e.queue[winner]
	stays := -variate.Less(0, int64(behind))
	e.queue[winner], e.queue[last] = e.queue[last], behind-uint32(stays)
	if e.spec.IsSaturated() {
		return 1
	}
	return stays
}

// enqueue delivers those of a slot's arrivals that find a busy node, and counts them.
func (e *Engine) enqueue(arrivals *slotArrivals, busy int64) (queued int64) {
	for _, cell := range e.inbox.cellsOf(arrivals) {
		if position := len(e.queue) - 1 - int(cell); int64(position) < busy {
			e.queue[position]++
			queued++
		}
	}
	return queued
}

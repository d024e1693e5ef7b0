package coins

import "github.com/alohabench/alohabench/fastsim/internal/variate"

// In the paper's model with cutoff 1, a collision has a single effect: afterwards every busy node is in phase 1. The
// usual slot is then simple enough to compute with masks in place of branches. When events are frequent that is quicker
// than skipping to them, whose branches no processor can predict.

// lastSafeGapIndex leaves two gaps in the batch, which is the most that one slot takes.
const lastSafeGapIndex = variate.LastIndex - 2

// runMaskedBlock simulates the next block of slots, one by one.
func (e *Engine) runMaskedBlock() {
	slots := min(blockSlots, e.Stretch.Limit-e.Stretch.Slots)
	var left departures
	remaining := e.drawBlock(slots)
	for len(remaining) > 0 {
		if e.basic {
			remaining = e.stepMasked(remaining, &left)
		} else {
			remaining = e.stepMaskedReporting(remaining, e.Stretch.Slots+slots-int64(len(remaining)), &left)
		}
		if e.senderGaps.Index > lastSafeGapIndex {
			e.senderGaps.Refill()
			e.senderGaps.Index = 0
		}
	}
	e.countBlock(slots, left)
}

// stepMasked stands for simulateSlot. It simulates the slots of a block until the batch of gaps runs low, and returns
// the remaining slots. The nodes in phase 1 are called waiting; each covers one cell, which is its position. A fresh
// packet is one that has just found its node idle. With branches, a slot's contention would be:
//
//	senders := busy - waiting // the nodes in phase 0
//	if hit < waiting {        // a waiting node retries
//		senders++
//		hit += 1 + nextGap()
//	}
//	hit -= waiting
//	if hit < 0 { ... }        // a second waiting node retries
//	if senders == 1 { successes++; busy-- } else if senders > 1 { collisions++ }
//	waiting = busy
func (e *Engine) stepMasked(block []slotArrivals, left *departures) []slotArrivals {
	e.fastPathUsage[maskedPath]++
	busy := int64(e.busyNodes())
	waiting := e.cells
	hit := e.nextHit
	gapIndex := e.senderGaps.Index
	// Each retry takes one gap, so the change in gapIndex counts the retries.
	e.Stretch.Attempts -= int64(gapIndex)

	slot := 0
	for ; slot < len(block) && gapIndex <= lastSafeGapIndex; slot++ {
		arrivals := &block[slot]
		fresh := arrivals.count
		if int64(arrivals.reach)+busy > int64(len(e.queues)) {
			fresh -= e.enqueueAtBusyNodes(arrivals, busy)
		}
		busy += fresh
		e.Stretch.BusySlots += busy
		e.Stretch.Attempts += busy - waiting
		left.slotsGone += left.successes

		firstHit := hit
		retryMask := variate.LessMask(hit, waiting)
		hit += (1+int64(e.senderGaps.Batch[gapIndex+1]))&retryMask - waiting
		gapIndex -= uint8(retryMask)
		if hit < 0 {
			// Two retries collide whoever else sends, so the coins of the waiting nodes after those are skipped.
			e.untossed += -hit - 1
			e.Stretch.Collisions++
			gapIndex++
			hit = int64(e.senderGaps.Batch[gapIndex])
			waiting = busy
			continue
		}

		senders := busy - waiting - retryMask
		successMask := variate.LessMask(senders^1, 1) // senders == 1
		e.Stretch.Collisions -= variate.LessMask(1, senders)
		left.successes -= successMask
		busy += successMask
		waiting = busy
		if successMask&(fresh-1) != 0 {
			// A success with no fresh packet: the winner was busy before this slot, so it may have another packet.
			// It is the node at firstHit if that retried, and otherwise the one in phase 0, which is the last.
			winner := busy + (firstHit-busy)&retryMask
			busy += e.removeWinnersHead(winner, busy)
		}
	}

	e.Stretch.Attempts += int64(gapIndex)
	e.storeMaskedState(busy, waiting, hit, gapIndex)
	return block[slot:]
}

// storeMaskedState writes back the state that the masked loops keep in variables.
func (e *Engine) storeMaskedState(busy, waiting, hit int64, gapIndex uint8) {
	e.phases[0].end = int(busy)
	e.phases[1].end = int(waiting)
	e.cells = waiting
	e.nextHit = hit
	e.senderGaps.Index = gapIndex
}

// removeWinnersHead swaps the winner to the position last, which is just after the waiting nodes, and removes its head.
// It returns 1 if the node stays busy there, in phase 0, and otherwise 0.
func (e *Engine) removeWinnersHead(winner, last int64) int64 {
	behind := e.queues[winner]
	staysBusy := -variate.LessMask(0, int64(behind))
	e.queues[winner], e.queues[last] = e.queues[last], behind-uint32(staysBusy)
	if e.spec.IsSaturated() {
		return 1
	}
	return staysBusy
}

// enqueueAtBusyNodes delivers those of a slot's arrivals that find a busy node, and returns their number.
func (e *Engine) enqueueAtBusyNodes(arrivals *slotArrivals, busy int64) (queued int64) {
	for _, cell := range e.block.cellsOf(arrivals) {
		if position := len(e.queues) - 1 - int(cell); int64(position) < busy {
			e.queues[position]++
			queued++
		}
	}
	return queued
}

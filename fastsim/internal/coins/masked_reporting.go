package coins

import "github.com/alohabench/alohabench/fastsim/internal/variate"

// spareStamps entries lie past the last position of nodes.headArrivals. They let stepMaskedReporting stamp that many
// fresh packets in every slot, without a branch on how many came.
const spareStamps = 2

// stepMaskedReporting stands for simulateSlot as stepMasked does, with the same draws and the same masks, in a run that
// times its packets or has control variates. The block starts at the slot firstSlot of the stretch.
func (e *Engine) stepMaskedReporting(block []slotArrivals, firstSlot int64, left *departures) []slotArrivals {
	e.fastPathUsage[maskedReportingPath]++
	busy := int64(e.busyNodes())
	waiting := e.cells
	hit := e.nextHit
	gapIndex := e.senderGaps.Index
	e.Stretch.Attempts -= int64(gapIndex)
	// The successes of fresh packets are reported at the end, as all of the successes less these.
	otherSuccesses := left.successes
	blockStart := e.Clock + firstSlot

	slot := 0
	for ; slot < len(block) && gapIndex <= lastSafeGapIndex; slot++ {
		arrivals := &block[slot]
		fresh := arrivals.count
		if int64(arrivals.reach)+busy > int64(len(e.queues)) || fresh > spareStamps {
			fresh -= e.enqueueAndReport(arrivals, firstSlot+int64(slot), waiting, busy)
		}
		// The condition holds exactly if packets are timed. Its form also spares the bounds checks.
		if stamps := e.headArrivals; uint64(busy+1) < uint64(len(stamps)) {
			now := blockStart + int64(slot)
			stamps[busy+1] = now
			stamps[busy] = now
		}
		busy += fresh
		e.Stretch.BusySlots += busy
		certain := busy - waiting
		e.Stretch.Attempts += certain
		left.slotsGone += left.successes

		firstHit := hit
		retryMask := variate.LessMask(hit, waiting)
		hit += (1+int64(e.senderGaps.Batch[gapIndex+1]))&retryMask - waiting
		gapIndex -= uint8(retryMask)
		successMask := variate.LessMask((certain-retryMask)^1, 1) // senders == 1, unless a second node retries
		// The masks stand for: certain > 0 && (senders != 1 || hit < 0). The nodes in phase 0 have then collided.
		if e.census != nil && certain&(^successMask|variate.LessMask(hit, 0)) != 0 {
			for position := waiting; position < busy; position++ {
				// The kind is freshCollisionEvent for the last fresh positions, and otherwise collisionEvent.
				freshMask := eventKind(variate.LessMask(busy-fresh, position+1))
				kind := collisionEvent + (freshCollisionEvent-collisionEvent)&freshMask
				e.census.record(firstSlot+int64(slot), kind, 0, e.queues[position])
			}
		}
		if hit < 0 {
			// Two retries collide whoever else sends, so the coins of the waiting nodes after those are skipped.
			e.untossed += -hit - 1
			e.Stretch.Collisions++
			gapIndex++
			hit = int64(e.senderGaps.Batch[gapIndex])
			waiting = busy
			continue
		}

		left.successes -= successMask
		e.Stretch.Collisions -= variate.LessMask(1, certain-retryMask)
		busy += successMask
		waiting = busy
		if successMask&(fresh-1) != 0 {
			// The winner was busy before this slot. It is in phase 1 if it retried, and otherwise in phase 0.
			otherSuccesses++
			winner := busy + (firstHit-busy)&retryMask
			busy += e.removeAndReportWinnersHead(firstSlot+int64(slot), winner, int(-retryMask), busy)
		}
	}

	e.reportImmediateSuccesses(left.successes - otherSuccesses)
	e.Stretch.Attempts += int64(gapIndex)
	e.storeMaskedState(busy, waiting, hit, gapIndex)
	return block[slot:]
}

// removeAndReportWinnersHead is removeWinnersHead, with a report of the success in a slot of the stretch.
func (e *Engine) removeAndReportWinnersHead(slot, winner int64, phase int, last int64) int64 {
	behind := e.queues[winner]
	if e.census != nil {
		e.census.record(slot, successEvent, phase, behind)
	}
	if e.AccessDelays != nil {
		e.reportAccessDelay(slot, int(winner))
		e.lastDepartures[winner], e.lastDepartures[last] = e.lastDepartures[last], e.lastDepartures[winner]
	}
	if e.Delays != nil {
		now := e.Clock + slot
		arrival := e.headArrivals[winner]
		e.Delays.Add(now-arrival+1, 1)
		if behind > 0 {
			arrival = e.arrivals.ArrivalTimes.NextHead(e.idAt(int(winner)), behind, arrival, now+1)
		}
		e.headArrivals[winner], e.headArrivals[last] = e.headArrivals[last], arrival
		if e.ids != nil {
			e.ids[winner], e.ids[last] = e.ids[last], e.ids[winner]
		}
	}
	return e.removeWinnersHead(winner, last)
}

// enqueueAndReport is enqueueAtBusyNodes, with a report of each packet that joins a queue in a slot of the stretch. It
// also stamps the fresh packets after the first spareStamps.
func (e *Engine) enqueueAndReport(arrivals *slotArrivals, slot, waiting, busy int64) (queued int64) {
	for _, cell := range e.block.cellsOf(arrivals) {
		if position := int64(len(e.queues)) - 1 - int64(cell); position < busy {
			e.queues[position]++
			queued++
			if e.census != nil {
				phase := int(-variate.LessMask(position, waiting)) // 1 for a waiting node, and otherwise 0
				e.census.record(slot, queueingEvent, phase, e.queues[position])
			}
		}
	}
	if e.headArrivals != nil {
		fresh := arrivals.count - queued
		for position := busy + spareStamps; position < busy+fresh; position++ {
			e.headArrivals[position] = e.Clock + slot
		}
	}
	return queued
}

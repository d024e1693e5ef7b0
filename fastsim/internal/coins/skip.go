package coins

import "github.com/alohabench/alohabench/fastsim/internal/variate"

// skipQuietSlots stands for simulateSlot over the slots that leave the state as it is. It stops at the first slot that
// needs the full rules, or at the end of the stretch. No node may be certain to send.
func (e *Engine) skipQuietSlots() {
	stretch := &e.Stretch
	quiet := max(0, stretch.Limit-stretch.Slots) // A failed run has lowered the limit.
	if e.cells > 0 {
		quiet = min(quiet, e.nextHit/e.cells)
	}
	if e.Observer == nil && e.phases[0].width == 0 {
		e.absorbArrivals(quiet)
	}
	quiet = min(quiet, e.arrivals.SlotOf.Divide(e.arrivals.NextCell))
	if e.Observer != nil {
		e.observeBeforeArrivals(quiet)
		e.observeAfterArrivals(quiet)
	}
	e.arrivals.NextCell -= quiet * int64(len(e.queues))
	e.nextHit -= quiet * e.cells
	stretch.BusySlots += quiet * int64(e.busyNodes())
	stretch.AddedSlots += quiet * stretch.Added()
	stretch.Slots += quiet
	e.fastPathUsage[skipQuietSlotsPath] += quiet
}

// absorbArrivals counts the arrivals that find an idle node and have their slot to themselves. With q0 = 1 they succeed
// at once, and leave the state as it was. It looks at the given slots, which must have no retry, and stops at any other
// arrival. It does not move the clock.
func (e *Engine) absorbArrivals(slots int64) {
	nodes := int64(len(e.queues))
	busy := int64(e.busyNodes())
	cell := e.arrivals.NextCell
	gapIndex := e.arrivals.Gaps.Index
	for endCell := slots * nodes; cell < endCell && gapIndex != variate.LastIndex; gapIndex++ {
		position := cell - e.arrivals.SlotOf.Divide(cell)*nodes
		toNextArrival := 1 + int64(e.arrivals.Gaps.Batch[gapIndex+1])
		// One branch stands for: the next arrival is in the same slot || the node is busy.
		if variate.LessMask(position+toNextArrival, nodes)|variate.LessMask(position, busy) != 0 {
			break
		}
		cell += toNextArrival
	}
	absorbed := int64(gapIndex - e.arrivals.Gaps.Index)
	e.arrivals.NextCell = cell
	e.arrivals.Gaps.Index = gapIndex

	stretch := &e.Stretch
	stretch.Arrivals += absorbed
	stretch.Attempts += absorbed
	stretch.Successes += absorbed
	stretch.BusySlots += absorbed
	stretch.AddedSlots += absorbed
	e.reportImmediateSuccesses(absorbed)
	e.fastPathUsage[absorbArrivalsPath] += absorbed
}

// retryAlone stands for simulateSlot, if the present slot has one retry and nothing else. Most slots at which
// skipQuietSlots stops are like that. For any other slot it changes nothing, and returns false. The run must be basic
// and not saturated, and no node may be certain to send.
func (e *Engine) retryAlone() bool {
	hit := e.nextHit
	gapIndex := e.senderGaps.Index
	nodes := int64(len(e.queues))
	nextGap := int64(e.senderGaps.Batch[gapIndex+1])
	// One test stands for: the slot has an arrival || the slot may have a second hit.
	otherEvent := variate.LessMask(e.arrivals.NextCell, nodes) | variate.LessMask(hit+nextGap, e.cells)
	if otherEvent != 0 || hit >= e.cells || gapIndex == variate.LastIndex {
		return false
	}

	// Find the phase of the hit, and its cell within that phase.
	phases := e.phases
	phase := 1
	cell := hit
	for {
		cells := int64(phases[phase].end-phases[phase+1].end) * phases[phase].width
		if cell < cells {
			break
		}
		cell -= cells
		phase = e.nextPhaseToSearch(phase, phases[phase+1].end)
	}
	width := phases[phase].width
	passed, cellOfNode := cell/width, cell%width
	if cellOfNode == phases[phase].partialCell {
		return false
	}

	stretch := &e.Stretch
	stretch.BusySlots += int64(e.busyNodes())
	stretch.AddedSlots += stretch.Added()
	stretch.Attempts++
	stretch.Successes++
	stretch.Slots++
	e.arrivals.NextCell -= nodes
	e.nextHit = hit - cellOfNode + width + nextGap - e.cells // The next gap starts after the sender's last cell.
	e.senderGaps.Index = gapIndex + 1
	e.fastPathUsage[retryAlonePath]++
	e.removeHead(phases[phase+1].end+int(passed), phase)
	return true
}

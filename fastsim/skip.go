package fastsim

import "github.com/alohabench/alohabench/fastsim/internal/variate"

// skip moves to the next slot that needs the full rules, or to the end of the
// stretch. No node may be certain to send.
func (e *engine) skip() {
	s := &e.stretch
	quiet := max(0, s.limit-s.slots) // a failure lowers the limit
	if e.line > 0 {
		quiet = min(quiet, e.nextSender/e.line)
	}
	if e.plain {
		e.absorbArrivals(quiet)
	} else if e.watch == nil && e.phases[0].width == 0 {
		e.absorbLoneArrivals(quiet)
	}
	quiet = min(quiet, e.slotOf.divide(e.nextArrival))
	if e.watch != nil {
		e.watch.beforeArrivals(&e.nodes, quiet)
		e.watch.afterArrivals(&e.nodes, quiet)
	}
	e.nextArrival -= quiet * int64(len(e.queue))
	e.nextSender -= quiet * e.line
	s.busySlots += quiet * int64(e.busy())
	s.addedSlots += quiet * s.added()
	s.slots += quiet
}

// absorbArrivals settles arrivals that have a slot to themselves, among the
// given number of slots without a retransmission. Such a packet joins a queue
// or succeeds at once, and changes no phase either way. It stops at the first
// arrival that it cannot settle.
func (e *engine) absorbArrivals(slots int64) {
	queue, count, busy := e.queue, int64(len(e.queue)), int64(e.busy())
	cell, at := e.nextArrival, e.arrivalGaps.At
	var queued, slotsBeforeQueued int64
	for horizon := slots * count; cell < horizon && at != variate.LastGap; at++ {
		slot := e.slotOf.divide(cell)
		position, step := cell-slot*count, 1+int64(e.arrivalGaps.Ready[at+1])
		isBusy := less(position, busy)
		behind := &queue[position&isBusy]
		if position+step < count || *behind == e.room {
			break
		}
		*behind -= uint32(isBusy)
		queued -= isBusy
		slotsBeforeQueued += slot & isBusy
		cell += step
	}

	s, arrivals := &e.stretch, int64(at-e.arrivalGaps.At)
	e.nextArrival, e.arrivalGaps.At = cell, at
	sent := arrivals - queued
	s.arrivals += arrivals
	s.attempts += sent
	s.successes += sent
	s.busySlots += sent
	// skip will count the queued packets as present from its first slot.
	s.addedSlots += sent - slotsBeforeQueued
}

// absorbLoneArrivals is absorbArrivals for a run whose queues are followed or limited.
// It stops too at an arrival that finds its node busy.
func (e *engine) absorbLoneArrivals(slots int64) {
	count, busy := int64(len(e.queue)), int64(e.busy())
	cell, at := e.nextArrival, e.arrivalGaps.At
	for horizon := slots * count; cell < horizon && at != variate.LastGap; at++ {
		position, step := cell-e.slotOf.divide(cell)*count, 1+int64(e.arrivalGaps.Ready[at+1])
		if less(position+step, count)|less(position, busy) != 0 {
			break
		}
		cell += step
	}

	s, sent := &e.stretch, int64(at-e.arrivalGaps.At)
	e.nextArrival, e.arrivalGaps.At = cell, at
	s.arrivals += sent
	s.attempts += sent
	s.successes += sent
	s.busySlots += sent
	s.addedSlots += sent
	e.noteAtOnce(sent)
}

// retryAlone settles the present slot if it has one retransmission and nothing else,
// as most slots that skip stops at do. It reports whether it did. The run must be
// plain and not saturated, and no node certain to send.
func (e *engine) retryAlone() bool {
	hit, at, count := e.nextSender, e.senderGaps.At, int64(len(e.queue))
	next := int64(e.senderGaps.Ready[at+1])
	if less(e.nextArrival, count)|less(hit+next, e.line) != 0 || hit >= e.line || at == variate.LastGap {
		return false
	}
	phases, i, cell := e.phases, 1, hit
	for {
		cells := int64(phases[i].end-phases[i+1].end) * phases[i].width
		if cell < cells {
			break
		}
		cell, i = cell-cells, e.nextPhase(i, phases[i+1].end)
	}
	width := phases[i].width
	passed, within := cell/width, cell%width
	if within == phases[i].partial {
		return false
	}

	s := &e.stretch
	s.busySlots += int64(e.busy())
	s.addedSlots += s.added()
	s.attempts++
	s.successes++
	s.slots++
	e.nextArrival -= count
	e.nextSender, e.senderGaps.At = hit-within+width+next-e.line, at+1
	e.depart(phases[i+1].end+int(passed), i)
	return true
}

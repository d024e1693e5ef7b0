package coins

import "github.com/alohabench/alohabench/fastsim/internal/variate"

// skip moves to the next slot that needs the full rules, or to the end of the
// stretch. No node may be certain to send.
func (e *Engine) skip() {
	s := &e.Stretch
	quiet := max(0, s.Limit-s.Slots) // a failure lowers the limit
	if e.line > 0 {
		quiet = min(quiet, e.nextSender/e.line)
	}
	if e.Watch == nil && e.phases[0].width == 0 {
		e.absorbArrivals(quiet)
	}
	quiet = min(quiet, e.arrivals.SlotOf.Divide(e.arrivals.NextCell))
	if e.Watch != nil {
		e.watchBeforeArrivals(quiet)
		e.watchAfterArrivals(quiet)
	}
	e.arrivals.NextCell -= quiet * int64(len(e.queue))
	e.nextSender -= quiet * e.line
	s.BusySlots += quiet * int64(e.busy())
	s.AddedSlots += quiet * s.Added()
	s.Slots += quiet
}

// absorbArrivals stands for slot, where an arrival at an idle node has the slot to itself, and so
// succeeds at once. It looks at some slots without a retransmission, and stops at any other arrival.
func (e *Engine) absorbArrivals(slots int64) {
	count, busy := int64(len(e.queue)), int64(e.busy())
	cell, at := e.arrivals.NextCell, e.arrivals.Gaps.At
	for horizon := slots * count; cell < horizon && at != variate.LastGap; at++ {
		position, step := cell-e.arrivals.SlotOf.Divide(cell)*count, 1+int64(e.arrivals.Gaps.Ready[at+1])
		if variate.Less(position+step, count)|variate.Less(position, busy) != 0 {
			break
		}
		cell += step
	}

	s, sent := &e.Stretch, int64(at-e.arrivals.Gaps.At)
	e.arrivals.NextCell, e.arrivals.Gaps.At = cell, at
	s.Arrivals += sent
	s.Attempts += sent
	s.Successes += sent
	s.BusySlots += sent
	s.AddedSlots += sent
	e.noteAtOnce(sent)
	e.ran[absorbing] += sent
}

// retryAlone stands for slot, if the present one has one retransmission and nothing else,
// as most slots that skip stops at do. It reports whether it did. The run must be
// plain and not saturated, and no node certain to send.
func (e *Engine) retryAlone() bool {
	hit, at, count := e.nextSender, e.senderGaps.At, int64(len(e.queue))
	next := int64(e.senderGaps.Ready[at+1])
	if variate.Less(e.arrivals.NextCell, count)|variate.Less(hit+next, e.line) != 0 || hit >= e.line || at == variate.LastGap {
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

	s := &e.Stretch
	s.BusySlots += int64(e.busy())
	s.AddedSlots += s.Added()
	s.Attempts++
	s.Successes++
	s.Slots++
	e.arrivals.NextCell -= count
	e.nextSender, e.senderGaps.At = hit-within+width+next-e.line, at+1
	e.ran[retrying]++
	e.depart(phases[i+1].end+int(passed), i)
	return true
}

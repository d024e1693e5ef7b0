package coins

import "github.com/alohabench/alohabench/fastsim/internal/variate"

// spareStamps lie past the last position of nodes.since, so that stepFollowed can
// stamp that many arrivals without asking how many came.
const spareStamps = 2

// stepFollowed is step for a run whose events are reported.
func (e *Engine) stepFollowed(block []slotArrivals, begin int64, tally *blockTally) []slotArrivals {
	e.ran[maskedFollowed]++
	busy, waiting := int64(e.busy()), e.line
	hit, at := e.nextSender, e.senderGaps.At
	e.Stretch.Attempts -= int64(at)
	atOnce, origin := -tally.successes, e.Clock+begin

	slot := 0
	for ; slot < len(block) && at <= variate.LastGap-2; slot++ {
		arrivals := &block[slot]
		fresh := arrivals.count
		if int64(arrivals.reach)+busy > int64(len(e.queue)) || fresh > spareStamps {
			fresh -= e.enqueueFollowed(arrivals, begin+int64(slot), waiting, busy)
		}
		if since := e.since; uint64(busy+1) < uint64(len(since)) {
			since[busy+1], since[busy] = origin+int64(slot), origin+int64(slot)
		}
		busy += fresh
		e.Stretch.BusySlots += busy
		certain := busy - waiting
		e.Stretch.Attempts += certain
		tally.departed += tally.successes

		first, retried := hit, variate.Less(hit, waiting)
		hit += (1+int64(e.senderGaps.Ready[at+1]))&retried - waiting
		at -= uint8(retried)
		success := variate.Less((certain-retried)^1, 1)
		if e.classes != nil && certain&(^success|variate.Less(hit, 0)) != 0 {
			for position := waiting; position < busy; position++ {
				isFresh := eventKind(variate.Less(busy-fresh, position+1))
				e.classes.note(begin+int64(slot), collision+(freshCollision-collision)&isFresh, 0, e.queue[position])
			}
		}
		if hit < 0 {
			e.unexamined += -hit - 1
			e.Stretch.Collisions++
			at++
			hit, waiting = int64(e.senderGaps.Ready[at]), busy
			continue
		}

		tally.successes -= success
		e.Stretch.Collisions -= variate.Less(1, certain-retried)
		busy += success
		waiting = busy
		if success&(fresh-1) != 0 {
			atOnce--
			busy += e.retireFollowed(begin+int64(slot), busy+(first-busy)&retried, int(-retried), busy)
		}
	}

	e.noteAtOnce(atOnce + tally.successes)
	e.Stretch.Attempts += int64(at)
	e.phases[0].end, e.phases[1].end, e.line = int(busy), int(waiting), waiting
	e.nextSender, e.senderGaps.At = hit, at
	return block[slot:]
}

// retireFollowed is retire, with a report of the success.
func (e *Engine) retireFollowed(slot, winner int64, phase int, last int64) int64 {
	behind := e.queue[winner]
	if e.classes != nil {
		e.classes.note(slot, success, phase, behind)
	}
	if e.Delays != nil {
		now, since := e.Clock+slot, e.since[winner]
		e.Delays.Add(now-since+1, 1)
		if behind > 0 {
			since = e.arrivals.Ages.NextHead(e.nameAt(int(winner)), behind, since, now)
		}
		e.since[winner], e.since[last] = e.since[last], since
		if e.names != nil {
			e.names[winner], e.names[last] = e.names[last], e.names[winner]
		}
	}
	return e.retire(winner, last)
}

// enqueueFollowed is enqueue, with a report of each arrival. It also stamps those fresh
// packets that stepFollowed does not.
func (e *Engine) enqueueFollowed(arrivals *slotArrivals, slot, waiting, busy int64) (queued int64) {
	for _, cell := range e.inbox.cellsOf(arrivals) {
		if position := int64(len(e.queue)) - 1 - int64(cell); position < busy {
			e.queue[position]++
			queued++
			if e.classes != nil {
				e.classes.note(slot, queueing, int(-variate.Less(position, waiting)), e.queue[position])
			}
		}
	}
	for position := busy + spareStamps; e.since != nil && position < busy+arrivals.count-queued; position++ {
		e.since[position] = e.Clock + slot
	}
	return queued
}

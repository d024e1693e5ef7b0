package slotted

import (
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

const (
	// fastPathSlots is the most slots that the fast path runs between two looks at whether the stretch is done.
	fastPathSlots = 1024
	// leastFastPathLoad, in packets per slot, rules out a capped gap between arrivals, which the fast path ignores.
	leastFastPathLoad = 1e-3
)

// suitsFastPath reports whether the run has Bernoulli arrivals, and one channel on which exactly the lone senders
// succeed.
func (e *Engine) suitsFastPath() bool {
	plainChannel := e.spec.Receiver.IsPlain() && e.receiver.HearsLoneSenders()
	return plainChannel && e.spec.Traffic.Arrivals == model.Random && e.spec.Traffic.Load > leastFastPathLoad
}

// runFastPath stands for calls to step, up to the slot end of the stretch, and makes exactly the same draws. On one
// channel most events concern one packet, which either arrives or is sent alone. The fast path settles those with no
// list of packets and no call to the receiver.
func (e *Engine) runFastPath(end int64) {
	stretch := &e.Stretch
	queues := e.queues
	queues.CountCellsFrom(e.Clock)
	for e.Err == nil {
		arrival := queues.SlotOf.Divide(queues.NextCell)
		stretch.Slots = e.calendar.Advance(e.Clock+min(end, arrival)) - e.Clock
		if stretch.Slots == end {
			break
		}
		e.runWithinWord(min(end-1, e.calendar.LastSlotOfWord()-e.Clock))
	}
	e.nextArrival = queues.NextArrival()
	e.fastPathRuns++
}

// runWithinWord settles the events up to the slot last of the stretch, which must not be after the calendar's
// LastSlotOfWord. The processor often guesses wrongly whether an arrival or an attempt comes next, so the slots of both
// are kept in variables, which lets it correct the guess soon.
func (e *Engine) runWithinWord(last int64) {
	stretch := &e.Stretch
	queues := e.queues
	calendar := e.calendar
	arrivalSlot := queues.SlotOf.Divide(queues.NextCell)
	for {
		attemptSlot := calendar.NextDue() - e.Clock

		// Take the arrivals up to the next attempt, one at a time.
		for arrivalSlot <= min(attemptSlot, last) {
			slot := arrivalSlot
			now := e.Clock + slot
			calendar.SkipTo(now)
			station := uint32(queues.NextCell-slot*queues.Nodes) + 1
			stretch.Slots = slot
			if !queues.FixedStations && !queues.IsLastOfSlot(station) {
				e.stepOnce() // Stations that are not fixed may wake only when all of a slot's arrivals are known.
				return
			}
			queues.NextCell += 1 + queues.Gaps.Next()
			arrivalSlot = queues.SlotOf.Divide(queues.NextCell)
			stretch.Arrivals++
			stretch.AddedSlots -= slot
			if queues.IsBusy(station) {
				queues.Enqueue(station)
				continue
			}
			e.busy++
			stretch.BusySlots -= slot
			wait := e.rule.FirstWait()
			calendar.Schedule(queues.Wake(station, now), now+wait)
			attemptSlot = min(attemptSlot, slot+wait)
		}
		if attemptSlot > last || e.Err != nil {
			return
		}

		now := e.Clock + attemptSlot
		calendar.SkipTo(now)
		senders := calendar.TakeFew()
		stretch.Slots = attemptSlot
		if len(senders) != 1 {
			e.collide(senders, now)
			continue
		}

		// A lone sender succeeds.
		station := senders[0].Owner()
		stretch.Attempts++
		stretch.Successes++
		stretch.AddedSlots += attemptSlot + 1
		queues.RecordDelay(station, now)
		queues.RecordAccessDelay(station, now)
		if queues.Packets[station] > 1 {
			calendar.Schedule(queues.PromoteNext(station, now), now+1+e.rule.FirstWait())
			continue
		}
		queues.MakeIdle(station)
		e.busy--
		stretch.BusySlots += attemptSlot + 1
	}
}

// stepOnce lets step simulate the present slot, which has an arrival, in the middle of the fast path.
func (e *Engine) stepOnce() {
	e.nextArrival = e.Now()
	e.step()
	e.queues.CountCellsFrom(e.Clock)
}

// collide stands for contend, where two or more senders share a plain channel. If senders is nil, they were too many
// for TakeFew, and are still on the calendar.
func (e *Engine) collide(senders []wheel.Packet, now int64) {
	if senders == nil {
		e.senders = e.calendar.Take(e.senders)
		e.contend(e.senders, now)
		return
	}
	e.Stretch.Attempts += int64(len(senders))
	e.Stretch.Collisions++
	e.retryFew(senders, now)
}

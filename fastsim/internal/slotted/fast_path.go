package slotted

import (
	"github.com/alohabench/alohabench/fastsim/internal/nodes"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

const (
	// fastPathSlots is the most slots that the fast path runs between two looks at whether the stretch is done.
	fastPathSlots = 1024
	// leastFastPathLoad, in packets per slot, keeps most of those runs from being empty.
	leastFastPathLoad = 1e-3
)

// suitsFastPath reports whether the stretch has one basic class with Bernoulli arrivals, and one channel on which
// exactly the lone senders succeed.
func (e *Engine) suitsFastPath() bool {
	c := e.Classes[0]
	plainChannel := e.Spec.Receiver.IsPlain() && e.receiver.HearsLoneSenders()
	plainTraffic := c.Spec.Traffic.Arrivals == model.Random && c.Spec.Traffic.Load > leastFastPathLoad
	return len(e.Classes) == 1 && c.IsBasic() && plainTraffic && plainChannel && !e.notesWaits && !e.fastPathDisabled
}

// runFastPath stands for calls to step, up to the slot end of the stretch, and makes exactly the same draws. On one
// channel most events concern one packet, which either arrives or is sent alone. The fast path settles those with no
// list of packets and no call to the receiver.
func (e *Engine) runFastPath(end int64) {
	c := e.Classes[0]
	for e.Err == nil {
		e.Stretch.Slots = e.calendar.Advance(min(e.Clock+end, c.Feed.Tick())) - e.Clock
		if e.Stretch.Slots == end {
			break
		}
		e.runWithinWord(c, min(e.Clock+end-1, e.calendar.LastSlotOfWord()))
	}
	e.work = c.Stretch.Arrivals + c.Stretch.Attempts
	e.fastPathRuns++
}

// runWithinWord settles the events up to the slot last, which must not be after the calendar's LastSlotOfWord. The
// processor often guesses wrongly whether an arrival or an attempt comes next, so the slots of both are kept in
// variables, which lets it correct the guess soon.
func (e *Engine) runWithinWord(c *nodes.Class, last int64) {
	calendar := e.calendar
	arrivalSlot := c.Feed.Tick()
	for {
		attemptSlot := calendar.NextDue()

		// Take the arrivals up to the next attempt, one at a time.
		for arrivalSlot <= min(attemptSlot, last) {
			now := arrivalSlot
			calendar.SkipTo(now)
			if !c.MayAdmitSingly() {
				e.nextArrival = now
				e.step()
				return
			}
			node := c.Feed.Node()
			c.Feed.Take(1)
			arrivalSlot = c.Feed.Tick()
			if c.IsBusy(node) {
				c.Enqueue(node, now)
				continue
			}
			if c.IsPooled() {
				node = c.TakeFromPool()
			}
			c.Wake(node, now)
			wait, drawn := c.Backoff.TryFirstWait()
			if !drawn && !e.sendsAtOnce {
				wait = c.Backoff.FirstWait(c.Head(node))
			}
			due := now + wait
			if !calendar.TrySchedule(c.Head(node), due) {
				calendar.Schedule(c.Head(node), due)
			}
			attemptSlot = min(attemptSlot, due)
		}
		if attemptSlot > last {
			return
		}

		calendar.SkipTo(attemptSlot)
		senders := calendar.TakeFew()
		if len(senders) != 1 {
			e.collide(c, senders, attemptSlot)
			continue
		}

		// A lone sender succeeds. This stands for EndAttempt.
		node, end := senders[0].Node(), attemptSlot+1
		c.Stretch.Attempts++
		c.Stretch.Successes++
		if c.Delays != nil {
			c.Delays.Add(c.HeadDelay(node, end), 1)
			c.RecordAccessDelay(node, end)
		}
		if c.Packets[node] == 1 {
			c.Empty(node, end)
			continue
		}
		c.Dequeue(node, end)
		calendar.Schedule(c.Head(node), end+c.Backoff.FirstWait(c.Head(node)))
	}
}

// collide stands for contend, where two or more senders share a plain channel. If senders is nil, they were too many
// for TakeFew, and are still on the calendar.
func (e *Engine) collide(c *nodes.Class, senders []wheel.Packet, now int64) {
	if senders == nil {
		e.senders = e.calendar.Take(e.senders)
		e.contend(e.senders, now)
		return
	}
	e.Stretch.Collisions++
	e.retryFew(c, senders, now)
}

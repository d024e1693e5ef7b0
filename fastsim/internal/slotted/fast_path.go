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

// suitsFastPath reports whether the stretch has one class with Bernoulli arrivals and no observer at work, and one
// channel on which exactly the lone senders succeed.
func (e *Engine) suitsFastPath() bool {
	c := e.Classes[0]
	plainChannel := e.Spec.Receiver.IsPlain() && e.receiver.HearsLoneSenders()
	plainTraffic := c.Spec.Traffic.Arrivals == model.Random && c.Spec.Traffic.Load > leastFastPathLoad
	isUnobserved := c.IsBasic() || c.Observer == nil
	return len(e.Classes) == 1 && isUnobserved && plainTraffic && plainChannel && !e.notesWaits && !e.fastPathDisabled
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
				wait = firstWait(c, c.Head(node), now)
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

		if !c.IsBasic() {
			e.settleLoneSender(c, senders[0], attemptSlot)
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

// firstWait returns the wait of a new head, which starts in the slot from.
func firstWait(c *nodes.Class, head wheel.Packet, from int64) int64 {
	if c.FollowsProtocol() {
		return c.WholeProtocolWait(head, from)
	}
	return c.Backoff.FirstWait(head)
}

// settleLoneSender stands for contend, where one sender of a class that is not basic has a plain channel to itself.
func (e *Engine) settleLoneSender(c *nodes.Class, head wheel.Packet, now int64) {
	end := now + 1
	next, leaves := c.EndAttempt(head, true, end)
	switch {
	case !leaves:
		e.senders = append(e.senders[:0], next)
		e.scheduleRetries(c, e.senders, end+int64(c.Spec.Backoff.Wait))
	case c.Dequeue(next.Node(), end):
		due := end + firstWait(c, next, end)
		if !e.calendar.TrySchedule(next, due) {
			e.calendar.Schedule(next, due)
		}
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
	if c.IsBasic() {
		e.retryFew(c, senders, now)
	} else {
		e.settleAll(c, senders, false, now)
	}
}

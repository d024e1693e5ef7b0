package slotted

import (
	"github.com/alohabench/alohabench/fastsim/internal/nodes"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// step skips the slots in which nothing happens, and simulates the next slot in the model's order.
func (e *Engine) step() {
	stretch := &e.Stretch
	now := e.calendar.Advance(min(e.Clock+stretch.Limit, e.nextArrival))
	stretch.Slots = now - e.Clock
	if stretch.Slots == stretch.Limit {
		return
	}
	if e.controls != nil {
		e.controls.beginSlot(now)
	}
	// Packets that are sent at once skip the calendar, and are appended to the senders that were on it. Other packets
	// may draw a wait of 0, so the senders are taken only after those have been scheduled.
	e.senders = e.senders[:0]
	if e.sendsAtOnce {
		e.senders = e.calendar.Take(e.senders)
	}
	if e.nextArrival == now {
		e.arrive(now)
	}
	if !e.sendsAtOnce {
		e.senders = e.calendar.Take(e.senders)
	}
	if len(e.senders) > 0 {
		e.contend(e.senders, now)
	}
	stretch.Slots++
}

// arrive gives the nodes of each class their packets of the slot now.
func (e *Engine) arrive(now int64) {
	e.nextArrival = wheel.Never
	for _, c := range e.Classes {
		if c.Feed.Tick() == now {
			e.arriveInClass(c, now)
		}
		e.nextArrival = min(e.nextArrival, c.Feed.Tick())
	}
}

// arriveInClass appends to the senders the packets that find their nodes idle. Unless they are sent at once, it also
// schedules them.
func (e *Engine) arriveInClass(c *nodes.Class, now int64) {
	var onQueueing func(node uint32)
	if e.controls != nil {
		onQueueing = e.controls.queued
	}
	arrivalsBefore := c.Stretch.Arrivals
	sendersBefore := len(e.senders)
	e.senders = c.AdmitAll(now, e.senders, onQueueing)
	arrivals := c.Stretch.Arrivals - arrivalsBefore
	e.work += arrivals
	if e.controls != nil {
		e.controls.arrived(arrivals)
	}

	heads := e.senders[sendersBefore:]
	switch {
	case !e.sendsAtOnce:
		e.scheduleNewHeads(c, heads, now)
	case e.notesWaits:
		for _, head := range heads {
			e.noteWait(c, head, now, 0)
		}
	}
}

// scheduleNewHeads draws the first wait of each head, which starts in the slot from.
func (e *Engine) scheduleNewHeads(c *nodes.Class, heads []wheel.Packet, from int64) {
	if c.FollowsProtocol() {
		e.scheduleByProtocol(c, heads, from)
		return
	}
	for _, head := range heads {
		wait := c.Backoff.FirstWait(head)
		if e.notesWaits {
			e.noteWait(c, head, from, wait)
		}
		if !e.calendar.TrySchedule(head, from+wait) {
			e.calendar.Schedule(head, from+wait)
		}
	}
}

// scheduleByProtocol gives each head the wait of its class's protocol, which starts in the slot from.
func (e *Engine) scheduleByProtocol(c *nodes.Class, heads []wheel.Packet, from int64) {
	for _, head := range heads {
		due := from + c.WholeProtocolWait(head, from)
		if c.ReadyAt != nil {
			c.ReadyAt[head.Node()] = due
		}
		if !e.calendar.TrySchedule(head, due) {
			e.calendar.Schedule(head, due)
		}
	}
}

// noteWait passes on a head's wait, which starts in the slot from. The head must not be on the calendar yet.
func (e *Engine) noteWait(c *nodes.Class, head wheel.Packet, from, wait int64) {
	if c.ReadyAt != nil {
		c.ReadyAt[head.Node()] = from
	}
	if e.controls != nil {
		e.controls.drewWait(head, from, wait)
	}
}

// contend has the receiver decide the attempts of a slot, and settles them. Neighbours of one class are settled
// together.
func (e *Engine) contend(senders []wheel.Packet, now int64) {
	failed := e.receiver.Decide(senders, &e.Stretch)
	e.work += int64(len(senders))
	if e.controls != nil {
		e.controls.attempted(senders, failed)
	}
	for len(senders) > 0 {
		count := len(senders)
		if len(e.Classes) > 1 {
			count = countOfFirstClass(senders)
		}
		e.settle(senders[:count], min(count, failed), now)
		senders = senders[count:]
		failed = max(0, failed-count)
	}
}

// countOfFirstClass returns how many packets in a row have the class of the first.
func countOfFirstClass(packets []wheel.Packet) int {
	count := 1
	for count < len(packets) && packets[count].Class() == packets[0].Class() {
		count++
	}
	return count
}

// fewFailures is the most failed packets for which retryFew is quicker than settleAll.
const fewFailures = 6

// settle applies the outcome of a slot to senders of one class, of which senders[:failed] failed.
func (e *Engine) settle(senders []wheel.Packet, failed int, now int64) {
	c := e.ClassOf(senders[0])
	if failed < len(senders) {
		e.settleAll(c, senders[failed:], true, now)
	}
	switch {
	case failed == 0:
	case failed <= fewFailures && c.IsBasic() && !e.notesWaits:
		e.retryFew(c, senders[:failed], now)
	default:
		e.settleAll(c, senders[:failed], false, now)
	}
}

// settleAll ends attempts that have the same outcome, and schedules the head of each of their nodes that stays busy.
func (e *Engine) settleAll(c *nodes.Class, senders []wheel.Packet, heard bool, now int64) {
	retries, successors := c.SettleAll(senders, heard, now+1)
	if len(retries) > 0 {
		e.scheduleRetries(c, retries, now+1+int64(c.Spec.Backoff.Wait))
	}
	if len(successors) > 0 {
		e.scheduleNewHeads(c, successors, now+1)
	}
}

// retryFew stands for settleAll on failed packets, with one loop in place of a loop for each step. From the first
// packet that is dropped, it leaves the rest to settleAll.
func (e *Engine) retryFew(c *nodes.Class, failed []wheel.Packet, now int64) {
	e.fewRetries += int64(len(failed))
	from := now + 1 + int64(c.Spec.Backoff.Wait)
	for i, packet := range failed {
		head, mayRetry := c.AfterFailure(packet)
		if !mayRetry {
			e.settleAll(c, failed[i:], false, now)
			return
		}
		c.Stretch.Attempts++
		wait, drawn := c.Backoff.TryRetryWait(head.Failures())
		if !drawn {
			wait = c.Backoff.RemainingWait(head, 0)
		}
		if !e.calendar.TrySchedule(head, from+wait) {
			e.calendar.Schedule(head, from+wait)
		}
	}
}

// scheduleRetries draws the next wait of each failed packet, which starts in the slot from.
func (e *Engine) scheduleRetries(c *nodes.Class, packets []wheel.Packet, from int64) {
	if c.FollowsProtocol() {
		e.scheduleByProtocol(c, packets, from)
		return
	}
	if len(e.waits) < len(packets) {
		e.waits = make([]int64, cap(packets))
	}
	c.Backoff.RetryWaits(packets, e.waits)
	if !e.notesWaits {
		e.calendar.ScheduleAll(packets, from, e.waits)
		return
	}
	for i, packet := range packets {
		e.noteWait(c, packet, from, e.waits[i])
		e.calendar.Schedule(packet, from+e.waits[i])
	}
}

package slotted

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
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
	if e.tracker != nil {
		e.tracker.beforeArrivals(now)
	}
	// Packets that are sent at once skip the calendar, and are appended to the senders that were on it. Other packets
	// may draw a wait of 0, so the senders are taken only after those have been scheduled.
	e.senders = e.senders[:0]
	if e.sendsAtOnce {
		e.senders = e.calendar.Take(e.senders)
	}
	if e.nextArrival == now {
		scheduled := len(e.senders)
		e.senders, e.nextArrival = e.source.Arrive(e.senders)
		e.wake(e.senders[scheduled:], now)
	}
	if !e.sendsAtOnce {
		e.senders = e.calendar.Take(e.senders)
	}
	if e.tracker != nil {
		e.tracker.afterArrivals()
	}
	if len(e.senders) > 0 {
		e.contend(e.senders, now)
	}
	stretch.Slots++
}

// wake takes packets that have found their nodes idle, and schedules them unless they are sent at once.
func (e *Engine) wake(heads []wheel.Packet, now int64) {
	e.busy += int64(len(heads))
	e.Stretch.BusySlots -= int64(len(heads)) * e.Stretch.Slots
	if !e.sendsAtOnce {
		e.scheduleNewHeads(heads, now)
		return
	}
	if e.tracker != nil {
		for _, head := range heads {
			e.tracker.drewWait(head, now, 0)
		}
	}
}

// scheduleNewHeads draws the first wait of each head, which starts in the slot from.
func (e *Engine) scheduleNewHeads(heads []wheel.Packet, from int64) {
	for _, head := range heads {
		wait := e.rule.FirstWait()
		if e.tracker != nil {
			e.tracker.drewWait(head, from, wait)
		}
		if !e.calendar.TrySchedule(head|e.tag, from+wait) {
			e.calendar.Schedule(head|e.tag, from+wait)
		}
	}
}

// contend has the receiver decide the attempts of a slot, and settles them.
func (e *Engine) contend(senders []wheel.Packet, now int64) {
	e.settle(senders, e.receiver.Decide(senders, &e.Stretch), now)
}

// fewFailures is the most failed packets for which retryFew is quicker than retry.
const fewFailures = 6

// settle applies the outcome of a slot, in which senders[:failed] failed and the other senders succeeded.
func (e *Engine) settle(senders []wheel.Packet, failed int, now int64) {
	stretch := &e.Stretch
	stretch.Attempts += int64(len(senders))
	if e.tracker != nil {
		e.tracker.attempted(senders, failed)
	}
	if delivered := senders[failed:]; len(delivered) > 0 {
		stretch.Successes += int64(len(delivered))
		e.release(delivered, true, now)
	}
	if failed > fewFailures || failed > 0 && e.tracker != nil {
		e.retry(senders[:failed], now)
	} else {
		e.retryFew(senders[:failed], now)
	}
}

// release removes heads that were delivered or dropped, and schedules the packets that follow them.
func (e *Engine) release(heads []wheel.Packet, delivered bool, now int64) {
	stretch := &e.Stretch
	successors := e.source.Leave(heads, delivered)
	emptied := int64(len(heads) - len(successors))
	e.busy -= emptied
	stretch.BusySlots += emptied * (stretch.Slots + 1)
	stretch.AddedSlots += int64(len(heads)) * (stretch.Slots + 1)
	e.scheduleNewHeads(successors, now+1)
}

// retry counts one more failure for each packet. It drops those that have met the retry limit, and schedules the rest.
func (e *Engine) retry(failed []wheel.Packet, now int64) {
	maxFailures := e.maxFailures
	dropFailures := e.dropFailures
	// Move the packets that are kept to the front. To avoid a branch, each is swapped there, and counted only if kept.
	kept := 0
	for i, packet := range failed {
		failures := min(packet.Failures()+1, maxFailures)
		failed[i], failed[kept] = failed[kept], wheel.NewPacket(packet.Owner(), failures)
		kept += variate.OneIf(failures != dropFailures)
	}
	e.scheduleRetries(failed[:kept], now+1+int64(e.spec.Backoff.Wait))
	if dropped := failed[kept:]; len(dropped) > 0 {
		if e.spec.MaxAttempts == 0 {
			e.Fail("a packet would pass %d attempts; lower the budget or set a retry limit", int64(dropFailures))
		}
		e.Stretch.Losses += int64(len(dropped))
		e.release(dropped, false, now)
	}
}

// retryFew stands for retry in a run without a tracker, with one loop in place of a loop for each step. From the first
// packet that meets a limit, it leaves the rest to retry.
func (e *Engine) retryFew(failed []wheel.Packet, now int64) {
	e.fewRetries += int64(len(failed))
	from := now + 1 + int64(e.spec.Backoff.Wait)
	for i, packet := range failed {
		failures := min(packet.Failures()+1, e.maxFailures)
		if failures == e.dropFailures || failures > record.MaxPhase {
			e.retry(failed[i:], now)
			return
		}
		slot := from + e.rule.RetryWait(failures)
		head := wheel.NewPacket(packet.Owner(), failures) | e.tag
		if !e.calendar.TrySchedule(head, slot) {
			e.calendar.Schedule(head, slot)
		}
	}
}

// scheduleRetries draws the next wait of each failed packet, which starts in the slot from.
func (e *Engine) scheduleRetries(packets []wheel.Packet, from int64) {
	if len(e.waits) < len(packets) {
		e.waits = make([]int64, cap(packets))
	}
	if !e.rule.RetryWaits(packets, e.waits) {
		e.Fail(record.PhaseTooDeep, record.MaxPhase)
		return
	}
	if e.tracker == nil {
		e.calendar.ScheduleAll(packets, e.tag, from, e.waits)
		return
	}
	for i, packet := range packets {
		e.tracker.drewWait(packet, from, e.waits[i])
		e.calendar.Schedule(packet|e.tag, from+e.waits[i])
	}
}

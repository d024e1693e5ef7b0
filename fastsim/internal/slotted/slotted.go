package slotted

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// step passes the slots in which nothing happens, and simulates the next, in the model's order.
func (e *Engine) step() {
	s := &e.Stretch
	now := e.due.Advance(min(e.Clock+s.Limit, e.nextArrival))
	if s.Slots = now - e.Clock; s.Slots == s.Limit {
		return
	}
	if e.follow != nil {
		e.follow.beforeArrivals(now)
	}
	// Packets that are sent at once need no booking, and join those that had one.
	if e.senders = e.senders[:0]; e.atOnce {
		e.senders = e.due.Take(e.senders)
	}
	if booked := len(e.senders); e.nextArrival == now {
		e.senders, e.nextArrival = e.source.Arrive(e.senders)
		e.wake(e.senders[booked:], now)
	}
	if !e.atOnce {
		e.senders = e.due.Take(e.senders)
	}
	if e.follow != nil {
		e.follow.afterArrivals()
	}
	if len(e.senders) > 0 {
		e.contend(e.senders, now)
	}
	s.Slots++
}

// wake takes packets that have found their nodes idle.
func (e *Engine) wake(heads []wheel.Packet, now int64) {
	e.busy += int64(len(heads))
	e.Stretch.BusySlots -= int64(len(heads)) * e.Stretch.Slots
	if !e.atOnce {
		e.bookFirsts(heads, now)
	} else if e.follow != nil {
		for _, head := range heads {
			e.follow.booked(head, now, 0)
		}
	}
}

func (e *Engine) bookFirsts(heads []wheel.Packet, from int64) {
	for _, head := range heads {
		wait := e.rule.First()
		if e.follow != nil {
			e.follow.booked(head, from, wait)
		}
		if !e.due.TryBook(head|e.mark, from+wait) {
			e.due.Book(head|e.mark, from+wait)
		}
	}
}

// contend settles the attempts of a slot.
func (e *Engine) contend(senders []wheel.Packet, now int64) {
	e.settle(senders, e.receiver.Decide(senders, &e.Stretch), now)
}

// settle takes some senders, of which the first failed.
func (e *Engine) settle(senders []wheel.Packet, failed int, now int64) {
	s := &e.Stretch
	if s.Attempts += int64(len(senders)); e.follow != nil {
		e.follow.attempted(senders, failed)
	}
	if heard := senders[failed:]; len(heard) > 0 {
		s.Successes += int64(len(heard))
		e.release(heard, true, now)
	}
	if failed > few || failed > 0 && e.follow != nil {
		e.retry(senders[:failed], now)
	} else {
		e.retryFew(senders[:failed], now)
	}
}

// few is the most packets for which one loop is quicker than a loop for each step.
const few = 6

// retryFew stands for retry, until a packet is dropped.
func (e *Engine) retryFew(failed []wheel.Packet, now int64) {
	from := now + 1 + int64(e.spec.Backoff.Wait)
	for i, p := range failed {
		failures := min(p.Failures()+1, e.mostCounted)
		if failures == e.exhausted || failures > record.MaxPhase {
			e.retry(failed[i:], now)
			return
		}
		if head, slot := wheel.NewPacket(p.Owner(), failures)|e.mark, from+e.rule.Retry(failures); !e.due.TryBook(head, slot) {
			e.due.Book(head, slot)
		}
	}
}

// release takes head packets from their nodes, and books those that follow.
func (e *Engine) release(heads []wheel.Packet, delivered bool, now int64) {
	s, following := &e.Stretch, e.source.Leave(heads, delivered)
	rested := int64(len(heads) - len(following))
	e.busy -= rested
	s.BusySlots += rested * (s.Slots + 1)
	s.AddedSlots += int64(len(heads)) * (s.Slots + 1)
	e.bookFirsts(following, now+1)
}

// retry takes packets whose attempts failed, and drops or books each.
func (e *Engine) retry(failed []wheel.Packet, now int64) {
	kept, most, exhausted := 0, e.mostCounted, e.exhausted
	for i, p := range failed {
		failures := min(p.Failures()+1, most)
		failed[i], failed[kept] = failed[kept], wheel.NewPacket(p.Owner(), failures)
		kept += variate.OneIf(failures != exhausted)
	}
	e.bookRetries(failed[:kept], now+1+int64(e.spec.Backoff.Wait))
	if dropped := failed[kept:]; len(dropped) > 0 {
		if e.spec.MaxAttempts == 0 {
			e.Fail("a packet would pass %d attempts; lower the budget or set a retry limit", int64(exhausted))
		}
		e.Stretch.Losses += int64(len(dropped))
		e.release(dropped, false, now)
	}
}

func (e *Engine) bookRetries(packets []wheel.Packet, from int64) {
	if len(e.waits) < len(packets) {
		e.waits = make([]int64, cap(packets))
	}
	switch {
	case !e.rule.Retries(packets, e.waits):
		e.Fail(record.TooDeep, record.MaxPhase)
	case e.follow == nil:
		e.due.BookAll(packets, e.mark, from, e.waits)
	default:
		for i, p := range packets {
			e.follow.booked(p, from, e.waits[i])
			e.due.Book(p|e.mark, from+e.waits[i])
		}
	}
}

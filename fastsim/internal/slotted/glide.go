package slotted

import (
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// glideSlots pass between two looks at the work that a stretch has done.
const glideSlots = 1024

// canGlide reports whether glide suits the run. Its load must rule out a capped gap between arrivals.
func (e *Engine) canGlide() bool {
	return e.spec.Receiver.IsPlain() && e.receiver.HearsAllAlone() && e.spec.Traffic.Arrivals == model.Random && e.spec.Traffic.Load > 1e-3
}

// glide stands for step, up to a slot of the stretch, and makes the very draws that step would. On one
// channel most events are of one packet: one comes to a node, or is sent alone. It settles those with no
// list of packets and no call to the receiver.
func (e *Engine) glide(end int64) {
	s, q := &e.Stretch, e.queues
	q.CountFrom(e.Clock)
	for e.Err == nil {
		if s.Slots = e.due.Advance(e.Clock+min(end, q.SlotOf.Divide(q.NextCell))) - e.Clock; s.Slots == end {
			break
		}
		e.glideInSight(min(end-1, e.due.LastInSight()-e.Clock))
	}
	e.nextArrival, e.glided = q.Next(), e.glided+1
}

// glideInSight settles the events up to a last slot of the stretch. Whether an arrival or an attempt comes next is
// often guessed wrong by the processor, so the slots of both are kept at hand to put that right soon.
func (e *Engine) glideInSight(last int64) {
	s, q, due := &e.Stretch, e.queues, e.due
	for arrival := q.SlotOf.Divide(q.NextCell); ; {
		attempt := due.Soonest() - e.Clock
		for arrival <= min(attempt, last) {
			slot, now := arrival, e.Clock+arrival
			due.SkipTo(now)
			station := uint32(q.NextCell-slot*q.Nodes) + 1
			if s.Slots = slot; !q.Lasting && !q.SureToBeAlone(station) {
				e.stepWithArrivals()
				return
			}
			q.NextCell += 1 + q.Gaps.Next()
			arrival = q.SlotOf.Divide(q.NextCell)
			s.Arrivals++
			if s.AddedSlots -= slot; q.IsBusy(station) {
				q.Enqueue(station)
				continue
			}
			e.busy++
			s.BusySlots -= slot
			wait := e.rule.First()
			due.Book(q.Wake(station, now), now+wait)
			attempt = min(attempt, slot+wait)
		}
		if attempt > last || e.Err != nil {
			return
		}
		now := e.Clock + attempt
		due.SkipTo(now)
		senders := due.TakeFew()
		if s.Slots = attempt; len(senders) != 1 {
			e.collide(senders, now)
			continue
		}
		station := senders[0].Owner()
		s.Attempts++
		s.Successes++
		s.AddedSlots += attempt + 1
		if q.Deliver(station, now); q.Packets[station] > 1 {
			due.Book(q.Follow(station, now), now+1+e.rule.First())
			continue
		}
		q.Rest(station)
		e.busy--
		s.BusySlots += attempt + 1
	}
}

// stepWithArrivals leaves the present slot to step, as shared stations must know all of its arrivals.
func (e *Engine) stepWithArrivals() {
	e.nextArrival = e.Now()
	e.step()
	e.queues.CountFrom(e.Clock)
}

// collide stands for contend, where the senders are few and the receiver is plain.
func (e *Engine) collide(senders []wheel.Packet, now int64) {
	if senders == nil {
		e.senders = e.due.Take(e.senders)
		e.contend(e.senders, now)
		return
	}
	e.Stretch.Attempts += int64(len(senders))
	e.Stretch.Collisions++
	e.retryFew(senders, now)
}

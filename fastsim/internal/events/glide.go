package events

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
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
	for arrival := q.SlotOf.Divide(q.NextCell); e.Err == nil; {
		now := e.due.Advance(e.Clock + min(end, arrival))
		slot := now - e.Clock
		if s.Slots = slot; slot == end {
			break
		}
		if slot == arrival {
			station := uint32(q.NextCell-slot*q.Nodes) + 1
			if !q.Lasting && !q.SureToBeAlone(station) {
				// Shared stations must know all of a slot's arrivals.
				e.nextArrival = now
				e.step()
				q.CountFrom(e.Clock)
				arrival = q.SlotOf.Divide(q.NextCell)
				continue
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
			e.due.Book(q.Wake(station, now), now+e.rule.First())
			continue
		}
		senders := e.due.TakeFew()
		if len(senders) != 1 {
			e.collide(senders, now)
			continue
		}
		station := senders[0].Owner()
		s.Attempts++
		s.Successes++
		s.AddedSlots += slot + 1
		if q.Deliver(station, now); q.Packets[station] > 1 {
			e.due.Book(q.Follow(station, now), now+1+e.rule.First())
			continue
		}
		q.Rest(station)
		e.busy--
		s.BusySlots += slot + 1
	}
	e.nextArrival, e.glided = q.Next(), e.glided+1
}

// collide stands for contend, where the senders are few and none is dropped.
func (e *Engine) collide(senders []wheel.Packet, now int64) {
	if senders == nil {
		e.senders = e.due.Take(e.senders)
		e.contend(e.senders, now)
		return
	}
	e.Stretch.Attempts += int64(len(senders))
	e.Stretch.Collisions++
	for i, p := range senders {
		failures := min(p.Failures()+1, e.mostCounted)
		if failures == e.exhausted || failures > record.MaxPhase {
			e.retry(senders[i:], now)
			return
		}
		e.due.Book(wheel.NewPacket(p.Owner(), failures), now+1+int64(e.spec.Backoff.Wait)+e.rule.Retry(failures))
	}
}

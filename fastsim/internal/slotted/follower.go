package slotted

import (
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// follower is told of every event, for the observer, the controls or a walk.
type follower struct {
	e *Engine

	arrivalsBefore int64 // of the stretch, when the slot began
	senderDue      int   // 1 if the slot had a sender before its arrivals

	// Each of these is nil unless the run needs it.
	controls *controls
	failures []uint32 // by station, for the controls
	begun    []int64  // by station: the slot in which its backoff begins, for a walk
}

// newFollower returns nil if nothing wants the events.
func newFollower(e *Engine) *follower {
	f := &follower{e: e, controls: newControls(e.spec)}
	if f.controls != nil {
		f.failures = make([]uint32, 1+e.spec.Nodes)
	} else if e.Watch == nil {
		return nil
	}
	return f
}

func (f *follower) begin() *follower {
	e := f.e
	if f.controls != nil {
		e.due.Each(func(head wheel.Packet) { f.failures[head.Owner()] = head.Failures() })
		f.controls.begin(e.Clock, e.busyNodes)
		e.queues.OnQueueing = func(station, packets uint32) { f.controls.queued(e.Now(), f.failures[station], packets) }
	}
	f.countPhases(-1)
	return f
}

func (e *Engine) stopFollowing() {
	if e.follow != nil {
		e.follow, e.queues.OnQueueing = nil, nil
	}
}

func (f *follower) closeWindow(window tally.Tally) []tally.Control {
	if f.e.Clock == f.e.spec.Horizon {
		f.countPhases(1)
	}
	if f.controls == nil {
		return nil
	}
	return f.controls.closeWindow(window, f.e.busyNodes)
}

// countPhases has every head begin or cease to count in its phase, as a [record.Stretch] would.
func (f *follower) countPhases(sign int64) {
	if f.e.spec.Observe.Phases {
		for phase := range f.e.busyNodes {
			f.countPhase(phase, sign*f.e.Clock)
		}
	}
}

func (f *follower) countPhase(phase int, slot int64) {
	if f.e.spec.Observe.Phases {
		f.e.Watch.In(phase).BusySlots += float64(slot)
	}
}

func (f *follower) beforeArrivals(now int64) {
	f.arrivalsBefore, f.senderDue = f.e.Stretch.Arrivals, f.e.due.Occupied(now, now+1)
}

func (f *follower) afterArrivals() {
	if f.controls != nil {
		f.controls.received(f.e.Stretch.Arrivals-f.arrivalsBefore, f.senderDue)
	}
}

// booked notes a wait from a slot on that has been drawn, and is not yet on the wheel.
func (f *follower) booked(head wheel.Packet, from, wait int64) {
	e, now := f.e, f.e.Now()
	if f.begun != nil {
		f.begun[head.Owner()] = from
	}
	if f.countPhase(int(head.Failures()), -min(from, now+1)); f.controls != nil {
		f.failures[head.Owner()] = head.Failures()
		f.controls.booked(now, e.due, head.Failures(), e.queues.Held(head), from, wait)
	}
}

// attempted notes a slot's senders, of which the first failed, before that changes their nodes.
func (f *follower) attempted(senders []wheel.Packet, failed int) {
	e, now := f.e, f.e.Now()
	if f.controls != nil {
		f.controls.attempted(now, senders, failed, e.queues.Packets)
	}
	for i := 0; e.Watch != nil && i < len(senders); i++ {
		phase := int(senders[i].Failures())
		f.countPhase(phase, now+1)
		if e.Watch.Attempted(phase, 1); i >= failed {
			e.Watch.Succeeded(senders[i].Owner()-1, phase)
		}
	}
}

package slotted

import (
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// tracker is told of every event of an engine. It passes the events on to the observer and the control variates, and
// remembers what a walker must save. An engine without a tracker pays for none of those.
type tracker struct {
	engine *Engine

	arrivalsBefore int64 // the stretch's arrivals when the present slot began
	senderDue      int   // 1 if the present slot had a sender before its arrivals, and otherwise 0

	// Each of these is nil unless the run needs it.
	controls      *controls
	failures      []uint32 // by station: its head's failures, for the controls
	backoffStarts []int64  // by station: the slot in which its head's wait starts, for a walker
}

// newTracker returns nil if the run has neither control variates nor an observer.
func newTracker(e *Engine) *tracker {
	controls := newControls(e.spec)
	if controls == nil && e.Observer == nil {
		return nil
	}
	t := &tracker{engine: e, controls: controls}
	if controls != nil {
		t.failures = make([]uint32, 1+e.spec.Nodes)
	}
	return t
}

// begin reads the engine's state, when the warm-up is over.
func (t *tracker) begin() {
	e := t.engine
	if t.controls != nil {
		e.calendar.Each(func(head wheel.Packet) { t.failures[head.Owner()] = head.Failures() })
		t.controls.begin(e.Clock, e.busyNodes)
		e.queues.OnQueueing = func(station, packets uint32) {
			t.controls.queued(e.Now(), t.failures[station], packets)
		}
	}
	t.addToEveryHeadsPhase(-e.Clock)
}

func (e *Engine) stopTracking() {
	if e.tracker != nil {
		e.tracker = nil
		e.queues.OnQueueing = nil
	}
}

// closeWindow returns the control variates so far, if the run has any.
func (t *tracker) closeWindow(window tally.Tally) []tally.Control {
	e := t.engine
	if e.Clock == e.spec.Horizon {
		t.addToEveryHeadsPhase(e.Clock)
	}
	if t.controls == nil {
		return nil
	}
	return t.controls.closeWindow(window, e.busyNodes)
}

// addToPhase adds to a phase's busy slots, if the run counts those. A head's stay in a phase is counted by subtracting
// the slot in which it enters the phase, and adding the first slot after it has left.
func (t *tracker) addToPhase(phase int, slots int64) {
	if t.engine.spec.Observe.Phases {
		t.engine.Observer.Phase(phase).BusySlots += float64(slots)
	}
}

// addToEveryHeadsPhase calls addToPhase for each head, when measuring begins or ends.
func (t *tracker) addToEveryHeadsPhase(slots int64) {
	if t.engine.spec.Observe.Phases {
		for phase := range t.engine.busyNodes {
			t.addToPhase(phase, slots)
		}
	}
}

func (t *tracker) beforeArrivals(now int64) {
	t.arrivalsBefore = t.engine.Stretch.Arrivals
	t.senderDue = t.engine.calendar.CountOccupied(now, now+1)
}

func (t *tracker) afterArrivals() {
	if t.controls != nil {
		t.controls.arrived(t.engine.Stretch.Arrivals-t.arrivalsBefore, t.senderDue)
	}
}

// drewWait records a head's wait, which starts in the slot from. The head must not be on the calendar yet.
func (t *tracker) drewWait(head wheel.Packet, from, wait int64) {
	e := t.engine
	now := e.Now()
	if t.backoffStarts != nil {
		t.backoffStarts[head.Owner()] = from
	}
	t.addToPhase(int(head.Failures()), -min(from, now+1))
	if t.controls != nil {
		t.failures[head.Owner()] = head.Failures()
		t.controls.drewWait(now, e.calendar, head.Failures(), e.queues.QueueLength(head), from, wait)
	}
}

// attempted records a slot's senders, of which senders[:failed] failed, before the outcome changes their nodes.
func (t *tracker) attempted(senders []wheel.Packet, failed int) {
	e := t.engine
	now := e.Now()
	if t.controls != nil {
		t.controls.attempted(now, senders, failed, e.queues.Packets)
	}
	if e.Observer == nil {
		return
	}
	for i, sender := range senders {
		phase := int(sender.Failures())
		t.addToPhase(phase, now+1)
		e.Observer.Attempted(phase, 1)
		if i >= failed {
			e.Observer.Succeeded(sender.Owner()-1, phase)
		}
	}
}

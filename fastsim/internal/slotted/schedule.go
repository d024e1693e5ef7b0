package slotted

import (
	"github.com/alohabench/alohabench/fastsim/internal/backoff"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// schedule is the engine's calendar, as a [nodes.Schedule].
//
// In a run that walks, a node's ReadyAt is the slot in which its head's wait starts. So a saved state has how much of
// each wait has passed, but not when the wait will end, and the rest of it is drawn afresh on restoring. The rest of a
// protocol's wait cannot be drawn, so under a protocol ReadyAt is the slot in which the wait ends.
type schedule struct{ *Engine }

func (s schedule) Clear() { s.calendar.Reset() }

func (s schedule) Start(head wheel.Packet, stagger *backoff.Stagger, shareLeft float64) {
	switch c := s.ClassOf(head); {
	case stagger != nil:
		wait := min(wheel.Never/2, stagger.Stay(int(head.Failures()))*shareLeft)
		s.calendar.Schedule(head, int64(wait))
	case c.FollowsProtocol():
		s.scheduleByProtocol(c, []wheel.Packet{head}, 0)
	default:
		s.Resume(head, record.Timing{})
	}
}

func (s schedule) Resume(head wheel.Packet, timing record.Timing) {
	if s.ClassOf(head).FollowsProtocol() {
		s.calendar.Schedule(head, timing.ReadyIn)
		return
	}
	silentSlots := max(0, timing.ReadyIn)
	elapsed := max(0, -timing.ReadyIn)
	s.calendar.Schedule(head, silentSlots+s.ClassOf(head).Backoff.RemainingWait(head, elapsed))
}

func (s schedule) EachHead(see func(wheel.Packet, record.Timing)) {
	s.calendar.Each(func(head wheel.Packet) {
		var readyIn int64
		if c := s.ClassOf(head); c.ReadyAt != nil {
			readyIn = c.ReadyAt[head.Node()] - s.Clock
			if c.Spec.Backoff.Window == 0 {
				readyIn = max(0, readyIn) // A geometric wait has no memory.
			}
		}
		see(head, record.Timing{ReadyIn: readyIn})
	})
}

// IdleWait returns 0, since with slots a wait belongs to a packet.
func (schedule) IdleWait(wheel.Packet) int64 { return 0 }

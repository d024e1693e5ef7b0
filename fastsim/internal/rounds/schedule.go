package rounds

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/backoff"
	"github.com/alohabench/alohabench/fastsim/internal/nodes"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// schedule is the engine's list of heads, as a [nodes.SteeredSchedule]. A head has no wait of its own.
type schedule struct{ *Engine }

// Clear also gives the variables their first values.
func (s schedule) Clear() {
	s.heads = s.heads[:0]
	s.round = round{}
	s.outlook = nodes.Outlook{}
	s.now = 0
	s.machine.Begin()
}

func (s schedule) Start(head wheel.Packet, _ *backoff.Stagger, _ float64) {
	s.heads = append(s.heads, head)
}

func (s schedule) Resume(head wheel.Packet, _ record.Timing) { s.heads = append(s.heads, head) }

// EachHead keeps the order of the senders, which come first.
func (s schedule) EachHead(see func(wheel.Packet, record.Timing)) {
	for i, head := range s.heads {
		see(head, record.Timing{Sending: s.round.isUnderWay && i < s.round.senders})
	}
}

func (schedule) IdleWait(wheel.Packet) int64 { return 0 }

func (s schedule) Outlook() nodes.Outlook { return s.outlook }

// Save returns the state, with the variables and with any round that is under way.
func (e *Engine) Save() record.Saved {
	saved := e.Network.Save()
	saved.Steering = &record.Steering{Variables: slices.Clone(e.machine.Shared())}
	if e.round.isUnderWay {
		saved.Steering.Round = &record.Round{
			Outcome: e.frame.Outcome,
			Heard:   slices.Clone(e.frame.Heard),
			Left:    e.timeLeft(),
			Slots:   e.round.slots,
			Send:    e.round.send,
		}
	}
	return saved
}

// Restore puts the engine in a saved state, at time 0. In the zero state, the variables have their first values. A
// round that was under way keeps its outcome, which SetDown must not be asked to change.
func (e *Engine) Restore(saved record.Saved) {
	e.Network.Restore(saved)
	if saved.Steering == nil {
		return
	}
	copy(e.machine.Shared(), saved.Steering.Variables)
	if r := saved.Steering.Round; r != nil {
		e.round = round{isUnderWay: true, slots: r.Slots, send: r.Send, senders: len(r.Heard)}
		e.frame.Outcome = r.Outcome
		e.frame.Heard = append(e.frame.Heard[:0], r.Heard...)
		e.endRoundAfter(r.Left)
	}
}

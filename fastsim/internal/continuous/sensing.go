package continuous

import (
	"github.com/alohabench/alohabench/fastsim/internal/backoff"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// sensing is carrier sensing. Time moves in steps: idle slots, and busy steps as long as their longest attempt.
type sensing struct {
	*Engine

	// The clocks read as they will at the end of the step, or the run of idle slots, that is under way.
	idleSlots, steps int64
	windows          wheel.Wheel // heads, by the idle slot in which they are sent, less the lag
	booked           int         // on it
	lag              int64
	coins            heap[wheel.Packet] // by the step

	ends    int64          // the tick at which it does
	senders []wheel.Packet // of the step, with those that fail first
	failed  int

	line line // memory for glide
}

func (s *sensing) reset() {
	s.windows.Reset()
	s.booked, s.lag = 0, 0
	s.idleSlots, s.steps, s.coins, s.ends, s.senders = 0, 0, s.coins[:0], 0, s.senders[:0]
}

func (s *sensing) turn() { s.ends -= epochTicks }

// run goes on to the limit of the stretch, which may fall within a step.
func (s *sensing) run() {
	for e, glides := s.Engine, s.canGlide(); ; {
		for e.arrivals.near.least() < min(s.ends, e.limit) {
			if c, station, isPacket := e.arrive(); isPacket && e.join(c, station) {
				s.wake(c, c.head(station, 0))
			}
		}
		if s.ends > e.limit {
			return
		}
		e.now = s.ends
		for i, head := range s.senders {
			s.end(head, i >= s.failed)
		}
		// The next step begins with the next stretch if it must, so that this one has none of its counts.
		if s.senders = s.senders[:0]; e.now >= e.limit {
			return
		}
		if glides && s.booked == 0 && e.work > 1 {
			s.glide()
		} else if s.idle() {
			s.begin()
		}
	}
}

// idle starts the idle slots up to the next attempt or arrival, which may be none. It passes them at
// once if an attempt ends them within the stretch, and reports whether it has.
func (s *sensing) idle() (passed bool) {
	quiet := min(s.arrivals.near.least(), s.limit-1) - s.now
	slots := min(s.coins.least()-s.steps, quiet>>tickBits+1)
	// An empty wheel starts again, which keeps it to the few cells that are in the processor's cache.
	if s.booked > 0 {
		slots = s.windows.Advance(s.idleSlots+slots-s.lag) + s.lag - s.idleSlots
	} else {
		s.windows.Rewind()
		s.lag = s.idleSlots + slots
	}
	s.idleSlots, s.steps, s.ends = s.idleSlots+slots, s.steps+slots, s.now+slots<<tickBits
	return slots<<tickBits <= quiet
}

// begin starts a busy step.
func (s *sensing) begin() {
	if few := s.windows.TakeFew(); few == nil {
		s.senders = s.windows.Take(s.senders)
	} else {
		for _, head := range few { //nolint:staticcheck // for one or two, a call to copy them costs more
			s.senders = append(s.senders, head)
		}
	}
	for s.booked -= len(s.senders); s.coins.least() == s.steps; {
		s.senders = append(s.senders, s.coins.pop())
	}
	s.steps++
	if len(s.senders) == 1 && s.receiver.HearsAllAlone() {
		s.failed, s.ends = 0, s.ends+s.classes[s.senders[0].Class()].success
		return
	}
	s.decide()
}

// decide finds the senders that fail, and so the length of their step.
func (s *sensing) decide() {
	s.failed = s.receiver.Decide(s.senders, &s.Stretch)
	var length int64
	for i, head := range s.senders {
		if c := s.classes[head.Class()]; i < s.failed {
			length = max(length, c.failure)
		} else {
			length = max(length, c.success)
		}
	}
	s.ends += length
}

// countDown makes a head with a window due when the idle slots reach some number.
func (s *sensing) countDown(head wheel.Packet, ready int64) {
	s.booked++
	s.windows.Book(head, ready-s.lag)
}

// wake takes a packet that has found its node empty.
func (s *sensing) wake(c *class, head wheel.Packet) {
	switch node := &s.stations[head.Owner()]; {
	case c.spec.Backoff.Window == 0:
		s.backOff(c, head, 0, true)
	case len(s.senders) == 0:
		node.ready = max(node.ready, s.idleSlots)
		s.countDown(head, node.ready)
	case node.ready > s.idleSlots:
		s.countDown(head, node.ready)
	default:
		s.backOff(c, head, 0, true)
	}
}

func (s *sensing) end(sent wheel.Packet, heard bool) {
	c := s.classes[sent.Class()]
	head, busy, left := s.settle(c, sent, heard)
	switch {
	case !left:
		s.backOff(c, head, int64(c.spec.Backoff.Wait), true)
	case busy || c.spec.Backoff.Window > 0:
		s.backOff(c, head, 0, busy)
	}
}

// backOff draws a wait, after some silent steps. A node with a window does so even with nothing to send.
func (s *sensing) backOff(c *class, head wheel.Packet, silent int64, busy bool) {
	node, wait := &s.stations[head.Owner()], c.rule.Retry(failuresOf(head))
	if c.spec.Backoff.Window == 0 {
		node.ready = s.steps + silent
		s.coins.push(node.ready+wait, head)
	} else if node.ready = s.idleSlots + silent + wait; busy {
		s.countDown(head, node.ready)
	} else {
		s.noteResting(head)
	}
}

func (s *sensing) seat(c *class, head wheel.Packet, stagger *backoff.Stagger, left float64) {
	if stagger == nil {
		s.backOff(c, head, 0, true)
		return
	}
	s.book(c, head, int64(min(wheel.Never/2, left*c.spec.Steps(int(failuresOf(head))))))
}

// book makes a head due in some idle slots or steps.
func (s *sensing) book(c *class, head wheel.Packet, in int64) {
	if node := &s.stations[head.Owner()]; c.spec.Backoff.Window == 0 {
		node.ready = s.steps
		s.coins.push(s.steps+in, head)
	} else {
		node.ready = s.idleSlots + in
		s.countDown(head, node.ready)
	}
}

func (s *sensing) eachHead(see func(wheel.Packet)) {
	s.windows.Each(see)
	for _, due := range s.coins {
		see(due.value)
	}
	for _, head := range s.senders {
		see(head)
	}
}

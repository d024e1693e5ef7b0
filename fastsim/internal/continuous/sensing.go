package continuous

import (
	"github.com/alohabench/alohabench/fastsim/internal/backoff"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// sensing is access with carrier sensing. Time moves in steps that all nodes see alike: idle slots, and busy steps that
// are as long as their longest attempt. A window counts down only in idle slots, and a coin is tossed in every step.
type sensing struct {
	*Engine

	// These two clocks read as they will at the end of the busy step, or the run of idle slots, that is under way.
	idleSlots, steps int64

	windows     wheel.Wheel // the heads with windows, by the idleSlots at which each is sent, less wheelOffset
	onWheel     int         // the number of those heads
	wheelOffset int64       // the idleSlots that the wheel's slot 0 stands for
	coins       timetable   // the heads with coins, by the step in which each is sent

	stepEnd int64          // the tick at which the busy step, or the run of idle slots, ends
	senders []wheel.Packet // of the busy step, with those that fail first; empty in an idle slot
	failed  int            // the number that fail

	fastPathMemory sortedHeads
}

func (s *sensing) reset() {
	s.idleSlots = 0
	s.steps = 0
	s.windows.Reset()
	s.onWheel = 0
	s.wheelOffset = 0
	s.coins.clear()
	s.stepEnd = 0
	s.senders = s.senders[:0]
}

func (s *sensing) beginNextEpoch() { s.stepEnd -= epochTicks }

// run is the plain loop. It goes on to the end of the stretch, which may fall within a step.
func (s *sensing) run() {
	e := s.Engine
	fastPath := s.suitsFastPath()
	for {
		// Packets arrive during the step that is under way.
		for e.arrivals.leastKey() < min(s.stepEnd, e.stretchEnd) {
			c, index, isPacket := e.takeArrival()
			if isPacket && e.enqueue(c, index) {
				s.scheduleNewHead(c, c.packet(index, 0))
			}
		}
		if s.stepEnd > e.stretchEnd {
			return
		}

		// The step ends.
		e.now = s.stepEnd
		for i, head := range s.senders {
			s.endAttempt(head, i >= s.failed)
		}
		s.senders = s.senders[:0]
		if e.now >= e.stretchEnd {
			return // The next step, and its counts, belong to the next stretch.
		}

		// The next step begins.
		if fastPath && s.onWheel == 0 && e.workLeft > 1 {
			s.runFastPath()
		} else if s.beginIdleSlots() {
			s.beginBusyStep()
		}
	}
}

// beginIdleSlots starts a run of idle slots, which may be empty. The run lasts until the next attempt, or through the
// slot of the next arrival, or to the end of the stretch. It reports whether an attempt comes first, in which case the
// caller must begin that busy step at once.
func (s *sensing) beginIdleSlots() (attemptFollows bool) {
	quietTicks := min(s.arrivals.leastKey(), s.stretchEnd-1) - s.now
	slots := min(s.coins.leastKey()-s.steps, quietTicks>>tickBits+1)
	if s.onWheel > 0 {
		slots = s.windows.Advance(s.idleSlots+slots-s.wheelOffset) + s.wheelOffset - s.idleSlots
	} else {
		// An empty wheel starts again from slot 0, which keeps it to the few cells that are in the processor's cache.
		s.windows.Rewind()
		s.wheelOffset = s.idleSlots + slots
	}
	s.idleSlots += slots
	s.steps += slots
	s.stepEnd = s.now + slots<<tickBits
	return slots<<tickBits <= quietTicks
}

// beginBusyStep starts the attempts of the heads that are due, and decides their outcome.
func (s *sensing) beginBusyStep() {
	if few := s.windows.TakeFew(); few == nil {
		s.senders = s.windows.Take(s.senders)
	} else {
		for _, head := range few { //nolint:staticcheck // For one or two heads, a call to copy them costs more.
			s.senders = append(s.senders, head)
		}
	}
	s.onWheel -= len(s.senders)
	for s.coins.leastKey() == s.steps {
		s.senders = append(s.senders, s.coins.pop())
	}
	s.steps++
	if len(s.senders) == 1 && s.receiver.HearsLoneSenders() {
		s.stepEnd += s.classes[s.senders[0].Class()].successTicks
		s.failed = 0
		return
	}
	s.decideBusyStep()
}

// decideBusyStep has the receiver find the senders that fail, and extends the step by its longest attempt.
func (s *sensing) decideBusyStep() {
	s.failed = s.receiver.Decide(s.senders, &s.Stretch)
	var longest int64
	for i, head := range s.senders {
		c := s.classes[head.Class()]
		if i < s.failed {
			longest = max(longest, c.failureTicks)
		} else {
			longest = max(longest, c.successTicks)
		}
	}
	s.stepEnd += longest
}

// putOnWheel makes a head with a window due when idleSlots reaches ready.
func (s *sensing) putOnWheel(head wheel.Packet, ready int64) {
	s.onWheel++
	s.windows.Schedule(head, ready-s.wheelOffset)
}

// scheduleNewHead takes a packet that has found its node empty. As in 802.11, a node with a window draws a wait after
// each packet, even if it has no other. A new packet finishes that wait. If the wait is over, the packet is sent after
// the present idle slot, or draws a new wait if the channel is busy.
func (s *sensing) scheduleNewHead(c *class, head wheel.Packet) {
	node := &s.nodes[head.Owner()]
	switch {
	case c.spec.Backoff.Window == 0:
		s.backOff(c, head, 0, true)
	case len(s.senders) == 0:
		node.ready = max(node.ready, s.idleSlots)
		s.putOnWheel(head, node.ready)
	case node.ready > s.idleSlots:
		s.putOnWheel(head, node.ready)
	default:
		s.backOff(c, head, 0, true)
	}
}

// endAttempt applies the outcome of one sender's attempt, and draws its node's next wait.
func (s *sensing) endAttempt(sent wheel.Packet, heard bool) {
	c := s.classes[sent.Class()]
	head, busy, left := s.settle(c, sent, heard)
	switch {
	case !left:
		s.backOff(c, head, int64(c.spec.Backoff.Wait), true)
	case busy || c.spec.Backoff.Window > 0:
		s.backOff(c, head, 0, busy)
	}
}

// backOff draws a wait that starts after a number of silent steps. A node with a window does so even if it is not busy.
func (s *sensing) backOff(c *class, head wheel.Packet, silent int64, busy bool) {
	wait := c.sensingBackoff.RetryWait(failuresOf(head))
	node := &s.nodes[head.Owner()]
	if c.spec.Backoff.Window == 0 {
		node.ready = s.steps + silent
		s.coins.push(node.ready+wait, head)
		return
	}
	node.ready = s.idleSlots + silent + wait
	if busy {
		s.putOnWheel(head, node.ready)
	} else {
		s.rememberIdleWaiting(head)
	}
}

func (s *sensing) scheduleFirstAttempt(c *class, head wheel.Packet, stagger *backoff.Stagger, shareLeft float64) {
	if stagger == nil {
		s.backOff(c, head, 0, true)
		return
	}
	wait := min(wheel.Never/2, shareLeft*c.spec.AttemptSteps(int(failuresOf(head))))
	s.scheduleAfterWait(c, head, int64(wait))
}

// scheduleAfterWait makes a head due after a given wait, in idle slots with a window and in steps with coins.
func (s *sensing) scheduleAfterWait(c *class, head wheel.Packet, wait int64) {
	node := &s.nodes[head.Owner()]
	if c.spec.Backoff.Window == 0 {
		node.ready = s.steps
		s.coins.push(s.steps+wait, head)
	} else {
		node.ready = s.idleSlots + wait
		s.putOnWheel(head, node.ready)
	}
}

func (s *sensing) eachHead(see func(wheel.Packet)) {
	s.windows.Each(see)
	s.coins.each(func(_ int64, head wheel.Packet) { see(head) })
	for _, head := range s.senders {
		see(head)
	}
}

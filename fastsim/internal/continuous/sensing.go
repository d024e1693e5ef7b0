package continuous

import (
	"github.com/alohabench/alohabench/fastsim/internal/backoff"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// sensing is access with carrier sensing. Time moves in steps that all nodes see alike: idle slots, and busy steps that
// are as long as their longest attempt. A window counts down only in idle slots, and a coin is tossed in every step.
// The wait of a protocol counts down as a window does, but it belongs to a packet, so an idle node has none.
//
// With a window, a node's ReadyAt is the count of idle slots at which its wait ends. With coins, it is the step from
// which the node tosses them.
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

// Clear implements nodes.Schedule.
func (s *sensing) Clear() {
	s.now = 0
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
		for e.nextArrival < min(s.stepEnd, e.stretchEnd) {
			c, node := e.takeArrival()
			if isHead := e.admit(c, node); isHead {
				s.scheduleNewHead(c, c.Head(node))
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
	quietTicks := min(s.nextArrival, s.stretchEnd-1) - s.now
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
	s.BeginAttempts(s.senders, s.stepEnd)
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
	ready := &c.ReadyAt[head.Node()]
	switch {
	case c.tossesCoins, c.FollowsProtocol():
		s.backOff(c, head, 0, true)
	case len(s.senders) == 0:
		*ready = max(*ready, s.idleSlots)
		s.putOnWheel(head, *ready)
	case *ready > s.idleSlots:
		s.putOnWheel(head, *ready)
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
		s.backOff(c, head, int64(c.Spec.Backoff.Wait), true)
	case busy || c.Spec.Backoff.Window > 0:
		s.backOff(c, head, 0, busy)
	}
}

// backOff draws a wait that starts after a number of silent steps. A node with a window does so even if it is not busy.
func (s *sensing) backOff(c *class, head wheel.Packet, silent int64, busy bool) {
	wait, drawn := c.Backoff.TryRetryWait(head.Failures())
	switch {
	case drawn:
	case c.FollowsProtocol():
		wait = c.WholeProtocolWait(head, s.stepEnd)
	default:
		wait = c.Backoff.RetryWait(head)
	}
	ready := &c.ReadyAt[head.Node()]
	if c.tossesCoins {
		*ready = s.steps + silent
		s.coins.push(*ready+wait, head)
		return
	}
	*ready = s.idleSlots + silent + wait
	if busy {
		s.putOnWheel(head, *ready)
	}
}

// Start implements nodes.Schedule.
func (s *sensing) Start(head wheel.Packet, stagger *backoff.Stagger, shareLeft float64) {
	c := s.classes[head.Class()]
	if stagger == nil {
		s.backOff(c, head, 0, true)
		return
	}
	wait := int64(min(wheel.Never/2, shareLeft*stagger.Steps(int(head.Failures()))))
	if c.tossesCoins {
		s.coins.push(wait, head)
	} else {
		c.ReadyAt[head.Node()] = wait
		s.putOnWheel(head, wait)
	}
}

// Resume implements nodes.Schedule.
func (s *sensing) Resume(head wheel.Packet, timing record.Timing) {
	c := s.classes[head.Class()]
	switch {
	case timing.Sending:
		s.senders = append(s.senders, head)
	case c.tossesCoins:
		s.backOff(c, head, timing.ReadyIn, true)
	default:
		s.putOnWheel(head, timing.ReadyIn)
	}
}

// EachHead implements nodes.Schedule. It keeps the order of the senders.
func (s *sensing) EachHead(see func(wheel.Packet, record.Timing)) {
	s.windows.Each(func(head wheel.Packet) {
		see(head, record.Timing{ReadyIn: s.readyAt(head) - s.idleSlots})
	})
	s.coins.each(func(_ int64, head wheel.Packet) {
		see(head, record.Timing{ReadyIn: max(0, s.readyAt(head)-s.steps)})
	})
	for _, head := range s.senders {
		see(head, record.Timing{Sending: true})
	}
}

// IdleWait implements nodes.Schedule.
func (s *sensing) IdleWait(node wheel.Packet) int64 {
	if s.ClassOf(node).Spec.Backoff.Window == 0 {
		return 0
	}
	return max(0, s.readyAt(node)-s.idleSlots)
}

// readyAt returns the ReadyAt of a packet's node.
func (s *sensing) readyAt(packet wheel.Packet) int64 { return s.ClassOf(packet).ReadyAt[packet.Node()] }

func (s *sensing) saveAttempts(saved *record.Saved) {
	saved.StepLeft = s.stepEnd - s.now
	saved.Failed = s.failed
}

func (s *sensing) restoreAttempts(saved record.Saved) {
	s.stepEnd = saved.StepLeft
	s.failed = saved.Failed
}

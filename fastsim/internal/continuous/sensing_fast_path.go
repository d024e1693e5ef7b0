package continuous

import "github.com/alohabench/alohabench/fastsim/internal/wheel"

// maxSortedHeads is the most heads that the fast path keeps in a sorted list. For more, the wheel is quicker.
const maxSortedHeads = 16

// suitsFastPath reports whether runFastPath can serve the stretch, and is likely to last.
func (s *sensing) suitsFastPath() bool {
	spec := &s.classes[0].Spec
	// A wait that reached past the wheel's ring would make the wheel hand back one slot's heads in another order than
	// the sorted list does.
	windowsFitRing := spec.Backoff.Window > 0 && 2*spec.SlowestAttemptSlots()/(1+spec.LongestAttempt) < wheel.Span
	fewArrivalsInStep := spec.Traffic.Load*spec.LongestAttempt < maxSortedHeads
	allowed := s.allowsFastPath() && len(s.classes) == 1
	return allowed && windowsFitRing && fewArrivalsInStep && s.receiver.HearsLoneSenders()
}

// sortedHeads stands for the wheel. It has heads keyed by the idleSlots at which each is sent, with the earliest last.
// Its first entry is a sentinel that is never due.
type sortedHeads []entry[wheel.Packet]

// with inserts a head, so that it is taken after those that have the same key.
func (h sortedHeads) with(head wheel.Packet, ready int64) sortedHeads {
	at := len(h)
	h = append(h, entry[wheel.Packet]{})
	for ; h[at-1].key <= ready; at-- {
		h[at] = h[at-1]
	}
	h[at] = entry[wheel.Packet]{key: ready, value: head}
	return h
}

// runFastPath stands for the loop of run, and makes exactly the same draws. It starts at the end of a step that leaves
// the wheel empty, and goes on until the stretch has done its work or many nodes contend.
//
// In a network that is not saturated, most packets find their node empty, meet a few others at most, and leave at their
// first attempt. The fast path settles those with no wheel.
func (s *sensing) runFastPath() {
	e := s.Engine
	c := s.classes[0]
	s.fastPathMemory = append(s.fastPathMemory[:0], entry[wheel.Packet]{key: never})
	waiting := s.fastPathMemory
	for ; e.workLeft > 1 && len(waiting) <= maxSortedHeads; s.fastPathSteps++ {
		// This stands for beginIdleSlots and beginBusyStep.
		quietSlots := (min(e.nextArrival, e.stretchEnd-1) - e.now) >> tickBits
		slots := min(waiting[len(waiting)-1].key-s.idleSlots, quietSlots+1)
		s.idleSlots += slots
		s.stepEnd = e.now + slots<<tickBits
		if slots <= quietSlots {
			if last := len(waiting) - 1; waiting[last-1].key != s.idleSlots {
				s.senders = append(s.senders, waiting[last].value)
				s.failed = 0
				s.stepEnd += c.successTicks
				waiting = waiting[:last]
			} else {
				waiting = s.beginCollision(waiting)
			}
		}

		// This stands for takeArrival, admit and scheduleNewHead.
		for e.nextArrival < min(s.stepEnd, e.stretchEnd) {
			node := c.Feed.Node()
			c.Feed.Take(1)
			e.now = e.nextArrival
			e.nextArrival = c.Feed.Tick()
			if c.IsBusy(node) {
				e.admit(c, node)
				continue
			}
			c.Wake(node, e.now)
			head := c.Head(node)
			e.workLeft--
			ready := &c.ReadyAt[node]
			if len(s.senders) == 0 || *ready > s.idleSlots {
				*ready = max(*ready, s.idleSlots)
			} else {
				*ready = s.idleSlots + c.Backoff.RetryWait(head)
			}
			waiting = waiting.with(head, *ready)
		}
		if s.stepEnd >= e.stretchEnd {
			break
		}

		// This stands for endAttempt.
		e.now = s.stepEnd
		if len(s.senders) == 1 {
			next, _ := c.EndAttempt(s.senders[0], true, e.now)
			ready := s.idleSlots + c.Backoff.RetryWait(next)
			c.ReadyAt[next.Node()] = ready
			e.workLeft--
			if c.Packets[next.Node()] == 1 {
				c.Empty(next.Node(), e.now)
			} else {
				c.Dequeue(next.Node(), e.now)
				waiting = waiting.with(next, ready)
			}
		} else if len(s.senders) > 0 {
			waiting = s.endCollision(waiting)
		}
		s.senders = s.senders[:0]
	}

	// Hand the waiting heads back to the wheel, the earliest first.
	s.windows.Rewind()
	s.wheelOffset = s.idleSlots
	s.fastPathMemory = waiting
	for at := len(waiting) - 1; at > 0; at-- {
		s.putOnWheel(waiting[at].value, waiting[at].key)
	}
}

// beginCollision stands for beginBusyStep, when several of the waiting heads are due. It returns the other heads.
func (s *sensing) beginCollision(waiting sortedHeads) sortedHeads {
	for ; waiting[len(waiting)-1].key == s.idleSlots; waiting = waiting[:len(waiting)-1] {
		s.senders = append(s.senders, waiting[len(waiting)-1].value)
	}
	s.decideBusyStep()
	return waiting
}

// endCollision stands for endAttempt on each of several senders. It adds the heads of their nodes to those waiting.
func (s *sensing) endCollision(waiting sortedHeads) sortedHeads {
	c := s.classes[0]
	for i, sent := range s.senders {
		head, busy, left := s.settle(c, sent, i >= s.failed)
		ready := s.idleSlots + c.Backoff.RetryWait(head)
		if !left {
			ready += int64(c.Spec.Backoff.Wait)
		}
		c.ReadyAt[head.Node()] = ready
		if busy {
			waiting = waiting.with(head, ready)
		}
	}
	return waiting
}

package continuous

import "github.com/alohabench/alohabench/fastsim/internal/wheel"

// maxSortedHeads is the most heads that the fast path keeps in a sorted list. For more, the wheel is quicker.
const maxSortedHeads = 16

// suitsFastPath reports whether runFastPath can serve the stretch, and is likely to last.
func (s *sensing) suitsFastPath() bool {
	spec := &s.classes[0].spec
	// A wait that reached past the wheel's ring would make the wheel hand back one slot's heads in another order than
	// the sorted list does.
	windowsFitRing := spec.Backoff.Window > 0 && 2*spec.SlowestAttemptSlots()/(1+spec.LongestAttempt) < wheel.Span
	fewArrivalsInStep := spec.Traffic.Load*spec.LongestAttempt < maxSortedHeads
	allowed := s.allowsFastPath() && s.hasOnePoissonClass()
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
// first attempt. The fast path settles those with no wheel and no call.
func (s *sensing) runFastPath() {
	e := s.Engine
	c := s.classes[0]
	s.fastPathMemory = append(s.fastPathMemory[:0], entry[wheel.Packet]{key: never})
	waiting := s.fastPathMemory
	for ; e.workLeft > 1 && len(waiting) <= maxSortedHeads; s.fastPathSteps++ {
		// This stands for beginIdleSlots and beginBusyStep.
		quietSlots := (min(e.arrivals.leastKey(), e.stretchEnd-1) - e.now) >> tickBits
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

		// This stands for takeArrival, enqueue and scheduleNewHead.
		for e.arrivals.leastKey() < min(s.stepEnd, e.stretchEnd) {
			index := e.takePoissonArrival(c)
			node := &e.nodes[index]
			if node.packets > 0 {
				e.enqueue(c, index)
				continue
			}
			e.enqueueAtIdleNode(c, node)
			if len(s.senders) == 0 || node.ready > s.idleSlots {
				node.ready = max(node.ready, s.idleSlots)
			} else {
				node.ready = s.idleSlots + c.sensingBackoff.RetryWait(0)
			}
			waiting = waiting.with(wheel.NewPacket(index, 0), node.ready)
		}
		if s.stepEnd >= e.stretchEnd {
			break
		}

		// This stands for endAttempt.
		e.now = s.stepEnd
		if len(s.senders) == 1 {
			index := s.senders[0].Owner()
			node := &e.nodes[index]
			c.Stretch.Attempts++
			c.Stretch.Successes++
			c.Delays.Add(e.stamp()-node.headArrival, 1)
			e.recordAccessDelay(c, index)
			node.ready = s.idleSlots + c.sensingBackoff.RetryWait(0)
			if node.packets == 1 {
				e.dequeueOnlyPacket(c, node)
			} else {
				e.dequeue(c, index)
				waiting = waiting.with(wheel.NewPacket(index, 0), node.ready)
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
		node := &s.nodes[head.Owner()]
		node.ready = s.idleSlots + c.sensingBackoff.RetryWait(failuresOf(head))
		if !left {
			node.ready += int64(c.spec.Backoff.Wait)
		}
		if busy {
			waiting = waiting.with(head, node.ready)
		}
	}
	return waiting
}

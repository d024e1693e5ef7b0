package continuous

import "github.com/alohabench/alohabench/fastsim/internal/wheel"

// longestLine is how many heads glide keeps in order. The wheel is quicker for more.
const longestLine = 16

// canGlide reports whether glide suits a stretch. No wait may reach past the wheel's ring, which would hand
// back the heads of one slot in another order than a line does.
func (s *sensing) canGlide() bool {
	c := s.classes[0]
	windows := c.spec.Backoff.Window > 0 && 2*c.spec.LongestStay()/(1+c.spec.Longest) < wheel.Span
	return s.mayGlide() && windows && c.spec.Traffic.Load*c.spec.Longest < longestLine && s.receiver.HearsAllAlone()
}

// line has heads by the idle slot in which they are sent, with the next one last. Its first entry is never due.
type line []entry[wheel.Packet]

func (l line) with(head wheel.Packet, ready int64) line {
	at := len(l)
	for l = append(l, entry[wheel.Packet]{}); l[at-1].key <= ready; at-- {
		l[at] = l[at-1]
	}
	l[at] = entry[wheel.Packet]{ready, head}
	return l
}

// glide stands for run, from the end of a step that leaves the wheel empty until the stretch has done its work or
// many nodes contend, and makes the very draws that run would. In a cell that is not saturated, most packets find their
// node empty, meet a few others at most, and leave at their first attempt. It settles those with no wheel and no call.
func (s *sensing) glide() {
	e, c := s.Engine, s.classes[0]
	s.line = append(s.line[:0], entry[wheel.Packet]{key: never})
	due, next := s.line, &e.arrivals.near[0].key
	for ; e.work > 1 && len(due) <= longestLine; s.glided++ {
		quiet := (min(*next, e.limit-1) - e.now) >> tickBits
		slots := min(due[len(due)-1].key-s.idleSlots, quiet+1)
		if s.idleSlots, s.ends = s.idleSlots+slots, e.now+slots<<tickBits; slots <= quiet {
			if last := len(due) - 1; due[last-1].key != s.idleSlots {
				s.senders, s.failed, s.ends, due = append(s.senders, due[last].value), 0, s.ends+c.success, due[:last]
			} else {
				due = s.collideFrom(due)
			}
		}
		for *next < min(s.ends, e.limit) {
			station := e.takeArrival(c, next)
			node := &e.stations[station]
			if node.packets > 0 {
				e.join(c, station)
				continue
			}
			if e.countWoken(c, node); len(s.senders) == 0 || node.ready > s.idleSlots {
				node.ready = max(node.ready, s.idleSlots)
			} else {
				node.ready = s.idleSlots + c.rule.Retry(0)
			}
			due = due.with(wheel.NewPacket(station, 0), node.ready)
		}
		if s.ends >= e.limit {
			break
		}
		if e.now = s.ends; len(s.senders) == 1 {
			station := s.senders[0].Owner()
			node := &e.stations[station]
			c.Stretch.Attempts, c.Stretch.Successes = c.Stretch.Attempts+1, c.Stretch.Successes+1
			c.Delays.Add(e.stamp()-node.since, 1)
			if node.ready = s.idleSlots + c.rule.Retry(0); node.packets == 1 {
				e.countIdle(c, node)
			} else {
				e.leave(c, station)
				due = due.with(wheel.NewPacket(station, 0), node.ready)
			}
		} else if len(s.senders) > 0 {
			due = s.endInto(due)
		}
		s.senders = s.senders[:0]
	}
	s.windows.Rewind()
	s.lag, s.line = s.idleSlots, due
	for at := len(due) - 1; at > 0; at-- {
		s.countDown(due[at].value, due[at].key)
	}
}

// collideFrom stands for begin, where several heads are due.
func (s *sensing) collideFrom(due line) line {
	for ; due[len(due)-1].key == s.idleSlots; due = due[:len(due)-1] {
		s.senders = append(s.senders, due[len(due)-1].value)
	}
	s.decide()
	return due
}

// endInto stands for end, with each sender of a step.
func (s *sensing) endInto(due line) line {
	c := s.classes[0]
	for i, sent := range s.senders {
		head, busy, left := s.settle(c, sent, i >= s.failed)
		node := &s.stations[head.Owner()]
		if node.ready = s.idleSlots + c.rule.Retry(failuresOf(head)); !left {
			node.ready += int64(c.spec.Backoff.Wait)
		}
		if busy {
			due = due.with(head, node.ready)
		}
	}
	return due
}

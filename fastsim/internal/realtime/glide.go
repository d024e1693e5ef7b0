package realtime

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// longestLine is how many heads glide keeps in order. The wheel is quicker for more.
const longestLine = 16

// canGlide reports whether glide suits a stretch. The load must rule out a gap of an epoch between arrivals, and no
// wait may reach past the wheel's ring, which would hand back the heads of one slot in another order than a line does.
func (s *sensing) canGlide() bool {
	c := s.classes[0]
	random := c.spec.Traffic.Arrivals == model.Random && c.spec.Traffic.Load > 1e-6 && c.spec.Traffic.Load*c.spec.Longest < longestLine
	windows := c.spec.Backoff.Window > 0 && 2*c.spec.LongestStay()/(1+c.spec.Longest) < wheel.Span
	return random && windows && !s.plods && s.Classes == nil && c.Delays != nil && c.Watch == nil && s.receiver.HearsAllAlone() && s.low == math.MinInt64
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
			due = s.beginFrom(due)
		}
		for *next < min(s.ends, e.limit) {
			if c.source.taken == drawnAhead {
				e.drawAhead(c)
			}
			this := &c.source.coming[c.source.taken]
			e.now, *next, c.source.taken = *next, *next+this.ticks, c.source.taken+1
			node := &e.stations[this.station]
			if node.packets > 0 {
				e.join(c, this.station)
				continue
			}
			since := float64(e.now - e.opened)
			c.Stretch.Arrivals, c.busy, e.work = c.Stretch.Arrivals+1, c.busy+1, e.work-1
			c.addedTicks, c.busyTicks = c.addedTicks-since, c.busyTicks-since
			if node.packets, node.since = 1, e.stamp(); len(s.senders) == 0 || node.ready > s.idleSlots {
				node.ready = max(node.ready, s.idleSlots)
			} else {
				node.ready = s.idleSlots + c.rule.Retry(0)
			}
			due = due.with(wheel.NewPacket(this.station, 0), node.ready)
		}
		if s.ends >= e.limit {
			break
		}
		if e.now = s.ends; len(s.senders) == 1 && e.stations[s.senders[0].Owner()].packets == 1 {
			node, since := &e.stations[s.senders[0].Owner()], float64(e.now-e.opened)
			c.Stretch.Attempts, c.Stretch.Successes, c.busy, e.work = c.Stretch.Attempts+1, c.Stretch.Successes+1, c.busy-1, e.work-1
			c.addedTicks, c.busyTicks = c.addedTicks+since, c.busyTicks+since
			c.Delays.Add(e.stamp()-node.since, 1)
			node.packets, node.ready = 0, s.idleSlots+c.rule.Retry(0)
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

// beginFrom stands for begin.
func (s *sensing) beginFrom(due line) line {
	for ; due[len(due)-1].key == s.idleSlots; due = due[:len(due)-1] {
		s.senders = append(s.senders, due[len(due)-1].value)
	}
	if len(s.senders) == 1 {
		s.failed, s.ends = 0, s.ends+s.classes[0].success
	} else {
		s.decide()
	}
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

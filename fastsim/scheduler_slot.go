package fastsim

import "github.com/alohabench/alohabench/fastsim/internal/wheel"

// step passes the slots in which nothing happens, and simulates the next, in the model's order.
func (s *scheduler) step() {
	t := &s.stretch
	quiet := s.due.Skip(min(t.limit-t.slots, s.slotOf.divide(s.nextArrival)))
	s.nextArrival -= quiet * int64(s.config.Nodes)
	s.count(quiet)
	if t.slots += quiet; t.slots == t.limit {
		return
	}
	if s.followed {
		s.receiveFollowed()
	} else {
		s.receive()
	}
	s.count(1)
	if first := s.due.Take(); first != wheel.None || s.fresh > 0 {
		s.contend(first)
	}
	t.slots++
}

// sweep visits every slot of a stretch that nothing follows. If most have an event, that is
// quicker than to look for the next. It makes the very draws that steps would.
func (s *scheduler) sweep() {
	nodes := int64(s.config.Nodes)
	for t := &s.stretch; !t.over(); t.slots++ {
		if s.nextArrival < nodes {
			s.receive()
		} else {
			s.nextArrival -= nodes
		}
		t.busySlots += s.busy
		t.addedSlots += t.added()
		first, turned := s.due.TakeUnmarked()
		if turned {
			s.due.Turn()
		}
		if first != wheel.None || s.fresh > 0 {
			s.contend(first)
		}
	}
}

// count adds slots that are spent in the present state.
func (s *scheduler) count(slots int64) {
	s.stretch.busySlots += slots * s.busy
	s.stretch.addedSlots += slots * s.stretch.added()
	if s.followed {
		s.noteSlots(slots)
	}
}

// receive delivers the slot's arrivals. Stations wake after the last, or a later arrival
// could find one of them busy.
func (s *scheduler) receive() {
	nodes, fresh := int64(s.config.Nodes), int64(0)
	for ; s.nextArrival < nodes; s.nextArrival += 1 + s.arrivalGaps.Next() {
		s.stretch.arrivals++
		switch id := int32(s.nextArrival + 1); {
		case id <= s.used && s.all[id].packets > 0:
			s.enqueue(id)
		case s.lasting:
			s.claim(id)
			s.wake(id)
		default:
			fresh++
		}
	}
	s.nextArrival -= nodes
	if s.sendsAtOnce {
		s.fresh, s.busy = fresh, s.busy+fresh
		return
	}
	for range fresh {
		s.wake(s.take())
	}
}

func (s *scheduler) enqueue(id int32) {
	node := &s.all[id]
	if s.followed {
		s.noteQueueing(*node)
	}
	if node.packets > s.room {
		s.overflow()
		return
	}
	s.stamp(s.stretch.slots, nameOf(id), node.packets)
	node.packets++
}

func (s *scheduler) wake(id int32) {
	s.seat(id)
	s.book(id, 0, 0)
}

// seat gives an idle station a packet that has just come.
func (s *scheduler) seat(id int32) {
	if s.all[id] = (station{packets: 1}); s.delays != nil {
		s.since[id] = s.now()
	}
}

// book draws the wait of a head that has had some collisions. Its backoff begins some
// slots after the wheel's present one.
func (s *scheduler) book(id, collisions int32, after int64) {
	phase := int(min(collisions, s.cutoff))
	if phase >= len(s.backoffs.table) {
		if s.backoffs.reach(phase); phase > maxPhase {
			s.failTooDeep(maxPhase)
		}
	} else if window := s.backoffs.table[phase].window; window > 1 && after+window <= wheel.Span && !s.followed {
		// The usual draw from a window needs no call.
		if wait, ok := s.backoffs.words.TryBelow(uint32(window)); ok {
			s.due.BookNear(id, after+wait)
			return
		}
	}
	s.bookDrawn(id, after, s.backoffs.draw(&s.backoffs.table[phase], 0))
}

func (s *scheduler) bookDrawn(id int32, after, wait int64) {
	if s.followed {
		s.noteBooking(id, after, wait)
	}
	s.due.Book(id, after+wait)
}

// contend settles a list of attempts. Taking it moved the wheel on, so what they book
// counts from the next slot.
func (s *scheduler) contend(first int32) {
	switch {
	case s.channels != nil:
		s.contendForChannels(first)
	case s.due.After(first) == wheel.None:
		s.succeed(first)
	default:
		s.stretch.collisions++
		for id := first; id != wheel.None; {
			following := s.due.After(id)
			s.collide(id)
			id = following
		}
	}
}

func (s *scheduler) contendForChannels(first int32) {
	t, d := &s.stretch, s.channels.deal(s.due, first, s.fresh)
	if s.followed && s.controls != nil {
		s.controls.dealt(s.now(), s.all, d)
	}
	t.collisions, t.attempts, t.successes = t.collisions+d.collisions, t.attempts+d.freshWon, t.successes+d.freshWon
	if s.busy, s.fresh = s.busy-s.fresh, 0; s.delays != nil {
		s.delays.record(1, d.freshWon)
	}
	for _, id := range d.winners {
		s.succeed(id)
	}
	for _, id := range d.losers {
		s.collide(id)
	}
	for range d.freshLost {
		id := s.take()
		s.seat(id)
		s.collide(id)
	}
}

func (s *scheduler) succeed(id int32) {
	s.stretch.attempts++
	s.stretch.successes++
	if s.followed {
		s.noteAttempt(id, true)
	}
	if s.delays != nil {
		s.delays.record(s.now()-s.since[id]+1, 1)
	}
	s.release(id)
}

func (s *scheduler) collide(id int32) {
	s.stretch.attempts++
	if s.followed {
		s.noteAttempt(id, false)
	}
	node := &s.all[id]
	if node.collisions = min(node.collisions+1, s.mostCounted); node.collisions == s.exhausted {
		s.stretch.losses++
		s.release(id)
		return
	}
	s.book(id, node.collisions, int64(s.config.Wait))
}

// release takes the head packet from a station.
func (s *scheduler) release(id int32) {
	node := &s.all[id]
	switch {
	case s.config.Start.Saturated:
		s.stretch.arrivals++
	case node.packets == 1:
		s.rest(id)
		return
	default:
		if node.packets--; s.delays != nil {
			s.since[id] = s.delays.nextHead(nameOf(id), node.packets, s.since[id], s.now())
		}
	}
	node.collisions = 0
	s.book(id, 0, 0)
}

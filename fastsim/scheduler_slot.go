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
	if first := s.due.Take(); first != wheel.None {
		s.contend(first)
	}
	t.slots++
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
	nodes, fresh := int64(s.config.Nodes), 0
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
	s.all[id] = station{packets: 1}
	if s.since != nil {
		s.since[id] = s.now()
	}
	s.book(id, 0, 0)
}

// book draws the wait of a head that has had some collisions. Its backoff begins some
// slots after the wheel's present one.
func (s *scheduler) book(id, collisions int32, after int64) {
	phase := int(min(collisions, s.cutoff))
	if phase >= len(s.backoffs.table) {
		if s.backoffs.reach(phase); phase > maxPhase {
			s.failTooDeep(maxPhase)
		}
	}
	wait := s.backoffs.draw(&s.backoffs.table[phase], 0)
	if s.followed {
		s.noteBooking(id, after, wait)
	}
	s.due.Book(id, after+wait)
}

// contend settles a list of attempts. Taking it moved the wheel on, so what they book
// counts from the next slot.
func (s *scheduler) contend(first int32) {
	switch {
	case s.due.After(first) == wheel.None:
		s.succeed(first)
	case s.channels != nil:
		s.contendForChannels(first)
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
	winners, losers, collisions := s.channels.deal(s.due, first)
	s.stretch.collisions += collisions
	if s.followed && s.controls != nil {
		s.controls.dealt(s.all, winners, losers)
	}
	for _, id := range winners {
		s.succeed(id)
	}
	for _, id := range losers {
		s.collide(id)
	}
}

func (s *scheduler) succeed(id int32) {
	s.stretch.attempts++
	s.stretch.successes++
	if s.followed {
		s.noteAttempt(id, true)
	}
	if s.since != nil {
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
		if node.packets--; s.since != nil {
			s.since[id] = s.delays.nextHead(nameOf(id), node.packets, s.since[id], s.now())
		}
	}
	node.collisions = 0
	s.book(id, 0, 0)
}

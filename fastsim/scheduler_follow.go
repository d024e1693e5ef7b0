package fastsim

// The scheduler reports its events here, while the run is followed.

// noteSlots reports slots that are spent in the present state, after their arrivals.
func (s *scheduler) noteSlots(slots int64) {
	for phase, nodes := range s.inPhase {
		s.watch.in(phase).BusySlots += float64(nodes * slots)
	}
}

// receiveFollowed is receive, with a report of how many arrivals came.
func (s *scheduler) receiveFollowed() {
	before, due := s.stretch.arrivals, s.due.Occupied(0, 1)
	if s.receive(); s.controls != nil {
		s.controls.received(s.stretch.arrivals-before, due)
	}
}

// noteArrivals reports how many packets are about to come in a slot.
func (s *scheduler) noteArrivals(packets int64) {
	if s.controls != nil {
		s.controls.received(packets, s.due.Occupied(0, 1))
	}
}

// noteQueueing reports an arrival at a busy station, before it is let in or refused.
func (s *scheduler) noteQueueing(node station) {
	if s.controls != nil {
		s.controls.queued(s.now(), node)
	}
}

// noteBooking reports a wait that has been drawn, and is not yet on the wheel.
func (s *scheduler) noteBooking(id int32, after, wait int64) {
	if s.begun != nil {
		s.begun[id] = s.due.Now() + after
	}
	if s.config.Observe.Phases {
		s.moveAmongPhases(s.all[id], 1)
	}
	if s.controls != nil {
		s.controls.booked(s.now(), s.due, s.all[id], after, wait)
	}
}

// noteAttempt reports an attempt, before its outcome changes the station.
func (s *scheduler) noteAttempt(id int32, succeeded bool) {
	node := s.all[id]
	if s.controls != nil {
		s.controls.attempted(s.now(), node)
	}
	if s.watch == nil {
		return
	}
	if s.config.Observe.Phases {
		s.moveAmongPhases(node, -1)
	}
	if s.watch.attempted(int(node.collisions), 1); succeeded {
		s.watch.succeeded(nameOf(id), int(node.collisions))
	}
}

func (s *scheduler) moveAmongPhases(node station, change int64) {
	if node.packets == 0 {
		return
	}
	phase := int(min(node.collisions, s.cutoff))
	for len(s.inPhase) <= phase {
		s.inPhase = append(s.inPhase, 0)
	}
	s.inPhase[phase] += change
}

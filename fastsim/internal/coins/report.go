package coins

// Some listeners need to hear of each event: the records of delays, and the census, which counts the events that the
// control variates are made of. Every loop that can serve them reports its events through this file.
// A slot here is a slot of the stretch, and behind is the number of packets behind the node's head.

// reportsEvents reports whether anything needs to hear of events.
func (e *Engine) reportsEvents() bool {
	return e.Delays != nil || e.census != nil || e.AccessDelays != nil
}

// reportArrival reports the packet that the node at a position has just accepted.
func (e *Engine) reportArrival(position int) {
	behind := e.queues[position]
	if behind > 0 {
		phase := 0
		if e.census != nil { // Only the census needs the phase, which takes a search.
			phase = e.phaseAt(position)
		}
		e.reportQueueing(e.Stretch.Slots, e.idAt(position), phase, behind)
		return
	}
	if e.Delays != nil {
		e.headArrivals[position] = e.Now()
	}
	if e.census != nil {
		e.census.record(e.Stretch.Slots, queueingEvent, 0, 0)
	}
}

// reportQueueing reports a packet that has joined a busy node, and that is counted in behind.
func (e *Engine) reportQueueing(slot int64, id uint32, phase int, behind uint32) {
	e.arrivals.stamp(&e.Log, e.Clock+slot, id, behind)
	if e.census != nil {
		e.census.record(slot, queueingEvent, phase, behind)
	}
}

// reportCollision reports that the node at a position is about to go one phase deeper.
func (e *Engine) reportCollision(position, phase int) {
	if e.census != nil {
		e.census.record(e.Stretch.Slots, collisionEvent, phase, e.queues[position])
	}
}

// reportDepartureAt reports that the head at a position is about to leave. The run must be one that reportsEvents.
func (e *Engine) reportDepartureAt(slot int64, position, phase int, delivered bool) {
	if e.AccessDelays != nil {
		e.reportAccessDelay(slot, position)
	}
	switch {
	case e.Delays != nil:
		e.reportDeparture(slot, e.idAt(position), &e.headArrivals[position], phase, e.queues[position], delivered)
	case e.census != nil:
		e.census.record(slot, departureKind(delivered), phase, e.queues[position])
	}
}

// reportAccessDelay records the access delay of the head at a position, which is about to leave.
func (e *Engine) reportAccessDelay(slot int64, position int) {
	var arrival int64 // A saturated node has no arrivals.
	if e.headArrivals != nil {
		arrival = e.headArrivals[position]
	}
	e.AccessDelays.Depart(arrival, &e.lastDepartures[position], e.Clock+slot+1)
}

// reportDeparture reports that a node's head is about to leave. If packets are timed, it also replaces *headArrival
// with the slot in which the node's next packet arrived.
func (e *Engine) reportDeparture(slot int64, id uint32, headArrival *int64, phase int, behind uint32, delivered bool) {
	if e.Delays != nil {
		now := e.Clock + slot
		if delivered {
			e.Delays.Add(now-*headArrival+1, 1)
		}
		if behind > 0 {
			*headArrival = e.arrivals.ArrivalTimes.NextHead(id, behind, *headArrival, now+1)
		}
	}
	if e.census != nil {
		e.census.record(slot, departureKind(delivered), phase, behind)
	}
}

func departureKind(delivered bool) eventKind {
	if delivered {
		return successEvent
	}
	return dropEvent
}

// reportImmediateSuccesses reports packets that succeeded in the slot of their arrival. They leave every node as it
// was, so the census need not hear of them.
func (e *Engine) reportImmediateSuccesses(packets int64) {
	if e.Delays != nil {
		e.Delays.Add(1, packets)
	}
	if e.AccessDelays != nil {
		e.AccessDelays.Add(1, packets)
	}
}

// observeBeforeArrivals tells the observer that a number of slots began in the present state. They count as above the
// threshold if the attempts that the state leads one to expect exceed it.
func (e *Engine) observeBeforeArrivals(slots int64) {
	if e.spec.Observe.Threshold == 0 {
		return
	}
	idleShare := float64(len(e.queues)-e.busyNodes()) / float64(len(e.queues))
	expectedAttempts := float64(idleShare * e.spec.Traffic.Load * e.phases[0].send)
	for i := 0; e.phases[i].end > 0; i++ {
		expectedAttempts += float64(float64(e.nodesIn(i)) * e.phases[i].send)
	}
	if expectedAttempts > e.spec.Observe.Threshold {
		e.Observer.SlotsAbove += slots
	}
}

// observeAfterArrivals tells the observer that the nodes contended for a number of slots in the present state.
func (e *Engine) observeAfterArrivals(slots int64) {
	if !e.spec.Observe.Phases {
		return
	}
	for i := 0; e.phases[i].end > 0; i++ {
		e.Observer.Phase(i).BusySlots += float64(int64(e.nodesIn(i)) * slots)
	}
}

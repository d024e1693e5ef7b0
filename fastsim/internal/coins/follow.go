package coins

// Timed delays and the controls follow each node's packets. Every method that can
// serve them reports its events here, by slot of the stretch, with the node's name
// and the packets behind its head.

// noteArrival reports the packet that has just come to a position.
func (e *Engine) noteArrival(position int) {
	behind := e.queue[position]
	if behind > 0 {
		phase := 0
		if e.classes != nil {
			phase = e.phaseAt(position)
		}
		e.noteQueued(e.Stretch.Slots, e.nameAt(position), phase, behind)
		return
	}
	if e.Delays != nil {
		e.since[position] = e.Now()
	}
	if e.classes != nil {
		e.classes.note(e.Stretch.Slots, queueing, 0, 0)
	}
}

func (e *Engine) noteQueued(slot int64, name uint32, phase int, behind uint32) {
	e.arrivals.Stamp(&e.Log, e.Clock+slot, name, behind)
	if e.classes != nil {
		e.classes.note(slot, queueing, phase, behind)
	}
}

// noteCollision reports that the node at a position is about to go one phase deeper.
func (e *Engine) noteCollision(position, phase int) {
	if e.classes != nil {
		e.classes.note(e.Stretch.Slots, collision, phase, e.queue[position])
	}
}

// noteRelease reports that the head packet at a position is about to go.
func (e *Engine) noteRelease(slot int64, position, phase int, succeeded bool) {
	if e.Delays == nil {
		e.classes.note(slot, departure(succeeded), phase, e.queue[position])
		return
	}
	e.noteDeparture(slot, e.nameAt(position), &e.since[position], phase, e.queue[position], succeeded)
}

// noteDeparture moves since, the arrival slot of the node's head, on to its next packet.
func (e *Engine) noteDeparture(slot int64, name uint32, since *int64, phase int, behind uint32, succeeded bool) {
	if now := e.Clock + slot; e.Delays != nil {
		if succeeded {
			e.Delays.Add(now-*since+1, 1)
		}
		if behind > 0 {
			*since = e.arrivals.Ages.NextHead(name, behind, *since, now)
		}
	}
	if e.classes != nil {
		e.classes.note(slot, departure(succeeded), phase, behind)
	}
}

func departure(succeeded bool) eventKind {
	if succeeded {
		return success
	}
	return drop
}

// noteAtOnce reports packets that succeeded in the slot of their arrival. They leave
// every node as it was.
func (e *Engine) noteAtOnce(packets int64) {
	if e.Delays != nil {
		e.Delays.Add(1, packets)
	}
}

// follows reports whether anything wants the events.
func (e *Engine) follows() bool { return e.Delays != nil || e.classes != nil }

// watchBeforeArrivals tells the observer that a number of slots began in the present state.
func (e *Engine) watchBeforeArrivals(slots int64) {
	if e.spec.Observe.Threshold == 0 {
		return
	}
	idleShare := float64(len(e.queue)-e.busy()) / float64(len(e.queue))
	expected := float64(idleShare * e.spec.Traffic.Load * e.phases[0].send)
	for i := 0; e.phases[i].end > 0; i++ {
		expected += float64(float64(e.size(i)) * e.phases[i].send)
	}
	if expected > e.spec.Observe.Threshold {
		e.Watch.SlotsAbove += slots
	}
}

// watchAfterArrivals tells it that a number of slots were contended in that state.
func (e *Engine) watchAfterArrivals(slots int64) {
	for i := 0; e.spec.Observe.Phases && e.phases[i].end > 0; i++ {
		e.Watch.In(i).BusySlots += float64(int64(e.size(i)) * slots)
	}
}

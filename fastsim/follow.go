package fastsim

// Timed delays and the controls follow each node's packets. Every method that can
// serve them reports its events here, by slot of the stretch, with the node's name
// and the packets behind its head.

// noteArrival reports the packet that has just come to a position.
func (e *engine) noteArrival(position int) {
	behind := e.queue[position]
	if behind > 0 {
		phase := 0
		if e.classes != nil {
			phase = e.phaseAt(position)
		}
		e.noteQueued(e.stretch.slots, e.nameAt(position), phase, behind)
		return
	}
	if e.delays != nil {
		e.since[position] = e.now()
	}
	if e.classes != nil {
		e.classes.woke(e.stretch.slots)
	}
}

func (e *engine) noteQueued(slot int64, name uint32, phase int, behind uint32) {
	e.stamp(slot, name, behind)
	if e.classes != nil {
		e.classes.queued(slot, phase, behind)
	}
}

// noteCollision reports that the node at a position is about to go one phase deeper.
func (e *engine) noteCollision(position, phase int) {
	if e.classes != nil {
		e.classes.collided(e.stretch.slots, phase, e.queue[position], false)
	}
}

// noteRelease reports that the head packet at a position is about to go.
func (e *engine) noteRelease(slot int64, position, phase int, succeeded bool) {
	if e.delays == nil {
		e.classes.departed(slot, phase, e.queue[position], succeeded)
		return
	}
	e.noteDeparture(slot, e.nameAt(position), &e.since[position], phase, e.queue[position], succeeded)
}

// noteDeparture moves since, the arrival slot of the node's head, on to its next packet.
func (e *engine) noteDeparture(slot int64, name uint32, since *int64, phase int, behind uint32, succeeded bool) {
	if now := e.clock + slot; e.delays != nil {
		if succeeded {
			e.delays.record(now-*since+1, 1)
		}
		if behind > 0 {
			*since = e.delays.nextHead(name, behind, *since, now)
		}
	}
	if e.classes != nil {
		e.classes.departed(slot, phase, behind, succeeded)
	}
}

// noteAtOnce reports packets that succeeded in the slot of their arrival. They leave
// every node as it was.
func (e *engine) noteAtOnce(packets int64) {
	if e.delays != nil {
		e.delays.record(1, packets)
	}
}

// follows reports whether anything wants the events.
func (e *engine) follows() bool { return e.delays != nil || e.classes != nil }

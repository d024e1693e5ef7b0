package fastsim

// certain returns the number of nodes that send without a draw: those in phase
// 0, when q0 is 1.
func (e *engine) certain() int {
	if e.phases[0].width != 0 {
		return 0
	}
	return e.size(0)
}

// slot simulates one slot, in the model's order.
func (e *engine) slot() {
	s := &e.stretch
	if e.watch != nil {
		e.watch.beforeArrivals(&e.nodes, 1)
	}
	e.receive()
	s.busySlots += int64(e.busy())
	s.addedSlots += s.added()
	if e.watch != nil {
		e.watch.afterArrivals(&e.nodes, 1)
	}
	e.contend()
	if e.final < 0 {
		e.dropExhausted()
	}
	s.slots++
}

// receive delivers the slot's arrivals.
func (e *engine) receive() {
	count, wasBusy := int64(len(e.queue)), e.busy()
	for ; e.nextArrival < count; e.nextArrival += 1 + e.arrivalGaps.Next() {
		e.stretch.arrivals++
		position := int(e.nextArrival)
		switch {
		case position >= wasBusy:
			position = e.wake(position)
		case e.queue[position] == e.room:
			e.overflow()
			continue
		default:
			e.queue[position]++
		}
		if e.follows() {
			e.noteArrival(position)
		}
	}
	e.nextArrival -= count
}

// contend finds the slot's senders, from phase 0 down, and settles the outcome.
// The first sender is held back until a second one shows it to have collided.
func (e *engine) contend() {
	certain := e.certain()
	senders := certain
	first, firstPhase := e.busy()-1, 0

	// The walk is in phase i, which began the slot at position start, and has
	// yet to pass the nodes from low to high. ahead is the rest of the line.
	hit, ahead := e.nextSender, e.line
	i, start := 0, e.phases[1].end
	low, high := start, e.busy()
	for hit < ahead {
		width := e.phases[i].width
		if cells := int64(high-low) * width; hit >= cells {
			hit, ahead, high = hit-cells, ahead-cells, start
			i = e.nextPhase(i, high)
			start = e.phases[i+1].end
			low = start
			continue
		}
		passed, cell := hit/width, hit%width
		position := low + int(passed)
		low, ahead = position+1, ahead-(passed+1)*width
		hit = e.senderGaps.Next()
		if cell == e.phases[i].partial && e.rare.Uniform() >= e.phases[i].edge {
			continue
		}

		senders++
		if e.watch != nil {
			e.watch.attempted(i, 1)
		}
		if senders == 1 {
			first, firstPhase = position, i
			continue
		}
		if senders == 2 && certain == 0 && firstPhase != e.final {
			e.noteCollision(first, firstPhase)
			e.deepen(first, firstPhase)
		}
		if i == e.final {
			// Who else sends can change nothing now, so only their number is drawn.
			e.stretch.unexamined += int64(high - low)
			ahead = 0
			break
		}
		e.noteCollision(position, i)
		e.deepen(position, i)
	}
	e.nextSender = hit - ahead
	e.stretch.attempts += int64(senders)
	e.stretch.collisions -= less(1, int64(senders))
	if e.watch != nil {
		e.watch.attempted(0, int64(certain))
	}

	switch {
	case senders == 1:
		e.stretch.successes++
		if e.watch != nil {
			e.watch.succeeded(e.nameAt(first), firstPhase)
		}
		e.release(first, firstPhase, true)
	case certain > 0:
		for position := e.phases[1].end; e.classes != nil && position < e.busy(); position++ {
			e.noteCollision(position, 0)
		}
		e.phases[1].end += certain
		e.line += int64(certain) * e.phases[1].width
	}
}

// nextPhase returns the phase to search after i, where the nodes not yet
// searched end at position high. With q near 1 most deep phases are empty, so
// there it bisects instead of stepping.
func (e *engine) nextPhase(i, high int) int {
	if i >= 32 && e.phases[i+2].end == high {
		return e.phaseAt(high - 1)
	}
	return i + 1
}

// release takes the head packet from a node in phase i.
func (e *engine) release(position, i int, succeeded bool) {
	if e.follows() {
		e.noteRelease(e.stretch.slots, position, i, succeeded)
	}
	position = e.surface(position, i)
	switch {
	case e.config.Start.Saturated:
		e.stretch.arrivals++
	case e.queue[position] > 0:
		e.queue[position]--
	default:
		e.rest(position)
	}
}

// dropExhausted discards the packets that collided their way past the last phase.
func (e *engine) dropExhausted() {
	beyond := len(e.phases) - 1
	for e.phases[beyond].end > 0 {
		if beyond != e.exhausted {
			e.failTooDeep(beyond - 1)
			return
		}
		e.stretch.losses++
		e.release(0, beyond, false)
	}
}

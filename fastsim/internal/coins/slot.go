package coins

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
)

// certain returns the number of nodes that send without a draw: those in phase
// 0, when q0 is 1.
func (e *Engine) certain() int {
	if e.phases[0].width != 0 {
		return 0
	}
	return e.size(0)
}

// slot simulates one slot, in the model's order.
func (e *Engine) slot() {
	s := &e.Stretch
	if e.Watch != nil {
		e.watchBeforeArrivals(1)
	}
	e.receive()
	s.BusySlots += int64(e.busy())
	s.AddedSlots += s.Added()
	if e.Watch != nil {
		e.watchAfterArrivals(1)
	}
	e.contend()
	if e.final < 0 {
		e.dropExhausted()
	}
	s.Slots++
}

// receive delivers the slot's arrivals.
func (e *Engine) receive() {
	count, wasBusy := int64(len(e.queue)), e.busy()
	for ; e.arrivals.NextCell < count; e.arrivals.NextCell += 1 + e.arrivals.Gaps.Next() {
		e.Stretch.Arrivals++
		position := int(e.arrivals.NextCell)
		switch {
		case position >= wasBusy:
			position = e.wake(position)
		case e.queue[position] == e.arrivals.Room:
			e.arrivals.Overflow(&e.Log)
			continue
		default:
			e.queue[position]++
		}
		if e.follows() {
			e.noteArrival(position)
		}
	}
	e.arrivals.NextCell -= count
}

// contend finds the slot's senders, from phase 0 down, and settles the outcome.
// The first sender is held back until a second one shows it to have collided.
func (e *Engine) contend() {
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
		if e.Watch != nil {
			e.Watch.Attempted(i, 1)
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
			e.unexamined += int64(high - low)
			ahead = 0
			break
		}
		e.noteCollision(position, i)
		e.deepen(position, i)
	}
	e.nextSender = hit - ahead
	e.Stretch.Attempts += int64(senders)
	e.Stretch.Collisions -= variate.Less(1, int64(senders))
	if e.Watch != nil {
		e.Watch.Attempted(0, int64(certain))
	}

	switch {
	case senders == 1:
		e.Stretch.Successes++
		if e.Watch != nil {
			e.Watch.Succeeded(e.nameAt(first), firstPhase)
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
func (e *Engine) nextPhase(i, high int) int {
	if i >= 32 && e.phases[i+2].end == high {
		return e.phaseAt(high - 1)
	}
	return i + 1
}

// release takes the head packet from a node in phase i.
func (e *Engine) release(position, i int, succeeded bool) {
	if e.follows() {
		e.noteRelease(e.Stretch.Slots, position, i, succeeded)
	}
	position = e.surface(position, i)
	switch {
	case e.spec.IsSaturated():
		e.Stretch.Arrivals++
	case e.queue[position] > 0:
		e.queue[position]--
	default:
		e.rest(position)
	}
}

// dropExhausted discards the packets that collided their way past the last phase.
func (e *Engine) dropExhausted() {
	beyond := len(e.phases) - 1
	for e.phases[beyond].end > 0 {
		if beyond != e.exhausted {
			e.Fail(record.TooDeep, int64(beyond-1))
			return
		}
		e.Stretch.Losses++
		e.release(0, beyond, false)
	}
}

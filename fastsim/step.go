package fastsim

// With cutoff 1 a collision has a single effect: afterwards every busy node is
// in phase 1. A slot is then simple enough to compute with masks. When events
// are frequent that beats skipping to them, whose branches no processor can
// predict. Both ways sample the process that engine.slot spells out.

// suitsStepping reports whether the stretch just closed was busy enough to step
// through the next one, and no queue could overflow in it.
func (e *engine) suitsStepping() bool {
	s := &e.stretch
	return e.inbox != nil && 3*s.attempts > s.slots &&
		e.config.Load <= maxSteppedLoad && e.backlog < int64(e.room)/2
}

const (
	blockSlots     = 1024
	maxSteppedLoad = 2
)

// inbox holds a block's arrivals. They do not depend on the state, so they are
// drawn ahead. Their cells count from the idle end of the nodes, which lets a
// zero stand for a slot with none.
type inbox struct {
	slots [blockSlots]slotArrivals
	cells []int32
}

type slotArrivals struct {
	reach int32 // the last arrival's cell, plus one
	end   int32 // where the slot's arrivals end in inbox.cells
	count int64
}

func newInbox() *inbox {
	return &inbox{cells: make([]int32, 0, 2*maxSteppedLoad*blockSlots)}
}

// stepBlock simulates the next block of slots one by one.
func (e *engine) stepBlock() {
	s := &e.stretch
	block := e.fillInbox(min(blockSlots, s.limit-s.slots))
	for len(block) > 0 {
		if e.senderGaps.at > lastGap-2 {
			e.senderGaps.refill()
			e.senderGaps.at = 0
		}
		block = e.step(block)
	}
}

// fillInbox draws the arrivals of the coming slots, and counts each packet as
// staying to the end of them.
func (e *engine) fillInbox(slots int64) []slotArrivals {
	block, cells := e.inbox.slots[:slots], e.inbox.cells[:0]
	clear(block)
	count, cell := int64(len(e.queue)), e.nextArrival
	var stays int64
	for ; cell < slots*count; cell += 1 + e.arrivalGaps.next() {
		slot := e.slotOf.divide(cell)
		within := int32(cell - slot*count)
		cells = append(cells, within)
		arrivals := &block[slot]
		arrivals.reach, arrivals.end = within+1, int32(len(cells))
		arrivals.count++
		stays += slots - slot
	}
	e.nextArrival, e.inbox.cells = cell-slots*count, cells

	s := &e.stretch
	s.addedSlots += slots*s.added() + stays
	s.arrivals += int64(len(cells))
	s.slots += slots
	return block
}

// less returns all ones if a < b, and otherwise zero. Subtracting such a mask
// adds one where it is set.
func less(a, b int64) int64 { return (a - b) >> 63 }

// step simulates slots until the batch of sender gaps runs low, and returns the rest.
func (e *engine) step(block []slotArrivals) []slotArrivals {
	s, queue := &e.stretch, e.queue
	busy, waiting := int64(e.busy()), e.line // waiting nodes are those in phase 1
	hit, at := e.nextSender, e.senderGaps.at
	var refill uint32
	if e.config.Start.Saturated {
		refill = 1
	}

	var successes int64
	slot := 0
	for ; slot < len(block) && at <= lastGap-2; slot++ {
		arrivals := &block[slot]
		if int64(arrivals.reach)+busy > int64(len(queue)) {
			busy -= e.enqueue(arrivals, busy)
		}
		busy += arrivals.count
		s.busySlots += busy
		s.addedSlots -= successes

		// Two waiting senders already collide, so the walk stops at the second.
		second := hit + 1 + int64(e.senderGaps.ready[at+1])
		oneWaiting, twoWaiting := less(hit, waiting), less(second, waiting)
		senders := busy - waiting - oneWaiting - twoWaiting
		s.attempts += senders
		s.unexamined += (waiting - second - 1) & twoWaiting

		// Without a success both positions are 0, and the swap does nothing.
		success := less(senders^1, 1)
		last := (busy - 1) & success
		winner := last + (hit-last)&oneWaiting&success
		behind := queue[winner]
		queue[winner], queue[last] = queue[last], behind

		hit += (second-hit)&oneWaiting - waiting
		hit += (int64(e.senderGaps.ready[at+2]) - hit) & twoWaiting
		at -= uint8(oneWaiting + twoWaiting)
		successes -= success
		busy += success
		waiting = busy
		if (behind|refill)&uint32(success) != 0 {
			// The winner stays, in phase 0, with its follow-up packet.
			busy++
			queue[last] = behind + refill - 1
			s.arrivals += int64(refill)
			s.addedSlots += int64(refill) * int64(len(block)-slot-1)
		}
	}

	s.successes += successes
	s.addedSlots -= successes * int64(len(block)-slot)
	e.phases[0].end, e.phases[1].end, e.line = int(busy), int(waiting), waiting
	e.nextSender, e.senderGaps.at = hit, at
	return block[slot:]
}

// enqueue delivers those of a slot's arrivals that find a busy node, and counts them.
func (e *engine) enqueue(arrivals *slotArrivals, busy int64) (queued int64) {
	for _, cell := range e.inbox.cells[int64(arrivals.end)-arrivals.count : arrivals.end] {
		if position := len(e.queue) - 1 - int(cell); int64(position) < busy {
			e.queue[position]++
			queued++
		}
	}
	return queued
}

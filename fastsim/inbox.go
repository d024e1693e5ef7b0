package fastsim

const (
	blockSlots     = 1024
	maxSteppedLoad = 2
)

// inbox holds the arrivals of a block of slots, for the methods that step through
// every slot. Arrivals do not depend on the state, so they are drawn ahead. Their
// cells count from the idle end of the nodes, which lets a zero stand for a slot
// with none.
type inbox struct {
	slots [blockSlots]slotArrivals
	cells []int32
	stays int64 // packet-slots, if every arrival stayed to the end of the block
}

type slotArrivals struct {
	reach int32 // the last arrival's cell, plus one
	end   int32 // where the slot's arrivals end in inbox.cells
	count int64
}

func newInbox() *inbox {
	return &inbox{cells: make([]int32, 0, 2*maxSteppedLoad*blockSlots)}
}

func (b *inbox) cellsOf(arrivals *slotArrivals) []int32 {
	return b.cells[int64(arrivals.end)-arrivals.count : arrivals.end]
}

// fillInbox draws the arrivals of the coming slots.
func (e *engine) fillInbox(slots int64) []slotArrivals {
	inbox, gaps, slotOf := e.inbox, &e.arrivalGaps, e.slotOf
	clear(inbox.slots[:slots])
	cells, count, cell := inbox.cells[:0], int64(len(e.queue)), e.nextArrival
	var slotsBefore int64
	at := gaps.At // kept out of memory, where each step would wait for the last one's store
	for horizon := slots * count; cell < horizon; cell += 1 + int64(gaps.Ready[at]) {
		slot := slotOf.divide(cell)
		within := int32(cell - slot*count)
		cells = append(cells, within)
		arrivals := &inbox.slots[slot]
		arrivals.reach, arrivals.end = within+1, int32(len(cells))
		arrivals.count++
		slotsBefore += slot
		if at++; at == 0 {
			gaps.Refill()
		}
	}
	gaps.At = at
	e.nextArrival, inbox.cells, inbox.stays = cell-slots*count, cells, slots*int64(len(cells))-slotsBefore
	return inbox.slots[:slots]
}

// blockTally is what stepping through a block adds to its arrivals.
type blockTally struct {
	successes int64
	losses    int64
	departed  int64 // packet-slots that those took off the inbox's stays
}

// countBlock adds the block in the inbox to the stretch.
func (e *engine) countBlock(slots int64, tally blockTally) {
	s := &e.stretch
	s.addedSlots += slots*s.added() + e.inbox.stays
	s.arrivals += int64(len(e.inbox.cells))
	s.successes += tally.successes
	s.losses += tally.losses
	s.slots += slots
	if e.config.Start.Saturated {
		s.arrivals += tally.successes + tally.losses
	} else {
		s.addedSlots -= tally.departed
	}
}

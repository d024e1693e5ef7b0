package coins

const (
	// blockSlots is the most slots whose arrivals are drawn ahead.
	blockSlots = 1024
	// mostBlockLoad is the highest load at which that pays.
	mostBlockLoad = 2
)

// inbox holds the arrivals of a block of slots, for the loops that step through
// every slot. Arrivals do not depend on the state, so they are drawn ahead. Their cells
// count from the idle end of the nodes, which lets a zero stand for a slot with none.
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

func newInbox() *inbox { return &inbox{cells: make([]int32, 0, 2*mostBlockLoad*blockSlots)} }

func (b *inbox) cellsOf(arrivals *slotArrivals) []int32 {
	return b.cells[int64(arrivals.end)-arrivals.count : arrivals.end]
}

// fillInbox draws the arrivals of the coming slots.
func (e *Engine) fillInbox(slots int64) []slotArrivals {
	inbox, r := e.inbox, &e.arrivals
	gaps, slotOf := &r.Gaps, r.SlotOf
	clear(inbox.slots[:slots])
	cells, count, cell := inbox.cells[:0], r.Nodes, r.NextCell
	var slotsBefore int64
	at := gaps.At // kept out of memory, where each step would wait for the last one's store
	for horizon := slots * count; cell < horizon; cell += 1 + int64(gaps.Ready[at]) {
		slot := slotOf.Divide(cell)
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
	r.NextCell, inbox.cells, inbox.stays = cell-slots*count, cells, slots*int64(len(cells))-slotsBefore
	return inbox.slots[:slots]
}

// blockTally is what stepping through a block adds to its arrivals.
type blockTally struct {
	successes int64
	losses    int64
	departed  int64 // packet-slots that those took off the inbox's stays
}

// countBlock adds the block in the inbox to the stretch.
func (e *Engine) countBlock(slots int64, tally blockTally) {
	s := &e.Stretch
	s.AddedSlots += slots*s.Added() + e.inbox.stays
	s.Arrivals += int64(len(e.inbox.cells))
	s.Successes += tally.successes
	s.Losses += tally.losses
	s.Slots += slots
	if e.spec.IsSaturated() {
		s.Arrivals += tally.successes + tally.losses
	} else {
		s.AddedSlots -= tally.departed
	}
}

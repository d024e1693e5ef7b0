package coins

const (
	// blockSlots is the most slots whose arrivals are drawn ahead.
	blockSlots = 1024
	// maxBlockLoad is the highest load, in packets per slot, at which drawing ahead pays.
	maxBlockLoad = 2
)

// arrivalBlock holds the arrivals of a block of slots, for the fast paths that visit every slot. Arrivals do not depend
// on the state, so they can be drawn ahead.
//
// Here cells count from the idle end of the nodes: cell c is the position len(queues)−1−c. So a slot's last arrival is
// the one nearest to the busy nodes, and a zero slotArrivals can stand for a slot with none.
type arrivalBlock struct {
	slots       [blockSlots]slotArrivals
	cells       []int32 // of all the arrivals, each within its slot
	packetSlots int64   // as they would be if every arrival stayed to the end of the block
}

// slotArrivals describes the arrivals of one slot.
type slotArrivals struct {
	// reach is the last arrival's cell, plus one. Some arrival finds a busy node if reach exceeds the idle nodes.
	reach int32
	end   int32 // the index in arrivalBlock.cells after the slot's last arrival
	count int64
}

func newArrivalBlock() *arrivalBlock {
	return &arrivalBlock{cells: make([]int32, 0, 2*maxBlockLoad*blockSlots)}
}

// cellsOf returns the cells of one slot's arrivals.
func (b *arrivalBlock) cellsOf(arrivals *slotArrivals) []int32 {
	return b.cells[int64(arrivals.end)-arrivals.count : arrivals.end]
}

// drawBlock draws the arrivals of the next slots, at most blockSlots of them, and returns them by slot.
func (e *Engine) drawBlock(slots int64) []slotArrivals {
	block := e.block
	source := &e.arrivals
	gaps := &source.Gaps
	slotOf := source.SlotOf
	clear(block.slots[:slots])
	cells := block.cells[:0]
	nodes := source.Nodes
	cell := source.NextCell
	var sumOfSlots int64
	gapIndex := gaps.Index // In memory, each step would have to wait for the store of the step before.
	for endCell := slots * nodes; cell < endCell; cell += 1 + int64(gaps.Batch[gapIndex]) {
		slot := slotOf.Divide(cell)
		cellInSlot := int32(cell - slot*nodes)
		cells = append(cells, cellInSlot)
		arrivals := &block.slots[slot]
		arrivals.reach = cellInSlot + 1
		arrivals.end = int32(len(cells))
		arrivals.count++
		sumOfSlots += slot
		gapIndex++
		if gapIndex == 0 {
			gaps.Refill()
		}
	}
	gaps.Index = gapIndex
	source.NextCell = cell - slots*nodes
	block.cells = cells
	block.packetSlots = slots*int64(len(cells)) - sumOfSlots
	return block.slots[:slots]
}

// departures counts the packets that left during a block.
type departures struct {
	successes int64
	losses    int64
	// slotsGone sums, over those packets, the slots of the block in which they were no longer there.
	slotsGone int64
}

// countBlock adds a block of slots to the stretch, with the arrivals that were drawn last and the given departures.
func (e *Engine) countBlock(slots int64, left departures) {
	stretch := &e.Stretch
	stretch.AddedSlots += slots*stretch.Added() + e.block.packetSlots
	stretch.Arrivals += int64(len(e.block.cells))
	stretch.Successes += left.successes
	stretch.Losses += left.losses
	stretch.Slots += slots
	if e.spec.IsSaturated() {
		stretch.Arrivals += left.successes + left.losses // A new packet replaces each that leaves.
	} else {
		stretch.AddedSlots -= left.slotsGone
	}
}

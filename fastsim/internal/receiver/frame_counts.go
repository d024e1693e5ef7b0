package receiver

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
)

const (
	// A round is decided by counts if it has at most smallSparsity places for each copy, as that is then the quicker
	// way. If it has over fewPlaces, it may have only largeSparsity places for each, which bounds the memory.
	smallSparsity = 32
	fewPlaces     = 1 << 16
	largeSparsity = 4
)

// suitsCounting reports whether a round has so few places that a pass over all of them costs no more than its copies.
func suitsCounting(places, copies int) bool {
	return places <= min(smallSparsity*copies, max(fewPlaces, largeSparsity*copies))
}

// placeCounter is the memory of [Frame.decideByCounts].
type placeCounter struct {
	// cells is by place. The low half of a cell counts the copies in the place, and the high half sums the indexes of
	// their senders. So if one copy is left, the high half names its sender.
	cells []uint64
	// queue has the senders that have been decoded, and after them those that have just been found alone in a place.
	queue []uint32
}

// cellOf returns what one copy of a sender adds to a cell.
func cellOf(sender uint32) uint64 { return uint64(sender)<<32 | 1 }

// decideByCounts stands for passDecoder.decode, for a receiver that decodes exactly the copies that are alone. It needs
// no list of the copies in a place, and has no branch on what a place holds.
func (f *Frame) decideByCounts(places int) {
	f.countedRounds++
	c := &f.counter
	c.cells = zeroed(c.cells, places)
	c.queue = resized(c.queue, len(f.senders)+min(places, len(f.places))+1)
	c.add(f.places, f.owners)
	idle, lone := c.findLoneSenders()
	shared := places - idle - lone

	heardAtOnce := c.keepUnheard(0, lone, f.Heard)
	heard, collided := heardAtOnce, shared
	if hasSpareCopies := len(f.places) > len(f.senders); hasSpareCopies {
		heard, collided = f.removeHeard(heardAtOnce)
	}

	f.Outcome = record.Outcome{
		Idle:       idle,
		Heard:      heard,
		Collided:   collided,
		Collisions: shared,
		Missed:     lone - heardAtOnce,
		Captured:   heard - heardAtOnce,
	}
	f.Length = record.Duration{Slots: int64(f.slots)}
	if f.settings.Channels == 1 {
		f.Length = record.Duration{Slots: int64(idle)}.Plus(int64(lone), f.successTicks[0])
		f.Length = f.Length.Plus(int64(shared), f.failureTicks[0])
	}
}

// removeHeard removes the copies of the senders that the first pass has heard, and with cancellation goes on to the
// later passes. It returns all the senders that are heard, and the places that are left with a copy.
func (f *Frame) removeHeard(heardAtOnce int) (heard, collided int) {
	c := &f.counter
	heard = heardAtOnce
	for removed := 0; heard < len(f.senders); {
		if removed == heard {
			return heard, c.countOccupied()
		}
		found := c.remove(removed, heard, f.firstCopies, f.places)
		removed = heard
		if f.cancels {
			heard = c.keepUnheard(heard, found, f.Heard)
		}
	}
	return heard, 0
}

// add puts each copy in the cell of its place.
//
//go:noinline
func (c *placeCounter) add(places, owners []uint32) {
	cells := c.cells
	for i, owner := range owners[:len(places)] {
		cells[places[i]] += cellOf(owner)
	}
}

// findLoneSenders counts the places with no copy and those with one. It lists the senders of the latter in the queue.
//
//go:noinline
func (c *placeCounter) findLoneSenders() (idle, lone int) {
	queue := c.queue
	for _, cell := range c.cells {
		queue[lone] = uint32(cell >> 32)
		lone += variate.OneIf(uint32(cell) == 1)
		idle += variate.OneIf(uint32(cell) == 0)
	}
	return idle, lone
}

// keepUnheard marks the senders of queue[from:to] as heard. It keeps in the queue, once each, those that had not been
// heard before, and returns the index after the last of them.
//
//go:noinline
func (c *placeCounter) keepUnheard(from, to int, heard []uint8) (end int) {
	queue := c.queue
	end = from
	for _, sender := range queue[from:to] {
		queue[end] = sender
		end += 1 - int(heard[sender])
		heard[sender] = 1
	}
	return end
}

// remove takes every copy of the senders in queue[from:to] out of its cell. It lists after them each sender whose copy
// is left alone by that, and returns the index after the last one.
//
//go:noinline
func (c *placeCounter) remove(from, to int, firstCopies, places []uint32) (end int) {
	cells, queue := c.cells, c.queue
	end = to
	for _, sender := range queue[from:to] {
		for _, place := range places[firstCopies[sender]:firstCopies[sender+1]] {
			cell := cells[place] - cellOf(sender)
			cells[place] = cell
			queue[end] = uint32(cell >> 32)
			end += variate.OneIf(uint32(cell) == 1)
		}
	}
	return end
}

// countOccupied returns the places that still hold a copy.
func (c *placeCounter) countOccupied() (occupied int) {
	for _, cell := range c.cells {
		occupied += variate.OneIf(cell != 0)
	}
	return occupied
}

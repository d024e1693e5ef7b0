package wheel

import "math/bits"

// CountOccupied counts the slots in [from, to) in which some packet is due. The range must lie within the ring, and
// packets that are still in a bucket are left out.
func (w *Wheel) CountOccupied(from, to int64) (slots int) {
	for slot, end := uint64(from), uint64(to); slot < end; slot += 64 - slot%64 {
		word := w.occupied[slot%Span/64] >> (slot % 64)
		slots += bits.OnesCount64(word & (1<<min(end-slot, 64) - 1))
	}
	return slots
}

// Each calls see for every scheduled packet, in no order of time.
func (w *Wheel) Each(see func(Packet)) {
	seeEvery := func(stride int) func([]Packet) {
		return func(packets []Packet) {
			for i := 0; i < len(packets); i += stride {
				see(packets[i])
			}
		}
	}
	for word, occupied := range &w.occupied {
		for ; occupied != 0; occupied &= occupied - 1 {
			index := 64*word + bits.TrailingZeros64(occupied)
			cell := &w.ring[index]
			size := uint(w.sizes[index])
			seeEvery(1)(cell.inline[:min(inlineSize, size)])
			visit(cell.overflow, max(inlineSize, size)-inlineSize, seeEvery(1))
		}
	}
	for i := range w.buckets {
		if bucket := &w.buckets[i]; bucket.size > 0 {
			visit(bucket.first, bucket.size, seeEvery(2)) // Every second entry is a slot.
		}
	}
}

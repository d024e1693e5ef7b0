package wheel

import "math/bits"

// Occupied counts the slots in which something is due, from one up to another, within the
// ring. It leaves out the packets that are still in a bucket.
func (w *Wheel) Occupied(from, to int64) (slots int) {
	for slot, end := uint64(from), uint64(to); slot < end; slot += 64 - slot%64 {
		word := w.occupied[slot%Span/64] >> (slot % 64)
		slots += bits.OnesCount64(word & (1<<min(end-slot, 64) - 1))
	}
	return slots
}

// Each visits every packet that is booked.
func (w *Wheel) Each(see func(Packet)) {
	every := func(step int) func([]Packet) {
		return func(packets []Packet) {
			for i := 0; i < len(packets); i += step {
				see(packets[i])
			}
		}
	}
	for word, rest := range &w.occupied {
		for ; rest != 0; rest &= rest - 1 {
			at := 64*word + bits.TrailingZeros64(rest)
			c, size := &w.ring[at], uint(w.sizes[at])
			every(1)(c.first[:min(inCell, size)])
			visit(c.rest, max(inCell, size)-inCell, every(1))
		}
	}
	for i := range w.buckets {
		visit(w.buckets[i].first, w.buckets[i].size, every(2))
	}
}

// Package wheel hands back packets in the slots for which they were booked, at a cost that
// depends on neither their number nor, but for a logarithm, how far ahead that is.
package wheel

import (
	"math/bits"
	"slices"
)

const (
	spanBits = 12
	// Span is how many slots the ring covers, from the present one on.
	Span = 1 << spanBits
	// Never is the longest wait. No run lasts that long.
	Never = 1 << 61
	// inCell is how many packets a cell holds by itself, in one line of a processor's cache.
	inCell = 7
)

// Wheel has a cell for each coming slot, in a ring. A packet that is due later waits in a
// bucket, chosen by the highest bit in which its turn of the ring differs from the present
// one, and moves to a lower bucket whenever that bit of the clock changes. The zero Wheel
// is empty, at slot 0.
type Wheel struct {
	ring     [Span]cell
	sizes    [Span]uint32      // of the cells; apart from them, they stay in the nearest cache
	occupied [Span / 64]uint64 // marks the cells that are not empty
	now      int64
	buckets  [64]list // each packet is followed by its slot
	pool
}

// cell is the packets that are due in one slot.
type cell struct {
	first [inCell]Packet
	rest  *block
}

// Reset forgets every packet, and goes back to slot 0.
func (w *Wheel) Reset() {
	discard := func([]Packet) {}
	for word, rest := range &w.occupied {
		for ; rest != 0; rest &= rest - 1 {
			at := 64*word + bits.TrailingZeros64(rest)
			w.drain(w.ring[at].rest, uint(max(inCell, w.sizes[at])-inCell), discard)
			w.sizes[at] = 0
		}
	}
	for i, l := range &w.buckets {
		w.drain(l.first, l.size, discard)
		w.buckets[i].size = 0
	}
	w.now, w.occupied = 0, [Span / 64]uint64{}
}

// Rewind is Reset for a wheel that is known to be empty.
func (w *Wheel) Rewind() { w.now = 0 }

// Book makes a packet due in the present slot or a later one.
func (w *Wheel) Book(p Packet, slot int64) {
	switch at := uint64(slot) % Span; {
	case w.TryBook(p, slot):
	case slot-w.now >= Span:
		w.bookFar(p, slot)
	default:
		c, place := &w.ring[at], (w.sizes[at]-inCell)%blockSize
		if place == 0 {
			c.rest = w.before(c.rest)
		}
		c.rest.packets[place] = p
		w.sizes[at]++
	}
}

// TryBook is the usual case of Book, and is small enough to be inlined. If it is not ok, Book must be called.
func (w *Wheel) TryBook(p Packet, slot int64) (ok bool) {
	at := uint64(slot) % Span
	size := w.sizes[at]
	if ok = slot-w.now < Span && size < inCell; ok {
		w.ring[at].first[size], w.sizes[at] = p, size+1
		w.occupied[at/64] |= 1 << (at % 64)
	}
	return ok
}

// BookAll is Book for some packets, each of which gets a mark and waits from a slot on.
func (w *Wheel) BookAll(packets []Packet, mark Packet, from int64, waits []int64) {
	waits = waits[:len(packets)]
	for i := 0; i < len(packets); i++ {
		// The usual cases have a loop with no call, which keeps its variables in registers.
		for near := Span - (from - w.now); i < len(packets) && waits[i] < near; i++ {
			at := uint64(from+waits[i]) % Span
			c, size := &w.ring[at], w.sizes[at]
			if place := (size - inCell) % blockSize; size < inCell {
				c.first[size] = packets[i] | mark
				w.occupied[at/64] |= 1 << (at % 64)
			} else if place != 0 {
				c.rest.packets[place] = packets[i] | mark
			} else {
				break
			}
			w.sizes[at] = size + 1
		}
		if i < len(packets) {
			w.Book(packets[i]|mark, from+waits[i])
		}
	}
}

func (w *Wheel) bookFar(p Packet, slot int64) {
	l := &w.buckets[w.bucketOf(slot)]
	place := l.size % blockSize &^ 1
	if l.size += 2; place == 0 {
		l.first = w.before(l.first)
	}
	l.first.packets[place], l.first.packets[place+1] = p, Packet(slot)
}

func (w *Wheel) bucketOf(slot int64) int { return bits.Len64(uint64(slot^w.now) >> spanBits) }

// Take forgets the packets that are due in the present slot, and returns them in the order
// of their booking, in some memory. No more may be booked for that slot.
func (w *Wheel) Take(memory []Packet) []Packet {
	at := uint64(w.now) % Span
	c, size := &w.ring[at], uint(w.sizes[at])
	// To copy them all costs less than to ask how many there are.
	due := slices.Grow(memory[:0], inCell+int(size))
	*(*[inCell]Packet)(due[:inCell]) = c.first
	if due = due[:size]; size > inCell {
		end := len(due)
		w.drain(c.rest, size-inCell, func(packets []Packet) { end -= copy(due[end-len(packets):], packets) })
	}
	w.occupied[at/64] &^= 1 << (at % 64)
	w.sizes[at] = 0
	return due
}

// TakeFew is Take without a copy, or returns nil if they are too many for that. They are the
// caller's until the wheel moves.
func (w *Wheel) TakeFew() []Packet {
	at := uint64(w.now) % Span
	c, size := &w.ring[at], w.sizes[at]
	if size > inCell {
		return nil
	}
	w.occupied[at/64] &^= 1 << (at % 64)
	w.sizes[at] = 0
	return c.first[:size]
}

// LastInSight returns the last slot that shares a word of marks with the present one.
func (w *Wheel) LastInSight() int64 { return w.now | 63 }

// Soonest returns the first slot in sight in which something is due, or else one that is out of sight.
func (w *Wheel) Soonest() int64 {
	at := uint64(w.now) % Span
	marks := w.occupied[at/64] >> (at % 64)
	// These are its trailing zeros. The instruction that Go has for those is slow on AMD's processors.
	return w.now + int64(bits.OnesCount64(^marks&(marks-1)))
}

// SkipTo is Advance to a slot in sight, before which nothing is due.
func (w *Wheel) SkipTo(slot int64) { w.now = slot }

// Advance moves to the first slot in which something is due, or to a limit, and returns that slot.
func (w *Wheel) Advance(limit int64) int64 {
	for {
		next, wordEnd := min(limit, w.Soonest()), w.LastInSight()+1
		switch {
		case next < wordEnd:
			w.now = next
			return next
		case wordEnd%Span != 0:
			w.now = wordEnd
		case w.occupied == [Span / 64]uint64{}:
			w.turnTo(min(limit&-Span, w.earliestFar()))
		default:
			w.turnTo(wordEnd)
		}
	}
}

// earliestFar returns the start of a turn before which no packet in a bucket is due.
func (w *Wheel) earliestFar() int64 {
	for bucket := range w.buckets {
		if w.buckets[bucket].size > 0 {
			size := int64(Span) << (bucket - 1)
			return w.now&-size + size
		}
	}
	return 2 * Never
}

// turnTo moves to the first slot of a later turn of the ring. Nothing may be due before it.
func (w *Wheel) turnTo(slot int64) {
	l := &w.buckets[w.bucketOf(slot)]
	first, size := l.first, l.size
	w.now, l.size = slot, 0
	w.drain(first, size, func(pairs []Packet) {
		for ; len(pairs) >= 2; pairs = pairs[2:] {
			w.Book(pairs[0], int64(pairs[1]))
		}
	})
}

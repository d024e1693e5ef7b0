// Package wheel keeps the slot in which each of many items is next due, at a cost
// that depends on neither their number nor, but for a logarithm, how far ahead that is.
package wheel

import "math/bits"

const (
	spanBits = 12
	// Span is how many slots the ring covers, from the present one on.
	Span = 1 << spanBits
	// None ends a list of items, which count from 1.
	None int32 = 0
	// Never is the longest wait. No run lasts that long.
	Never = 1 << 61
)

// Wheel holds a list of items for each coming slot, in a ring. An item that is due later
// waits in a bucket, chosen by the highest bit in which its turn of the ring differs from
// the present one, and moves to a lower bucket whenever that bit of the clock changes.
type Wheel struct {
	now      int64
	next     []int32           // by item
	ring     [2 * Span]int32   // the second half is spare, for the zero Place
	occupied [Span / 64]uint64 // marks the slots of the ring in which something is due
	unmarked bool              // occupied is not being kept

	buckets [64]int32
	due     []int64 // by item, while it is in a bucket; nil until one is
}

// New returns an empty wheel for a number of items.
func New(items int) *Wheel { return &Wheel{next: make([]int32, max(Span, 1+items))} }

// Reset forgets every item, and goes back to slot 0.
func (w *Wheel) Reset() {
	for word, rest := range &w.occupied {
		for ; rest != 0; rest &= rest - 1 {
			w.ring[64*word+bits.TrailingZeros64(rest)] = None
		}
	}
	w.now, w.occupied, w.buckets = 0, [Span / 64]uint64{}, [64]int32{}
}

// Now returns the present slot.
func (w *Wheel) Now() int64 { return w.now }

// Book makes an item due some slots after the present one. It must not be due already.
func (w *Wheel) Book(item int32, wait int64) {
	if wait >= Span {
		w.bookFar(item, wait)
	} else {
		w.BookNear(item, wait)
	}
}

// BookNear is Book for a wait below Span. It is small enough to be inlined.
func (w *Wheel) BookNear(item int32, wait int64) {
	at := uint64(w.now+wait) % Span
	w.next[item], w.ring[at] = w.ring[at], item
	if !w.unmarked {
		w.occupied[at/64] |= 1 << (at % 64)
	}
}

func (w *Wheel) bookFar(item int32, wait int64) {
	if w.due == nil {
		w.due = make([]int64, len(w.next))
	}
	w.due[item] = w.now + min(wait, Never)
	bucket := w.bucketOf(w.due[item])
	w.next[item], w.buckets[bucket] = w.buckets[bucket], item
}

func (w *Wheel) bucketOf(slot int64) int { return bits.Len64(uint64(slot^w.now) >> spanBits) }

// Take returns the first of the items due in the present slot, and moves on to the next slot.
func (w *Wheel) Take() int32 {
	at := uint64(w.now) % Span
	w.occupied[at/64] &^= 1 << (at % 64)
	first, turned := w.TakeUnmarked()
	if turned {
		w.Turn()
	}
	return first
}

// After returns the item that follows one in the list that Take began. Ask before
// booking the item again.
func (w *Wheel) After(item int32) int32 { return w.next[item] }

// Skip passes over slots in which nothing is due, up to a number, and returns how many.
func (w *Wheel) Skip(most int64) int64 {
	start, limit := w.now, w.now+most
	for w.now < limit {
		at := uint64(w.now) % Span
		ahead := w.occupied[at/64] >> (at % 64)
		switch next := w.now + int64(64-at%64); {
		case ahead != 0:
			w.now = min(limit, w.now+int64(bits.TrailingZeros64(ahead)))
			return w.now - start
		case next > limit || next%Span != 0:
			w.now = min(limit, next)
		case w.occupied == [Span / 64]uint64{}:
			w.turnTo(min(limit&-Span, w.earliestFar()))
		default:
			w.turnTo(next)
		}
	}
	return most
}

// earliestFar returns the start of a turn before which no item in a bucket is due.
func (w *Wheel) earliestFar() int64 {
	for bucket, first := range &w.buckets {
		if first != None {
			size := int64(Span) << (bucket - 1)
			return w.now&-size + size
		}
	}
	return 2 * Never
}

// turnTo moves to the first slot of a later turn of the ring. Nothing may be due before it.
func (w *Wheel) turnTo(slot int64) {
	bucket := w.bucketOf(slot)
	item := w.buckets[bucket]
	w.now, w.buckets[bucket] = slot, None
	for item != None {
		following := w.next[item]
		w.Book(item, w.due[item]-slot)
		item = following
	}
}

// Occupied counts the slots in which something is due, of those with a wait from one
// value up to another, at most Span. It leaves out the items that are still in a bucket.
func (w *Wheel) Occupied(from, to int64) (slots int) {
	for slot, end := uint64(w.now+from), uint64(w.now+to); slot < end; slot += 64 - slot%64 {
		word := w.occupied[slot%Span/64] >> (slot % 64)
		slots += bits.OnesCount64(word & (1<<min(end-slot, 64) - 1))
	}
	return slots
}

// Count returns how many items are due at any time, by a pass over all of them.
func (w *Wheel) Count() (items int64) {
	for _, lists := range [][]int32{w.ring[:Span], w.buckets[:]} {
		for _, item := range lists {
			for ; item != None; item = w.next[item] {
				items++
			}
		}
	}
	return items
}

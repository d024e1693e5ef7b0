package wheel

import (
	"math/bits"
	"slices"
)

const (
	spanBits = 12
	// Span is the number of slots that the ring covers, from the present slot on.
	Span = 1 << spanBits
	// Never is the longest wait, in slots. No run lasts that long.
	Never = 1 << 61
	// inlineSize is the number of packets that a cell holds itself, which makes a cell fill one cache line.
	inlineSize = 7
)

// Wheel has a ring with one cell for each of the next Span slots. A packet that is due later waits in a bucket, chosen
// by the highest bit in which its turn of the ring differs from the present turn. It moves to a lower bucket, or to the
// ring, whenever that bit of the present slot changes. The zero Wheel is empty, and at slot 0.
type Wheel struct {
	ring     [Span]cell
	sizes    [Span]uint32      // the packets in each cell; kept apart from the cells, to stay in the nearest cache
	occupied [Span / 64]uint64 // a bit for each cell that is not empty
	now      int64
	buckets  [64]list // in a bucket, each packet is followed by the slot in which it is due
	pool
}

// cell holds the packets that are due in one slot.
type cell struct {
	inline   [inlineSize]Packet
	overflow *block
}

// Reset forgets every packet, and goes back to slot 0.
func (w *Wheel) Reset() {
	discard := func([]Packet) {}
	for word, occupied := range &w.occupied {
		for ; occupied != 0; occupied &= occupied - 1 {
			index := 64*word + bits.TrailingZeros64(occupied)
			overflowed := max(inlineSize, w.sizes[index]) - inlineSize
			w.drain(w.ring[index].overflow, uint(overflowed), discard)
			w.sizes[index] = 0
		}
	}
	for i := range w.buckets {
		if bucket := &w.buckets[i]; bucket.size > 0 {
			w.drain(bucket.first, bucket.size, discard)
			bucket.size = 0
		}
	}
	w.now = 0
	w.occupied = [Span / 64]uint64{}
}

// Rewind is a quicker Reset, for a wheel that is known to be empty.
func (w *Wheel) Rewind() { w.now = 0 }

// Schedule makes a packet due in a slot, which must be the present slot or a later one.
func (w *Wheel) Schedule(packet Packet, slot int64) {
	index := uint64(slot) % Span
	if w.TrySchedule(packet, slot) {
		return
	}
	if slot-w.now >= Span {
		w.addToBucket(packet, slot)
		return
	}
	cell := &w.ring[index]
	place := (w.sizes[index] - inlineSize) % blockSize
	if place == 0 {
		cell.overflow = w.prepend(cell.overflow)
	}
	cell.overflow.packets[place] = packet
	w.sizes[index]++
}

// TrySchedule is the usual case of Schedule, and is small enough to be inlined: the slot is within the ring, and its
// cell is not full. Otherwise it does nothing and returns false, and the caller must call Schedule.
func (w *Wheel) TrySchedule(packet Packet, slot int64) (ok bool) {
	index := uint64(slot) % Span
	size := w.sizes[index]
	ok = slot-w.now < Span && size < inlineSize
	if ok {
		w.ring[index].inline[size] = packet
		w.sizes[index] = size + 1
		w.occupied[index/64] |= 1 << (index % 64)
	}
	return ok
}

// ScheduleAll calls Schedule(packets[i], from+waits[i]) for each packet, but more quickly.
func (w *Wheel) ScheduleAll(packets []Packet, from int64, waits []int64) {
	waits = waits[:len(packets)]
	for i := 0; i < len(packets); i++ {
		// This inner loop takes the packets that need no bucket and no new block. It makes no call, which keeps its
		// variables in registers.
		beyondRing := Span - (from - w.now)
		for ; i < len(packets) && waits[i] < beyondRing; i++ {
			index := uint64(from+waits[i]) % Span
			cell := &w.ring[index]
			size := w.sizes[index]
			if size < inlineSize {
				cell.inline[size] = packets[i]
				w.occupied[index/64] |= 1 << (index % 64)
			} else {
				place := (size - inlineSize) % blockSize
				if place == 0 {
					break
				}
				cell.overflow.packets[place] = packets[i]
			}
			w.sizes[index] = size + 1
		}
		if i < len(packets) {
			w.Schedule(packets[i], from+waits[i])
		}
	}
}

// addToBucket schedules a packet that is due beyond the ring.
func (w *Wheel) addToBucket(packet Packet, slot int64) {
	bucket := &w.buckets[w.bucketOf(slot)]
	place := bucket.size % blockSize &^ 1 // The size is even; saying so spares a bounds check.
	bucket.size += 2
	if place == 0 {
		bucket.first = w.prepend(bucket.first)
	}
	bucket.first.packets[place] = packet
	bucket.first.packets[place+1] = Packet(slot)
}

// bucketOf returns the index of the bucket that holds the packets of a slot.
func (w *Wheel) bucketOf(slot int64) int { return bits.Len64(uint64(slot^w.now) >> spanBits) }

// Take removes the packets that are due in the present slot, and returns them in the order in which they reached the
// ring. It reuses the memory of buffer. No more packets may be scheduled for that slot afterwards.
func (w *Wheel) Take(buffer []Packet) []Packet {
	index := uint64(w.now) % Span
	cell := &w.ring[index]
	size := uint(w.sizes[index])
	// Copying the whole inline array costs less than a branch on how much of it is in use.
	due := slices.Grow(buffer[:0], inlineSize+int(size))
	*(*[inlineSize]Packet)(due[:inlineSize]) = cell.inline
	due = due[:size]
	if size > inlineSize {
		// The newest block comes first, so the result is filled from its end.
		end := len(due)
		w.drain(cell.overflow, size-inlineSize, func(packets []Packet) {
			end -= copy(due[end-len(packets):], packets)
		})
	}
	w.occupied[index/64] &^= 1 << (index % 64)
	w.sizes[index] = 0
	return due
}

// TakeFew is Take without a copy: the result is valid only until the wheel moves. If the packets are too many for one
// cell, it takes none and returns nil, and the caller must call Take.
func (w *Wheel) TakeFew() []Packet {
	index := uint64(w.now) % Span
	cell := &w.ring[index]
	size := w.sizes[index]
	if size > inlineSize {
		return nil
	}
	w.occupied[index/64] &^= 1 << (index % 64)
	w.sizes[index] = 0
	return cell.inline[:size]
}

// LastSlotOfWord returns the last slot whose bit is in the same 64-bit word of the occupancy bitmap as the present
// slot's bit. Up to that slot, NextDue and SkipTo can stand in for Advance.
func (w *Wheel) LastSlotOfWord() int64 { return w.now | 63 }

// NextDue returns the first slot up to LastSlotOfWord in which a packet is due. If there is none, it returns a slot
// after LastSlotOfWord.
func (w *Wheel) NextDue() int64 {
	index := uint64(w.now) % Span
	occupied := w.occupied[index/64] >> (index % 64)
	// This is bits.TrailingZeros64(occupied), whose instruction is slow on AMD's processors.
	return w.now + int64(bits.OnesCount64(^occupied&(occupied-1)))
}

// SkipTo moves to a slot that is not after LastSlotOfWord. No packet may be due before that slot.
func (w *Wheel) SkipTo(slot int64) { w.now = slot }

// Advance moves to the first slot in which a packet is due, or to limit if that comes first, and returns the slot.
func (w *Wheel) Advance(limit int64) int64 {
	for {
		next := min(limit, w.NextDue())
		nextWord := w.LastSlotOfWord() + 1
		switch {
		case next < nextWord:
			w.now = next
			return next
		case nextWord%Span != 0:
			w.now = nextWord
		case w.occupied == [Span / 64]uint64{}:
			// The ring is empty, so whole turns can be skipped. limit&-Span is the start of the limit's turn.
			w.beginTurn(min(limit&-Span, w.earliestBucket()))
		default:
			w.beginTurn(nextWord)
		}
	}
}

// earliestBucket returns the first slot that the lowest occupied bucket covers, which is the start of a turn.
func (w *Wheel) earliestBucket() int64 {
	for bucket := range w.buckets {
		if w.buckets[bucket].size > 0 {
			slots := int64(Span) << (bucket - 1)
			return w.now&-slots + slots
		}
	}
	return 2 * Never
}

// beginTurn moves to the first slot of a later turn of the ring, and schedules the packets of that slot's bucket
// afresh. No packet may be due before the slot.
func (w *Wheel) beginTurn(slot int64) {
	bucket := &w.buckets[w.bucketOf(slot)]
	first, size := bucket.first, bucket.size
	w.now = slot
	bucket.size = 0
	w.drain(first, size, func(pairs []Packet) {
		for ; len(pairs) >= 2; pairs = pairs[2:] {
			w.Schedule(pairs[0], int64(pairs[1]))
		}
	})
}

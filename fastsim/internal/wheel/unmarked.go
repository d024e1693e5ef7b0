package wheel

// A caller that visits every slot has no use for the marks of occupied ones. The methods
// here keep none, and are small enough to be inlined.

// Unmarked runs a function that may use them, and calls neither Skip nor Occupied.
func (w *Wheel) Unmarked(run func()) {
	w.unmarked = true
	run()
	w.unmarked, w.occupied = false, [Span / 64]uint64{}
	for at, first := range w.ring[:Span] {
		w.occupied[at/64] |= uint64(min(first, 1)) << (at % 64)
	}
}

// TakeUnmarked is Take, but leaves it to the caller to call Turn if the ring has turned.
func (w *Wheel) TakeUnmarked() (first int32, turned bool) {
	at := uint64(w.now) % Span
	first, w.ring[at] = w.ring[at], None
	w.now++
	return first, at == Span-1
}

// Turn moves into the ring the items that a new turn brings within reach.
func (w *Wheel) Turn() {
	w.now--
	w.turnTo(w.now + 1)
}

// Lists reaches the lists of a wheel whose items are all below Span, with no check of bounds.
type Lists struct {
	ring *[2 * Span]int32
	next *[Span]int32
}

// Lists returns the wheel's.
func (w *Wheel) Lists() Lists { return Lists{&w.ring, (*[Span]int32)(w.next)} }

// Place is where a slot lies in the ring. The zero Place is a spare, for booking None.
type Place uint16

// PlaceOf returns the place of a slot, which must be within the ring when it is used.
func PlaceOf(slot int64) Place { return Place(slot&(Span-1) | Span) }

// Book makes an item due.
func (l Lists) Book(item uint32, in Place) {
	at := (in ^ Span) % (2 * Span)
	l.next[item%Span], l.ring[at] = l.ring[at], int32(item)
}

// Due returns the first two of the items due in a slot.
func (l Lists) Due(slot int64) (first uint32, second int32) {
	first = uint32(l.ring[slot&(Span-1)]) % Span
	return first, l.next[first]
}

// Clear forgets the items due in a slot.
func (l Lists) Clear(slot int64) { l.ring[slot&(Span-1)] = None }

// MoveTo makes a later slot of the same turn the present one, after Lists has cleared those before.
func (w *Wheel) MoveTo(slot int64) { w.now = slot }

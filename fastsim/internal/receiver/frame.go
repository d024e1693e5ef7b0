package receiver

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Frame decides the attempts of a round, in which each sender has copies of its packet in one or more places. A place
// is one channel in one slot, and has the number slot·channels + channel. The work and the memory of a round follow its
// copies, however many places it has.
type Frame struct {
	// These describe the round that was decided last.
	Outcome record.Outcome
	Heard   []uint8         // by sender: 1 if its packet is decoded, and otherwise 0
	Length  record.Duration // with carrier sensing, its slots last as long as steps with their outcomes

	receiver *Receiver
	settings model.Receiver
	cancels  bool
	isDown   bool
	// These are by class: how long a slot lasts for a copy that is decoded at once, and for any other.
	successTicks, failureTicks []int64
	// mayCount is set if a round's outcome and length follow from which copies are alone in their places.
	mayCount bool

	slots       int
	senders     []wheel.Packet
	firstCopies []uint32 // by sender, and one more: the index of its first copy
	// These are by copy.
	owners []uint32 // the index of its sender
	places []uint32
	// lastOwners has, by the low bits of a place, the low bits of the last sender that drew such a place.
	lastOwners [1 << 10]uint16

	counter placeCounter
	passes  passDecoder
	// isListed is set if the passes have the copies of this round.
	isListed bool

	countedRounds int64 // lets a test see that decideByCounts ran
}

// NewFrame returns the receiver of a steered protocol, which has yet to be keyed.
func NewFrame(network model.Model) *Frame {
	f := &Frame{receiver: New(network), settings: network.Receiver, cancels: network.Protocol.Cancels}
	for _, class := range network.AllClasses() {
		f.successTicks = append(f.successTicks, record.FineTicks(class.Airtime))
		f.failureTicks = append(f.failureTicks, record.FineTicks(class.CollisionTime))
	}
	hearsOnlyLoneCopies := f.settings.IsPerfect() && !f.settings.SurvivesOverlap()
	placesGiveLength := network.Access == model.Slotted || network.Classes == nil // Sensing has one channel.
	f.mayCount = hearsOnlyLoneCopies && placesGiveLength
	f.passes.Frame = f
	return f
}

// Rekey starts the draws of a replication.
func (f *Frame) Rekey(seed uint64, replication int) {
	f.receiver.Rekey(seed, replication)
	f.receiver.random.Rekey(seed, replication, variate.ForChannels) // A frame has places to draw even on one channel.
}

// IsDown reports whether there is an outage.
func (f *Frame) IsDown() bool { return f.isDown }

// SetDown begins or ends an outage, during which no copy is decoded. If a round is under way, Revise must follow.
func (f *Frame) SetDown(down bool) { f.isDown = down }

// Decide draws the places of a round's copies, and decodes them. Sender i has the copies from firstCopies[i] up to
// firstCopies[i+1], which are at least one and at most the round's places. Both slices must stay as they are until the
// round has ended.
func (f *Frame) Decide(senders []wheel.Packet, firstCopies []uint32, slots int) {
	f.slots = slots
	f.senders = senders
	f.firstCopies = firstCopies
	f.Heard = zeroed(f.Heard, len(senders))
	f.isListed = false
	places := slots * f.settings.Channels
	if len(senders) == 0 {
		f.Outcome = record.Outcome{Idle: places}
		f.Length = record.Duration{Slots: int64(slots)}
		return
	}

	f.drawPlaces(uint32(places))
	if f.mayCount && !f.isDown && suitsCounting(places, len(f.places)) {
		f.decideByCounts(places)
		return
	}
	f.passes.list()
	f.passes.decode()
}

// Revise decides the round that is under way again, after an outage has begun or ended. That changes the slots that
// have yet to begin. It takes the time that the round had left, and returns the time that it has left now.
func (f *Frame) Revise(left record.Duration) record.Duration {
	if len(f.senders) == 0 {
		return left
	}
	if !f.isListed {
		// The round was decided by counts, so the receiver was up, and listing its copies draws nothing.
		f.passes.list()
		f.passes.markOutage(0, false)
		f.passes.decode()
	}
	elapsed := f.Length.Minus(left)
	_, begun := f.passes.measure(elapsed)
	f.passes.markOutage(begun, f.isDown)
	f.passes.decode()
	return f.Length.Minus(elapsed)
}

// drawPlaces gives each copy a uniform place among those that the earlier copies of its sender have left.
func (f *Frame) drawPlaces(places uint32) {
	copies := int(f.firstCopies[len(f.senders)])
	f.places = resized(f.places, copies)
	if places > 1 {
		f.receiver.random.FillBelow(f.places, places)
	} else {
		clear(f.places)
	}

	f.owners = resized(f.owners, copies)
	owners := f.owners
	if copies == len(f.senders) {
		for i := range owners {
			owners[i] = uint32(i)
		}
		return
	}

	// A loop over each sender's copies would end where no processor could predict. So the first copy of each sender is
	// marked, and one loop over all the copies counts the marks.
	clear(owners)
	for _, first := range f.firstCopies[1:len(f.senders)] {
		owners[first] = 1
	}
	for i := f.findSuspect(0, 0); i < copies; i = f.findSuspect(i+1, owners[i]) {
		place := f.redrawIfTaken(i, places)
		f.lastOwners[place%uint32(len(f.lastOwners))] = uint16(owners[i])
	}
}

// findSuspect turns the marks into owners, from the copy at an index on. The copy before that is of a given owner. It
// stops at the first copy whose sender may have drawn the same place before, and returns the index of that copy.
//
//go:noinline
func (f *Frame) findSuspect(index int, owner uint32) int {
	owners, places := f.owners, f.places[:len(f.owners)]
	for ; uint(index) < uint(len(owners)); index++ {
		owner += owners[index]
		owners[index] = owner
		last := &f.lastOwners[places[index]%uint32(len(f.lastOwners))]
		if *last == uint16(owner) {
			break
		}
		*last = uint16(owner)
	}
	return index
}

// redrawIfTaken draws the place of a copy again until no earlier copy of its sender is there, and returns that place.
func (f *Frame) redrawIfTaken(index int, places uint32) uint32 {
	earlier := f.places[f.firstCopies[f.owners[index]]:index]
	for slices.Contains(earlier, f.places[index]) {
		f.places[index] = uint32(f.receiver.random.Below(int64(places)))
	}
	return f.places[index]
}

// resized returns a slice of a given length, in the memory of an old one if that is enough. Its values are arbitrary.
func resized[T any](old []T, length int) []T {
	if length > cap(old) {
		return make([]T, length, max(length, cap(old)+cap(old)/2))
	}
	return old[:length]
}

// zeroed is resized, for a slice of zeros.
func zeroed[T any](old []T, length int) []T {
	values := resized(old, length)
	clear(values)
	return values
}

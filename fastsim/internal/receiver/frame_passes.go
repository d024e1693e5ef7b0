package receiver

import (
	"cmp"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
)

// copyFlags says what has befallen one copy.
type copyFlags uint8

const (
	// These hold for the whole round.
	missedByRamp copyFlags = 1 << iota
	hasError
	isInOutage
	// These are found by decoding.
	wasClear       // the copy has been through the stages
	wasHeardAtOnce // it passed them in the first pass
)

// passDecoder is the plain way to decide a round, which serves any receiver.
//
// Decoding goes in passes. A pass judges each place by the copies that it holds when the pass begins. A copy that is
// clear of the others for the first time goes through the stages: ramping, grants and errors. If it passes them, its
// packet is decoded. If not, it is never decoded, but still interferes. With cancellation, the copies of the decoded
// packets are then removed, and the next pass judges the places that they were in.
//
// All that is random about a copy is drawn once, by list. So decode can be run again when an outage begins or ends.
type passDecoder struct {
	*Frame

	order  []uint32 // the copies, by rising place
	starts []uint32 // by group, and one more: where it begins in order. A group is the copies of one place.
	// These are by copy.
	flags    []copyFlags
	groups   []uint32
	powers   []float64 // with capture
	requests []request // with grants

	grantsUsed []int32  // by the index of a slot among those that have a copy
	pending    []uint32 // the groups that the next pass must judge
	isPending  []bool   // by group
	cleared    []uint32 // the copies that the present pass has found clear
	placeEnds  []uint32 // memory for sorting by counting
}

// request is one copy's request for a grant.
type request struct {
	slot     uint32 // an index of grantsUsed
	priority uint64 // is random; of the copies that are clear in one pass, the least gets a grant first
}

// list groups the copies of a round by their places, and makes their draws.
func (d *passDecoder) list() {
	d.isListed = true
	d.sortByPlace()
	d.starts = resized(d.starts, len(d.order)+1)[:0]
	d.groups = resized(d.groups, len(d.order))
	for at, index := range d.order {
		if at == 0 || d.places[index] != d.places[d.order[at-1]] {
			d.starts = append(d.starts, uint32(at))
		}
		d.groups[index] = uint32(len(d.starts) - 1)
	}
	d.starts = append(d.starts, uint32(len(d.order)))

	d.drawFlags()
	d.markOutage(0, d.isDown)
	if fading := d.receiver.fading; fading != nil {
		d.powers = resized(d.powers, len(d.owners))
		for index, owner := range d.owners {
			d.powers[index] = fading.drawPower(d.senders[owner])
		}
	}
	if d.settings.Grants > 0 {
		d.drawRequests()
	}
}

// sortByPlace fills in the order. The copies of one place keep the order of their indexes.
func (d *passDecoder) sortByPlace() {
	d.order = resized(d.order, len(d.places))
	places := d.slots * d.settings.Channels
	if !suitsCounting(places, len(d.places)) {
		for index := range d.order {
			d.order[index] = uint32(index)
		}
		slices.SortFunc(d.order, func(a, b uint32) int {
			return cmp.Or(cmp.Compare(d.places[a], d.places[b]), cmp.Compare(a, b))
		})
		return
	}

	d.placeEnds = zeroed(d.placeEnds, places+1)
	for _, place := range d.places {
		d.placeEnds[place+1]++
	}
	for place := range places {
		d.placeEnds[place+1] += d.placeEnds[place]
	}
	for index, place := range d.places {
		d.order[d.placeEnds[place]] = uint32(index)
		d.placeEnds[place]++
	}
}

// drawFlags draws which copies power ramping would miss, and which have an error.
func (d *passDecoder) drawFlags() {
	d.flags = zeroed(d.flags, len(d.owners))
	if d.settings.Ramp {
		for index, owner := range d.owners {
			if d.receiver.random.Next() < rampMiss(d.senders[owner]) {
				d.flags[index] |= missedByRamp
			}
		}
	}
	if noise := d.receiver.noise; noise != nil {
		for ; noise.untilError < int64(len(d.flags)); noise.untilError += 1 + noise.gaps.Next() {
			d.flags[noise.untilError] |= hasError
		}
		noise.untilError -= int64(len(d.flags))
	}
}

// drawRequests fills in the requests.
func (d *passDecoder) drawRequests() {
	d.requests = resized(d.requests, len(d.order))
	busySlots := 0
	for at, index := range d.order {
		busySlots += variate.OneIf(at == 0 || d.slotOf(index) != d.slotOf(d.order[at-1]))
		d.requests[index] = request{slot: uint32(busySlots - 1), priority: d.receiver.random.Next()}
	}
	d.grantsUsed = resized(d.grantsUsed, busySlots)
}

// slotOf returns the slot of the round that a copy is in.
func (d *passDecoder) slotOf(index uint32) int64 { return int64(d.places[index] / d.receiver.channels) }

// markOutage says whether the receiver is down for the copies of order[from:].
func (d *passDecoder) markOutage(from int, down bool) {
	for _, index := range d.order[from:] {
		d.flags[index] &^= isInOutage
		if down {
			d.flags[index] |= isInOutage
		}
	}
}

// decode fills in the frame's Heard, Outcome and Length.
func (d *passDecoder) decode() {
	groups := len(d.starts) - 1
	clear(d.Heard)
	clear(d.grantsUsed)
	for index := range d.flags {
		d.flags[index] &^= wasClear | wasHeardAtOnce
	}

	lone := 0
	d.cleared = d.cleared[:0]
	for group := range uint32(groups) {
		lone += variate.OneIf(len(d.copiesOf(group)) == 1)
		d.findClear(group)
	}
	clearAtOnce := len(d.cleared)
	decoded := d.passStages()
	for _, index := range decoded {
		d.flags[index] |= wasHeardAtOnce
	}
	if d.cancels {
		d.isPending = zeroed(d.isPending, groups)
	}
	heardAtOnce := d.hear(decoded)
	heard := heardAtOnce
	for len(d.pending) > 0 {
		heard += d.passAgain()
	}

	d.Outcome = record.Outcome{
		Idle:       d.slots*d.settings.Channels - groups,
		Heard:      heard,
		Collided:   d.countCollided(),
		Collisions: groups - lone,
		Missed:     clearAtOnce - heardAtOnce,
		Captured:   clearAtOnce - lone + heard - heardAtOnce,
	}
	d.Length, _ = d.measure(record.Duration{Slots: math.MaxInt64})
}

// passAgain judges the places from which copies have been removed, and returns how many more packets that decodes.
func (d *passDecoder) passAgain() (heard int) {
	d.cleared = d.cleared[:0]
	for _, group := range d.pending {
		d.isPending[group] = false
		d.findClear(group)
	}
	d.pending = d.pending[:0]
	return d.hear(d.passStages())
}

func (d *passDecoder) copiesOf(group uint32) []uint32 {
	return d.order[d.starts[group]:d.starts[group+1]]
}

// isUndecoded reports whether the packet of a copy has yet to be decoded.
func (d *passDecoder) isUndecoded(index uint32) bool { return d.Heard[d.owners[index]] == 0 }

// findClear lists the copies of a group that are clear of the others for the first time. It leaves out the copies of
// decoded packets, which have been removed.
func (d *passDecoder) findClear(group uint32) {
	fading := d.receiver.fading
	left, totalPower := 0, 0.0
	for _, index := range d.copiesOf(group) {
		if d.isUndecoded(index) {
			left++
			if fading != nil {
				totalPower += d.powers[index]
			}
		}
	}
	if fading == nil && left > d.settings.Decode {
		return
	}
	for _, index := range d.copiesOf(group) {
		isDrowned := fading != nil && d.powers[index] < fading.captureRatio*(totalPower-d.powers[index])
		if d.isUndecoded(index) && d.flags[index]&wasClear == 0 && !isDrowned {
			d.flags[index] |= wasClear
			d.cleared = append(d.cleared, index)
		}
	}
}

// passStages filters the clear copies in place, and returns the copies that are decoded.
func (d *passDecoder) passStages() []uint32 {
	passed := d.dropFlagged(d.cleared, isInOutage|missedByRamp)
	if d.settings.Grants > 0 {
		passed = d.grant(passed)
	}
	return d.dropFlagged(passed, hasError)
}

// dropFlagged filters a list of copies in place, and returns the copies that have none of the given flags.
func (d *passDecoder) dropFlagged(copies []uint32, flags copyFlags) []uint32 {
	kept := 0
	for _, index := range copies {
		copies[kept] = index
		kept += variate.OneIf(d.flags[index]&flags == 0)
	}
	return copies[:kept]
}

// grant filters a list of copies in place, and returns the copies that get a grant which their slot has left.
func (d *passDecoder) grant(copies []uint32) []uint32 {
	slices.SortFunc(copies, func(a, b uint32) int {
		return cmp.Or(cmp.Compare(d.requests[a].priority, d.requests[b].priority), cmp.Compare(a, b))
	})
	granted := copies[:0]
	for _, index := range copies {
		if used := &d.grantsUsed[d.requests[index].slot]; int(*used) < d.settings.Grants {
			*used++
			granted = append(granted, index)
		}
	}
	return granted
}

// hear marks the packets of some decoded copies, and returns how many packets they are. With cancellation, the groups
// of all their copies become pending.
func (d *passDecoder) hear(decoded []uint32) (heard int) {
	for _, index := range decoded {
		if !d.isUndecoded(index) {
			continue
		}
		owner := d.owners[index]
		d.Heard[owner] = 1
		heard++
		if !d.cancels {
			continue
		}
		for _, group := range d.groups[d.firstCopies[owner]:d.firstCopies[owner+1]] {
			if !d.isPending[group] {
				d.isPending[group] = true
				d.pending = append(d.pending, group)
			}
		}
	}
	return heard
}

// countCollided returns the places that hold a copy of a packet that was not decoded.
func (d *passDecoder) countCollided() (collided int) {
	for group := range uint32(len(d.starts) - 1) {
		collided += variate.OneIf(slices.ContainsFunc(d.copiesOf(group), d.isUndecoded))
	}
	return collided
}

// measure returns the round's length, and how many copies are in slots that begin before a time of the round. An empty
// slot takes one slot of time. Any other lasts as long as its longest copy, by what the first pass made of that copy.
func (d *passDecoder) measure(before record.Duration) (length record.Duration, begun int) {
	nextSlot := int64(0)
	for at := 0; at < len(d.order); {
		slot := d.slotOf(d.order[at])
		length.Slots += slot - nextSlot
		nextSlot = slot + 1

		var longest int64
		placeAfter := uint32(nextSlot) * d.receiver.channels
		for ; at < len(d.order) && d.places[d.order[at]] < placeAfter; at++ {
			longest = max(longest, d.ticksOf(d.order[at]))
		}
		if length.Minus(before).Slots < 0 {
			begun = at
		}
		length = length.Plus(1, longest)
	}
	length.Slots += int64(d.slots) - nextSlot
	return length, begun
}

// ticksOf returns the fine ticks for which a copy keeps its slot going.
func (d *passDecoder) ticksOf(index uint32) int64 {
	class := d.senders[d.owners[index]].Class()
	if d.flags[index]&wasHeardAtOnce != 0 {
		return d.successTicks[class]
	}
	return d.failureTicks[class]
}

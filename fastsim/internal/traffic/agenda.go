package traffic

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// agenda puts arrivals in order. It keeps them by pages of some slots, and sorts a page when its
// time has come. That touches far less memory than a cell for each slot would.
type agenda struct {
	// An entry is a packet whose failures are its slot, counted from the start of its page.
	pages         wheel.Wheel
	page          []wheel.Packet // what is left of the open one, in order
	start         int64          // its first slot
	bits          uint           // a page has 2 to this many slots
	taken, sorted []wheel.Packet
	ranks         []int32 // of those taken, each within its bin
}

// A page has up to about as many arrivals as its sort has bins.
const binBits = 9

func (a *agenda) fit(load float64) {
	_, exponent := math.Frexp(load)
	a.bits = uint(min(32, max(0, binBits-exponent)))
}

func (a *agenda) reset() {
	a.pages.Reset()
	a.page = nil
}

// add takes up to timersAtOnce arrivals, by their nodes, that are after the open page. It overwrites their slots.
func (a *agenda) add(nodes []uint32, slots []int64) {
	var entries [timersAtOnce]wheel.Packet
	for i, slot := range slots {
		entries[i], slots[i] = wheel.NewPacket(nodes[i]+1, uint32(slot&(1<<(a.bits%64)-1))), slot>>(a.bits%64)
	}
	a.pages.BookAll(entries[:len(slots)], 0, 0, slots)
}

// next returns the slot of the first arrival on the open page.
func (a *agenda) next() int64 {
	if len(a.page) == 0 {
		return wheel.Never
	}
	return a.start + int64(a.page[0].Failures())
}

// turn opens the next page that has arrivals, if it ends before a slot from which more may be added.
func (a *agenda) turn(unknownFrom int64) (opened bool) {
	number := a.pages.Advance(unknownFrom >> a.bits)
	if number == unknownFrom>>a.bits {
		return false
	}
	a.taken = a.pages.Take(a.taken)
	a.sorted = slices.Grow(a.sorted[:0], len(a.taken))[:len(a.taken)]
	a.ranks = slices.Grow(a.ranks[:0], len(a.taken))[:len(a.taken)]
	var starts [1<<binBits + 1]int32
	coarse := a.bits - min(a.bits, binBits)
	for i, p := range a.taken {
		size := &starts[p.Failures()>>coarse+1]
		a.ranks[i], *size = *size, *size+1
	}
	for bin := range 1 << (a.bits - coarse) {
		starts[bin+1] += starts[bin]
	}
	// To count again here would make each load wait for the address of the store before it.
	for i, p := range a.taken {
		a.sorted[starts[p.Failures()>>coarse]+a.ranks[i]] = p
	}
	// Where a bin has several slots, it has an arrival or so, which leaves little to put right.
	for i := 1; coarse > 0 && i < len(a.sorted); i++ {
		for j := i; j > 0 && a.sorted[j] < a.sorted[j-1]; j-- {
			a.sorted[j], a.sorted[j-1] = a.sorted[j-1], a.sorted[j]
		}
	}
	a.page, a.start = a.sorted, number<<a.bits
	return true
}

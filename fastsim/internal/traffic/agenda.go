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

// add takes an arrival that is after the open page.
func (a *agenda) add(station uint32, slot int64) {
	a.pages.Book(wheel.NewPacket(station, uint32(slot&(1<<a.bits-1))), slot>>a.bits)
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
	var ends [1<<binBits + 1]int32
	coarse := a.bits - min(a.bits, binBits)
	for _, p := range a.taken {
		ends[p.Failures()>>coarse+1]++
	}
	for bin := range 1 << (a.bits - coarse) {
		ends[bin+1] += ends[bin]
	}
	for _, p := range a.taken {
		bin := p.Failures() >> coarse
		a.sorted[ends[bin]] = p
		ends[bin]++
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

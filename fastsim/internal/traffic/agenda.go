package traffic

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// agenda puts future arrivals in order of time. It files them by pages of many slots, and sorts a page when its time
// has come. That touches far less memory than a timing wheel with a cell for each slot would.
//
// An entry is a wheel.Packet whose owner is the station, and whose failures are the slot within the page. So entries
// sort by slot when they are compared as integers.
type agenda struct {
	pages     wheel.Wheel    // its slots are the numbers of the pages
	page      []wheel.Packet // the remaining entries of the open page, in order
	pageStart int64          // the first slot of the open page
	pageBits  uint           // a page has 2^pageBits slots

	// These are memory for sorting a page.
	unsorted, sorted []wheel.Packet
	ranks            []int32 // of each unsorted entry, within its bin
}

// A page is sorted by counting into at most 2^binBits bins.
const binBits = 9

// fitPages chooses the size of a page, so that at a load in packets per slot it has up to about one arrival a bin.
func (a *agenda) fitPages(load float64) {
	_, exponent := math.Frexp(load)
	a.pageBits = uint(min(32, max(0, binBits-exponent)))
}

func (a *agenda) reset() {
	a.pages.Reset()
	a.page = nil
}

// add files up to timersAtOnce arrivals, which must be after the open page. It overwrites slots.
func (a *agenda) add(nodes []uint32, slots []int64) {
	var entries [timersAtOnce]wheel.Packet
	pageBits := a.pageBits % 64 // The remainder spares the compiler's test for a shift that is too long.
	for i, slot := range slots {
		entries[i] = wheel.NewPacket(nodes[i]+1, uint32(slot&(1<<pageBits-1)))
		slots[i] = slot >> pageBits
	}
	a.pages.ScheduleAll(entries[:len(slots)], 0, 0, slots)
}

// next returns the slot of the first arrival that remains on the open page, or wheel.Never.
func (a *agenda) next() int64 {
	if len(a.page) == 0 {
		return wheel.Never
	}
	return a.pageStart + int64(a.page[0].Failures())
}

// openNextPage opens the next page that has arrivals, if that page is complete. More arrivals may yet be added from the
// slot incompleteFrom on.
func (a *agenda) openNextPage(incompleteFrom int64) (opened bool) {
	firstIncomplete := incompleteFrom >> a.pageBits
	number := a.pages.Advance(firstIncomplete)
	if number == firstIncomplete {
		return false
	}
	a.unsorted = a.pages.Take(a.unsorted)
	a.sortPage()
	a.page = a.sorted
	a.pageStart = number << a.pageBits
	return true
}

// sortPage fills sorted from unsorted, by a counting sort into bins and then an insertion sort within them.
func (a *agenda) sortPage() {
	count := len(a.unsorted)
	a.sorted = slices.Grow(a.sorted[:0], count)[:count]
	a.ranks = slices.Grow(a.ranks[:0], count)[:count]
	binShift := a.pageBits - min(a.pageBits, binBits)

	var binStarts [1<<binBits + 1]int32
	for i, entry := range a.unsorted {
		size := &binStarts[entry.Failures()>>binShift+1]
		rank := *size
		a.ranks[i] = rank
		*size = rank + 1
	}
	for bin := range 1 << (a.pageBits - binShift) {
		binStarts[bin+1] += binStarts[bin]
	}
	// The usual second count, in place of the ranks, would make each load wait for the address of the store before it.
	for i, entry := range a.unsorted {
		a.sorted[binStarts[entry.Failures()>>binShift]+a.ranks[i]] = entry
	}
	// A bin of several slots has about one arrival, which leaves little to put right.
	for i := 1; binShift > 0 && i < len(a.sorted); i++ {
		for j := i; j > 0 && a.sorted[j] < a.sorted[j-1]; j-- {
			a.sorted[j], a.sorted[j-1] = a.sorted[j-1], a.sorted[j]
		}
	}
}

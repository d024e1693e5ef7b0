package traffic

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// agenda puts future arrivals in order of time. It files them by pages of many slots, and sorts a page when its time
// has come. That touches far less memory than a timing wheel with a cell for each slot would.
//
// An entry has the node in its low wheel.NodeBits bits, and the tick within its page above those. So entries sort by
// time when they are compared as integers.
type agenda struct {
	pages     wheel.Wheel    // its slots are the numbers of the pages
	page      []wheel.Packet // the remaining entries of the open page, in order
	pageStart int64          // the first slot of the open page
	pageBits  uint           // a page has 2^pageBits slots
	tickBits  uint           // a slot has 2^tickBits ticks

	// A page is sorted by counting into bins.
	binShift         uint // leaves the bin of an entry
	binStarts        []int32
	unsorted, sorted []wheel.Packet
	ranks            []int32 // of each unsorted entry, within its bin
}

const (
	// usualPageBits gives a page up to 2⁹ arrivals on average, where an entry has room for the ticks of such a page.
	usualPageBits = 9
	// maxBinBits bounds the bins of a page that is a single, crowded slot.
	maxBinBits = 20
)

// newAgenda returns an empty agenda whose pages suit the load, and have up to about one arrival in each bin.
func newAgenda(spec record.Spec) *agenda {
	_, loadBits := math.Frexp(spec.Traffic.Load)
	tickBits := int(spec.TickBits())
	pageBits := min(max(0, usualPageBits-loadBits), 64-wheel.NodeBits-tickBits)
	binBits := min(max(0, loadBits+pageBits), pageBits+tickBits, maxBinBits)
	return &agenda{
		pageBits:  uint(pageBits),
		tickBits:  uint(tickBits),
		binShift:  uint(wheel.NodeBits + pageBits + tickBits - binBits),
		binStarts: make([]int32, 1<<binBits+1),
	}
}

func (a *agenda) reset() {
	a.pages.Reset()
	a.page = nil
}

// add files the first arrivals of a firing, which must be after the open page. It overwrites their slots.
func (a *agenda) add(count int, fired *firing) {
	var entries [timersAtOnce]wheel.Packet
	// The remainders spare the compiler's test for a shift that is too long.
	pageBits, tickBits := a.pageBits%64, a.tickBits%64
	for i, slot := range fired.slots[:count] {
		tick := slot&(1<<pageBits-1)<<tickBits + fired.ticks[i]
		entries[i] = wheel.Packet(tick)<<wheel.NodeBits | wheel.Packet(fired.nodes[i])
		fired.slots[i] = slot >> pageBits
	}
	a.pages.ScheduleAll(entries[:count], 0, fired.slots[:count])
}

// take moves the first arrivals of the open page to a batch, and returns their number.
func (a *agenda) take(batch *Batch) (arrivals int) {
	arrivals = min(len(a.page), batchSize)
	for i, entry := range a.page[:arrivals] {
		batch.Ticks[i] = int64(entry >> wheel.NodeBits)
		batch.Nodes[i] = entry.Node()
	}
	a.page = a.page[arrivals:]
	return arrivals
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
	sorted, ranks, binStarts := a.sorted, a.ranks, a.binStarts
	// Two shifts allow a binShift of 64, with no test for a shift that is too long.
	binOf := func(entry wheel.Packet) wheel.Packet { return entry >> 1 >> ((a.binShift - 1) % 64) }

	clear(binStarts)
	for i, entry := range a.unsorted {
		size := &binStarts[binOf(entry)+1]
		rank := *size
		ranks[i] = rank
		*size = rank + 1
	}
	var start int32
	for bin, sizeBefore := range binStarts {
		start += sizeBefore
		binStarts[bin] = start
	}
	// The usual second count, in place of the ranks, would make each load wait for the address of the store before it.
	for i, entry := range a.unsorted {
		sorted[binStarts[binOf(entry)]+ranks[i]] = entry
	}
	if binIsOneTick := a.binShift == wheel.NodeBits; binIsOneTick {
		return
	}
	// A bin of several ticks has about one arrival, which leaves little to put right.
	for i := 1; i < len(sorted); i++ {
		for j := i; j > 0 && sorted[j] < sorted[j-1]; j-- {
			sorted[j], sorted[j-1] = sorted[j-1], sorted[j]
		}
	}
}

package traffic

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/memlimit/process"
)

// maxStamps bounds the arrival times kept for finite buffers, at 4 GiB.
const maxStamps = 1 << 28

// Ages knows when each departing packet arrived.
//
// With an unlimited buffer only the head's arrival is stored, by the caller. Given that k
// packets wait behind the head, their arrival slots are a uniform k-subset of
// the slots since, so the next head's is drawn when it is needed. A full buffer
// breaks that symmetry, so finite buffers keep a stamp for each packet behind.
type Ages struct {
	spec    record.Spec
	initial []uint32 // by node: packets of the starting backlog still queued; nil without one
	Random  variate.Stream

	// Unstamped, if not nil, draws the next head's arrival at an unlimited buffer, for traffic that is not Bernoulli.
	Unstamped func(node, behind uint32, since, now int64) int64

	newest []int32 // by node: the end of its ring of stamps, for finite buffers
	stamps []stamp
	free   int32 // a list of unused stamps, ended by −1
	full   bool  // there is no memory for more
}

type stamp struct {
	slot int64
	next int32
}

// NewAges returns those of a class.
func NewAges(spec record.Spec) *Ages {
	a := &Ages{spec: spec}
	if spec.Traffic.Backlog > 0 {
		a.initial = make([]uint32, spec.Nodes)
	}
	if spec.Buffer > 0 {
		a.newest = make([]int32, spec.Nodes)
		a.stamps = make([]stamp, 0, min(int64(spec.Nodes)*int64(spec.Buffer), 1<<16))
	}
	return a
}

// Begin starts a replication.
func (a *Ages) Begin(replication int) {
	a.Random.Rekey(a.spec.Seed, replication, variate.ForDelays)
	for node := range a.initial {
		a.initial[node] = uint32(a.spec.Traffic.Backlog)
	}
	a.stamps, a.free = a.stamps[:0], -1
}

// NeedsNames reports whether it keeps anything by node.
func (a *Ages) NeedsNames() bool { return a.initial != nil || a.newest != nil }

// initialBehind returns how many of the packets behind a node's head were there at the start.
func (a *Ages) initialBehind(node uint32) uint32 {
	if a.initial == nil {
		return 0
	}
	return max(1, a.initial[node]) - 1
}

// Stamp notes an arrival that leaves the given number behind the head, if the buffer is
// finite. It reports whether there was room to.
func (a *Ages) Stamp(node, behind uint32, now int64) bool {
	return a.newest == nil || a.stamp(node, behind, now)
}

func (a *Ages) stamp(node, behind uint32, now int64) bool {
	if a.free < 0 {
		if len(a.stamps) == cap(a.stamps) && !a.grow() {
			return false
		}
		a.free = int32(len(a.stamps))
		a.stamps = append(a.stamps, stamp{next: -1})
	}
	added := a.free
	a.free = a.stamps[added].next
	a.stamps[added] = stamp{slot: now, next: added}
	if behind > 1+a.initialBehind(node) {
		newest := &a.stamps[a.newest[node]]
		a.stamps[added].next, newest.next = newest.next, added
	}
	a.newest[node] = added
	return true
}

func (a *Ages) grow() (fits bool) {
	if a.full = a.full || len(a.stamps) == maxStamps; !a.full {
		a.stamps, fits = process.Grow(a.stamps, min(2*len(a.stamps), maxStamps))
		a.full = !fits
	}
	return fits
}

// NextHead returns the arrival slot of the first packet behind a head that is leaving.
func (a *Ages) NextHead(node, behind uint32, since, now int64) int64 {
	// If nothing followed the last packet of the starting backlog, its count stays at 1.
	// That does no harm, as no later head is from slot 0.
	if since == 0 && a.initial != nil && a.initial[node] > 0 {
		if a.initial[node]--; a.initial[node] > 0 {
			return 0
		}
		since = -1 // behind a starting backlog, a packet may arrive from slot 0 on
	}
	if a.Unstamped != nil {
		return a.Unstamped(node, behind, since, now)
	} else if a.newest == nil {
		return since + 1 + a.Random.FirstOfSubset(int64(behind), now-since)
	}
	newest := &a.stamps[a.newest[node]]
	oldest := newest.next
	since, newest.next = a.stamps[oldest].slot, a.stamps[oldest].next
	a.stamps[oldest].next, a.free = a.free, oldest
	return since
}

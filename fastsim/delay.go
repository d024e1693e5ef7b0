package fastsim

import (
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/room"
)

// maxStamps bounds the arrival times kept for finite buffers, at 4 GiB.
const maxStamps = 1 << 28

// delayTracker knows when each departing packet arrived.
//
// With an unlimited buffer only the head's arrival is stored, in nodes.since. Given that k
// packets wait behind the head, their arrival slots are a uniform k-subset of
// the slots since, so the next head's is drawn when it is needed. A full buffer
// breaks that symmetry, so finite buffers keep a stamp for each packet behind.
type delayTracker struct {
	initial []uint32 // by node: packets of the starting backlog still queued; nil without one
	random  variate.Stream

	newest []int32 // by node: the end of its ring of stamps, for finite buffers
	stamps []stamp
	free   int32 // a list of unused stamps, ended by −1
	full   bool  // there is no memory for more

	sum       float64
	histogram histogram // nil unless Observe.Delays
}

type stamp struct {
	slot int64
	next int32
}

func newDelayTracker(config Config) *delayTracker {
	d := new(delayTracker)
	if config.Start.Backlog > 0 {
		d.initial = make([]uint32, config.Nodes)
	}
	if config.Buffer > 0 {
		d.newest = make([]int32, config.Nodes)
		d.stamps = make([]stamp, 0, min(int64(config.Nodes)*int64(config.Buffer), 1<<16))
	}
	if config.Observe.Delays {
		d.histogram = newHistogram()
	}
	return d
}

func (d *delayTracker) begin(config Config, replication int) {
	d.random.Rekey(config.Seed, replication, variate.ForDelays)
	for node := range d.initial {
		d.initial[node] = uint32(config.Start.Backlog)
	}
	d.stamps, d.free, d.sum = d.stamps[:0], -1, 0
}

func (d *delayTracker) needsNames() bool { return d.initial != nil || d.newest != nil }

// initialBehind returns how many of the packets behind a node's head were there at the start.
func (d *delayTracker) initialBehind(node uint32) uint32 {
	if d.initial == nil {
		return 0
	}
	return max(1, d.initial[node]) - 1
}

// stamp notes an arrival that leaves the given number behind the head of a finite
// buffer, and reports whether there was room to.
func (d *delayTracker) stamp(node, behind uint32, now int64) bool {
	if d.free < 0 {
		if len(d.stamps) == cap(d.stamps) && !d.grow() {
			return false
		}
		d.free = int32(len(d.stamps))
		d.stamps = append(d.stamps, stamp{next: -1})
	}
	added := d.free
	d.free = d.stamps[added].next
	d.stamps[added] = stamp{slot: now, next: added}
	if behind > 1+d.initialBehind(node) {
		newest := &d.stamps[d.newest[node]]
		d.stamps[added].next, newest.next = newest.next, added
	}
	d.newest[node] = added
	return true
}

func (d *delayTracker) grow() (fits bool) {
	if d.full = d.full || len(d.stamps) == maxStamps; !d.full {
		d.stamps, fits = room.Grow(d.stamps, min(2*len(d.stamps), maxStamps))
		d.full = !fits
	}
	return fits
}

// nextHead returns the arrival slot of the first packet behind a head that is leaving.
func (d *delayTracker) nextHead(node, behind uint32, since, now int64) int64 {
	// If nothing followed the last packet of the starting backlog, its count stays at 1.
	// That does no harm, as no later head is from slot 0.
	if since == 0 && d.initial != nil && d.initial[node] > 0 {
		if d.initial[node]--; d.initial[node] > 0 {
			return 0
		}
		since = -1 // behind a starting backlog, a packet may arrive from slot 0 on
	}
	if d.newest == nil {
		return since + 1 + d.random.FirstOfSubset(int64(behind), now-since)
	}
	newest := &d.stamps[d.newest[node]]
	oldest := newest.next
	since, newest.next = d.stamps[oldest].slot, d.stamps[oldest].next
	d.stamps[oldest].next, d.free = d.free, oldest
	return since
}

func (d *delayTracker) record(delay, packets int64) {
	d.sum += float64(delay * packets)
	if d.histogram != nil {
		d.histogram.add(delay, packets)
	}
}

// recordAll takes up to a block's delays, whose sum cannot overflow.
func (d *delayTracker) recordAll(delays []int64) {
	var sum int64
	for _, delay := range delays {
		if sum += delay; d.histogram != nil {
			d.histogram.add(delay, 1)
		}
	}
	d.sum += float64(sum)
}

func (d *delayTracker) takeSum() float64 {
	sum := d.sum
	d.sum = 0
	return sum
}

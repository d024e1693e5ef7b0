package fastsim

import "github.com/alohabench/alohabench/fastsim/internal/variate"

// maxStamps bounds the arrival times kept for finite buffers, at 4 GiB.
const maxStamps = 1 << 28

// delayTracker knows when each departing packet arrived.
//
// With an unlimited buffer it stores only the head's arrival. Given that k
// packets wait behind the head, their arrival slots are a uniform k-subset of
// the slots since, so the next head's is drawn when it is needed. A full buffer
// breaks that symmetry, so finite buffers keep a stamp for each packet.
type delayTracker struct {
	initial []uint32 // by node: packets of the starting backlog still queued
	head    []int64  // by node: the head's arrival slot, for unlimited buffers
	random  variate.Stream

	newest []int32 // by node: the end of its ring of stamps, for finite buffers
	stamps []stamp
	free   int32 // a list of unused stamps, ended by −1

	sum       float64
	histogram histogram // nil unless Observe.Delays
}

type stamp struct {
	slot int64
	next int32
}

func newDelayTracker(config Config) *delayTracker {
	d := &delayTracker{initial: make([]uint32, config.Nodes)}
	if config.Buffer > 0 {
		d.newest = make([]int32, config.Nodes)
		d.stamps = make([]stamp, 0, min(int64(config.Nodes)*int64(config.Buffer), 1<<16))
	} else {
		d.head = make([]int64, config.Nodes)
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
	for node := range d.head {
		// Behind a starting backlog, a packet may arrive from slot 0 on.
		d.head[node] = -1
	}
	d.stamps, d.free, d.sum = d.stamps[:0], -1, 0
}

// push notes an arrival that leaves the given number behind a node's head, and
// reports whether there was room for its stamp.
func (d *delayTracker) push(node, behind uint32, now int64) bool {
	if d.head != nil {
		if behind == 0 {
			d.head[node] = now
		}
		return true
	}
	if d.free < 0 {
		if len(d.stamps) == maxStamps {
			return false
		}
		d.free = int32(len(d.stamps))
		d.stamps = append(d.stamps, stamp{next: -1})
	}
	added := d.free
	d.free = d.stamps[added].next
	d.stamps[added] = stamp{slot: now, next: added}
	if behind > d.initial[node] {
		newest := &d.stamps[d.newest[node]]
		d.stamps[added].next, newest.next = newest.next, added
	}
	d.newest[node] = added
	return true
}

// pop removes a node's head packet and returns the slot in which it arrived.
func (d *delayTracker) pop(node, behind uint32, now int64) (arrival int64) {
	switch {
	case d.initial[node] > 0:
		d.initial[node]--
	case d.head != nil:
		arrival = d.head[node]
	default:
		newest := &d.stamps[d.newest[node]]
		oldest := newest.next
		arrival, newest.next = d.stamps[oldest].slot, d.stamps[oldest].next
		d.stamps[oldest].next, d.free = d.free, oldest
	}
	if d.head != nil && behind > 0 && d.initial[node] == 0 {
		d.head[node] += 1 + d.random.FirstOfSubset(int64(behind), now-d.head[node])
	}
	return arrival
}

func (d *delayTracker) record(delay int64) {
	d.sum += float64(delay)
	if d.histogram != nil {
		d.histogram.add(delay)
	}
}

func (d *delayTracker) takeSum() float64 {
	sum := d.sum
	d.sum = 0
	return sum
}

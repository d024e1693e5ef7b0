package record

import (
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// AccessDelays records how long each packet was at the head of its queue, in the model's units of delay.
//
// A packet comes to the head when it arrives, or when the packet before it leaves, whichever is later. So beside the
// arrival of a node's head, an engine need keep only the time at which a packet last left the node. That time needs no
// update when an idle node wakes, since the arrival is then the later of the two.
type AccessDelays struct {
	sum, squares float64
	histogram    histogram
	unitsPerSlot float64
}

// NewAccessDelays returns an empty record, or nil if the run needs none.
func NewAccessDelays(spec Spec) *AccessDelays {
	if !spec.Observe.Delays || spec.Traffic.Arrivals == model.OnePacketEach {
		return nil
	}
	return &AccessDelays{histogram: newHistogram(), unitsPerSlot: spec.DelayUnits()}
}

func (a *AccessDelays) reset() {
	a.sum = 0
	a.squares = 0
	clear(a.histogram)
}

// Depart records a head that is delivered or dropped at the time end, and sets its node's *lastDeparture to that time.
// With slots, a packet arrives at the start of a slot and leaves at the end of one. A saturated node's arrival is 0.
func (a *AccessDelays) Depart(arrival int64, lastDeparture *int64, end int64) {
	a.Add(end-max(arrival, *lastDeparture), 1)
	*lastDeparture = end
}

// Add records a number of packets that had the same access delay.
func (a *AccessDelays) Add(delay, packets int64) {
	total := float64(delay * packets)
	a.sum += total
	a.squares += float64(total * float64(delay))
	a.histogram[binOf(delay)] += packets
}

// PooledAccessDelays returns the access delays of all classes. It is zero unless the run records them.
func (l *Log) PooledAccessDelays() tally.AccessDelays {
	var all tally.AccessDelays
	var pooled histogram
	for _, class := range l.eachClass() {
		if own := class.AccessDelays; own != nil {
			all.Sum += own.sum / own.unitsPerSlot
			all.Squares += own.squares / (own.unitsPerSlot * own.unitsPerSlot)
			pooled = pooled.plus(own.histogram)
		}
	}
	all.Bins = pooled.bins()
	for _, bin := range all.Bins {
		all.Packets += bin.Packets
	}
	return all
}

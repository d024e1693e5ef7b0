package traffic

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Bernoulli is the arrival process in which each node gets a packet in each slot with the same probability. Each
// (slot, node) pair is a cell, numbered slot·Nodes + node, and geometric gaps lead from one cell with an arrival to the
// next. So the cost follows the arrivals, and not the nodes.
type Bernoulli struct {
	NextCell     int64 // the cell of the next arrival, counted from the start of a slot that the engine chooses
	Gaps         variate.Gaps
	Nodes        int64
	SlotOf       Divisor       // turns a cell into its slot
	MaxBehind    uint32        // the most packets that can wait behind a head
	ArrivalTimes *ArrivalTimes // nil unless packets are timed

	unlimited bool // there is no buffer, and MaxBehind is only the limit of a counter
}

// NewBernoulli returns arrivals that have yet to be keyed. With any other kind of traffic, no arrival ever comes.
func NewBernoulli(spec record.Spec, timed bool) Bernoulli {
	b := Bernoulli{
		Gaps:      variate.Gaps{Scale: math.Inf(1)},
		Nodes:     int64(spec.Nodes),
		SlotOf:    NewDivisor(spec.Nodes),
		MaxBehind: spec.MaxBehind(),
		unlimited: spec.Buffer == 0,
	}
	if spec.Traffic.Load > 0 && spec.Traffic.Arrivals == model.Random {
		b.Gaps.Scale = 1 / variate.Hazard(spec.Traffic.Load/float64(spec.Nodes))
	}
	if timed {
		b.ArrivalTimes = NewArrivalTimes(spec)
	}
	return b
}

// Overflow counts the loss of an arrival that finds its queue full. If the model has no buffer, the run fails.
func (b *Bernoulli) Overflow(log *record.Log) {
	log.Stretch.Losses++
	log.Stretch.Refused++
	if b.unlimited {
		log.Fail(record.QueueTooLong, int64(b.MaxBehind))
	}
}

// Stamp records the slot in which a packet joined a busy node, if that is needed to time the packet. The run fails if
// there is no memory for the record.
func (b *Bernoulli) Stamp(log *record.Log, now int64, node, behind uint32) {
	if times := b.ArrivalTimes; times != nil && !times.Stamp(node, behind, now) {
		log.Fail(record.TooManyToTime, int64(len(times.stamps)))
	}
}

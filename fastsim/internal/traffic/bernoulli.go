package traffic

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Bernoulli is the [Source] that gives each node a packet in each slot with the same probability. Each (slot, node)
// pair is a cell, numbered slot·Nodes + node, and geometric gaps lead from one cell with an arrival to the next. So the
// cost follows the arrivals, and not the nodes.
type Bernoulli struct {
	Gaps   variate.Gaps
	Nodes  int64
	SlotOf Divisor // turns a cell into its slot

	cell    int64 // the first cell that no gap has covered, counted from the slot that the last batch counts from
	horizon int64 // the most slots of a replication
}

// NewBernoulli returns arrivals that have yet to be keyed. With any other kind of traffic, no arrival ever comes.
func NewBernoulli(spec record.Spec) Bernoulli {
	b := Bernoulli{
		Gaps:    variate.Gaps{Scale: math.Inf(1)},
		Nodes:   int64(spec.Nodes),
		SlotOf:  NewDivisor(spec.Nodes),
		horizon: spec.Horizon,
	}
	if spec.Traffic.Load > 0 && spec.Traffic.Arrivals == model.Random {
		b.Gaps.Scale = 1 / variate.Hazard(spec.Traffic.Load/float64(spec.Nodes))
	}
	return b
}

// Begin implements Source.
func (b *Bernoulli) Begin(seed uint64, stream int) {
	b.Gaps.Rekey(seed, stream, variate.ForArrivals)
	b.Gaps.Next() // That the first gap goes unused is part of what a seed means.
	b.cell = 0
}

// Fill implements Source. The traffic ends with a gap that is longer than the whole run.
func (b *Bernoulli) Fill(batch *Batch) (arrivals int, laterBy int64) {
	for arrivals == 0 && laterBy <= b.horizon {
		wholeSlots := b.SlotOf.Divide(b.cell)
		laterBy += wholeSlots
		b.cell -= wholeSlots * b.Nodes
		arrivals = b.followGaps(batch)
	}
	return arrivals, laterBy
}

// followGaps lists the arrivals at the ends of the next gaps, and returns their number.
func (b *Bernoulli) followGaps(batch *Batch) int {
	cell, nodes, slotOf := b.cell, b.Nodes, b.SlotOf
	var arrivals uint
	for _, gap := range b.Gaps.Take(batchSize) {
		cell += int64(gap)
		if gap == variate.MaxGap {
			continue // A capped gap ends in no arrival.
		}
		slot := slotOf.Divide(cell)
		batch.Ticks[arrivals%batchSize] = slot
		batch.Nodes[arrivals%batchSize] = uint32(cell - slot*nodes)
		arrivals++
		cell++
	}
	b.cell = cell
	return int(arrivals)
}

// FirstOfBernoulli is the [FirstBehind] of Bernoulli traffic. Given their number, the packets behind a head arrived in
// a uniform subset of the slots after the head's own.
func FirstOfBernoulli(random *variate.Stream, _, behind uint32, headArrival, end int64) int64 {
	from := headArrival + 1
	return from + random.MinOfSubset(int64(behind), end-from)
}

package traffic

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/model"
)

// fineSteps divides the span of a burst without slots as finely as a float64 allows.
const fineSteps = 1 << 52

// burst is the [Source] that gives each node one packet. Nodes are alike, so they are numbered in the order in which
// their packets arrive.
type burst struct {
	spec     record.Spec
	shape    variate.Betas
	ticks    []int64  // by node: when its packet arrives
	bySlot   []uint32 // memory for counting the arrivals of each slot; nil unless there are no more slots than packets
	nextNode int      // the first node that has been in no batch
}

func newBurst(spec record.Spec) *burst {
	b := &burst{spec: spec, ticks: make([]int64, spec.Nodes)}
	steps := int64(fineSteps)
	if spec.Access == model.Slotted || spec.ArrivesAtOnce() {
		steps = spec.Traffic.Over
	}
	if steps <= int64(spec.Nodes) {
		b.bySlot = make([]uint32, steps)
	}
	b.shape = variate.NewBetas(spec.Traffic.Shape.A, spec.Traffic.Shape.B, steps, int64(spec.Nodes))
	return b
}

// Begin implements Source. It draws all of the replication's arrivals.
func (b *burst) Begin(seed uint64, stream int) {
	b.nextNode = 0
	if len(b.bySlot) == 1 {
		return // Every packet arrives in slot 0.
	}
	b.shape.Rekey(seed, stream, variate.ForArrivals)
	if b.bySlot != nil {
		b.drawByCounting()
	} else {
		b.drawBySorting()
	}
}

// drawBySorting draws the time of each packet, and sorts those times.
func (b *burst) drawBySorting() {
	for node := range b.ticks {
		b.ticks[node] = b.shape.Next()
		if b.spec.Access != model.Slotted {
			b.ticks[node] = record.FineTicks(float64(b.ticks[node]) / fineSteps * b.spec.Traffic.Span)
		}
	}
	slices.Sort(b.ticks)
}

// drawByCounting stands for drawBySorting, in a burst that has no more slots than packets.
func (b *burst) drawByCounting() {
	clear(b.bySlot)
	for range b.ticks {
		b.bySlot[b.shape.Next()]++
	}
	unset := b.ticks
	for slot, packets := range b.bySlot {
		for i := range unset[:packets] {
			unset[i] = int64(slot)
		}
		unset = unset[packets:]
	}
}

// Fill implements Source. A burst is so short that all of its batches can count from slot 0.
func (b *burst) Fill(batch *Batch) (arrivals int, laterBy int64) {
	arrivals = copy(batch.Ticks[:], b.ticks[b.nextNode:])
	firstNode := uint32(b.nextNode)
	for i := range batch.Nodes[:arrivals] {
		batch.Nodes[i] = firstNode + uint32(i)
	}
	b.nextNode += arrivals
	return arrivals, 0
}

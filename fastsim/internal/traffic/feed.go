package traffic

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// Feed hands out the arrivals of a source, one at a time. Its usual methods are small enough to be inlined, so that
// only a new batch costs a call. Its times count from the start of the engine's epoch.
type Feed struct {
	size       uint  // the arrivals in the batch
	originTick int64 // the tick that the batch counts from; it is capped if that is beyond the next epoch
	batch      Batch

	originSlot int64 // the slot that the batch counts from; at least wheel.Never once the traffic has ended
	tickBits   uint
	source     Source // nil if no packet ever arrives
	// FirstBehind is the source's own, for [NewArrivalTimes].
	FirstBehind FirstBehind
	// OnBatch, if not nil, is told the nodes of each new batch.
	OnBatch func(nodes []uint32)
}

// NewFeed returns the arrivals of one class of nodes, which have yet to begin.
func NewFeed(spec record.Spec) Feed {
	f := Feed{tickBits: spec.TickBits()}
	f.source, f.FirstBehind = newSource(spec)
	return f
}

// Begin starts the arrivals of one of a seed's random streams, from a slot of the epoch on.
func (f *Feed) Begin(seed uint64, stream int, slot int64) {
	f.batch.Taken = 0
	f.originSlot = slot
	if f.source != nil {
		f.source.Begin(seed, stream)
	}
	f.refill()
}

// Tick returns the tick of the next arrival. If none is due in this epoch, it returns a later tick.
func (f *Feed) Tick() int64 { return f.originTick + f.batch.Ticks[f.batch.Taken%batchSize] }

// Node returns the node of the next arrival.
func (f *Feed) Node() uint32 { return f.batch.Nodes[f.batch.Taken%batchSize] }

// IsLastOfTick reports whether the next arrival is known to be the last of its tick.
func (f *Feed) IsLastOfTick() bool {
	next := f.batch.Taken
	return next+1 < f.size && f.batch.Ticks[(next+1)%batchSize] != f.batch.Ticks[next%batchSize]
}

// Upcoming returns the next arrivals, as far as they have been drawn. Their ticks count from the tick origin.
func (f *Feed) Upcoming() (origin int64, ticks []int64, nodes []uint32) {
	return f.originTick, f.batch.Ticks[f.batch.Taken:f.size], f.batch.Nodes[f.batch.Taken:f.size]
}

// Take moves past some of the Upcoming arrivals.
func (f *Feed) Take(arrivals int) {
	f.batch.Taken += uint(arrivals)
	if f.batch.Taken == f.size {
		f.refill()
	}
}

//go:noinline
func (f *Feed) refill() {
	var arrivals int
	var laterBy int64
	if f.source != nil {
		arrivals, laterBy = f.source.Fill(&f.batch)
	}
	f.batch.Taken = 0
	if arrivals > 0 {
		f.size = uint(arrivals)
		f.setOrigin(f.originSlot + laterBy)
		if f.OnBatch != nil {
			f.OnBatch(f.batch.Nodes[:arrivals])
		}
		return
	}
	// An arrival that never comes spares every reader a test for the end.
	f.size = 1
	f.batch.Ticks[0] = 0
	f.setOrigin(wheel.Never)
}

// MoveBack makes every arrival come some slots earlier, when the engine's clock is set back by that many.
func (f *Feed) MoveBack(slots int64) {
	if f.originSlot < wheel.Never {
		f.setOrigin(f.originSlot - slots)
	}
}

func (f *Feed) setOrigin(slot int64) {
	f.originSlot = slot
	f.originTick = min(slot, maxTicks>>f.tickBits) << f.tickBits
}

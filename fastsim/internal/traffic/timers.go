package traffic

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// timers is the [Source] of periodic traffic. Jitter puts arrivals out of the order of their timers, so each arrival
// waits on an agenda from the time that its timer is fired.
type timers struct {
	spec   record.Spec
	clocks clocks
	fired  firing
	agenda *agenda // nil if fillInTurn serves
	origin int64   // the slot that the last batch counts from

	// received counts the packets that have come to each node, modulo 2³². It is nil unless firstBehind is needed.
	received []uint32
	batch    *Batch // the one that was filled last
	counted  uint   // the arrivals of that batch that are in received
}

func newTimers(spec record.Spec) *timers {
	t := &timers{spec: spec, clocks: newClocks(spec)}
	// With slots, the agenda also settles the order of the arrivals within a slot, which is part of what a seed means.
	comeInTurn := t.clocks.hasFineTicks && spec.Traffic.Jitter == 0
	roundsInBatch := float64(timersAtOnce/spec.Nodes + 2)
	if !comeInTurn || roundsInBatch*t.clocks.period > record.EpochSlots {
		t.agenda = newAgenda(spec)
	}
	if spec.TimesPackets() && spec.Buffer == 0 {
		t.received = make([]uint32, spec.Nodes)
	}
	return t
}

// Begin implements Source.
func (t *timers) Begin(seed uint64, stream int) {
	t.clocks.begin(seed, stream)
	if t.agenda != nil {
		t.agenda.reset()
	}
	t.origin = 0
	clear(t.received)
	t.counted = 0
}

// Fill implements Source. The traffic ends with the last timer before the horizon, or later.
func (t *timers) Fill(batch *Batch) (arrivals int, laterBy int64) {
	t.batch = batch
	t.countReceived()
	t.counted = 0

	originBefore := t.origin
	switch {
	case t.agenda == nil:
		arrivals = t.fillInTurn(batch)
	case len(t.agenda.page) > 0 || t.openNextPage():
		t.origin = t.agenda.pageStart
		arrivals = t.agenda.take(batch)
	}
	return arrivals, t.origin - originBefore
}

// openNextPage fires timers until the agenda can open a page. It returns false if no timer is left before the horizon.
func (t *timers) openNextPage() (opened bool) {
	for {
		nextTimer := t.clocks.nextTimer()
		if nextTimer >= t.spec.Horizon {
			return t.agenda.openNextPage(wheel.Never)
		}
		if t.agenda.openNextPage(nextTimer) {
			return true
		}
		count := min(timersAtOnce, t.spec.Nodes)
		t.clocks.fire(count, &t.fired)
		t.agenda.add(count, &t.fired)
	}
}

// fillInTurn stands for the agenda, where the packets arrive in the order of their timers.
func (t *timers) fillInTurn(batch *Batch) (arrivals int) {
	t.clocks.fire(timersAtOnce, &t.fired)
	t.origin = t.fired.slots[0]
	for i, slot := range &t.fired.slots {
		batch.Ticks[i] = (slot-t.origin)*record.FineTicksPerSlot + t.fired.ticks[i]
	}
	return copy(batch.Nodes[:], t.fired.nodes[:])
}

// countReceived brings received up to date with the arrivals that have come.
func (t *timers) countReceived() {
	if t.received == nil {
		return
	}
	for _, node := range t.batch.Nodes[t.counted:t.batch.Taken] {
		t.received[node]++
	}
	t.counted = t.batch.Taken
}

// firstBehind is the [FirstBehind] of periodic traffic. The node's count of arrivals says which timer the packet came
// from, and the run has depended only on the packet's having arrived by now.
func (t *timers) firstBehind(random *variate.Stream, node, behind uint32, _, end int64) int64 {
	t.countReceived()
	unitsPerSlot := int64(t.spec.DelayUnits())
	endFraction := float64(end%unitsPerSlot) / float64(unitsPerSlot)
	after := t.clocks.redraw(random, node, t.received[node]-behind, end/unitsPerSlot, endFraction)
	arrival := t.clocks.roundSlot*unitsPerSlot + int64(math.Floor(after*float64(unitsPerSlot)))
	if t.clocks.hasFineTicks {
		return min(arrival, end)
	}
	return min(arrival, end-1) // A packet arrives at the start of a slot, and the head leaves at the end of one.
}

package plan

import (
	"cmp"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// A replication keeps the offsets that its timers drew, however long it runs. Their part of the
// variance falls only with more replications.

const (
	// By default, replications are added until each class has had distinctOffsets, so that rare
	// meetings of timers are seen; but only up to mostForOffsets.
	distinctOffsets, mostForOffsets = 2e4, 1000
	// mostTimed bounds the replications that a precision may take.
	mostTimed = 100_000
	// batchesEach are cut from each replication of a pilot.
	batchesEach = 4
)

// splitOffsets takes the offsets' part out of the plain spreads, by how much more a pilot's
// replications differ than the batches of one do.
func (f *forecast) splitOffsets(pilot sample, from int) {
	whole := pilot.batches(from, 1)
	slots := float64(whole[0].Slots) / batchesEach
	f.offsets, f.plain.freedom = map[measure.Metric]float64{}, float64(len(whole)-1)
	for metric, spread := range f.plain.of {
		e := metric.Definition().Pool(whole, f.model)
		between, ofBatch := e.StdErr*e.StdErr/(e.Mean*e.Mean)*float64(len(whole)), spread/slots
		within := max(0, ofBatch-between) * batchesEach / (batchesEach - 1)
		f.offsets[metric], f.plain.of[metric] = max(0, between-within/batchesEach), within*slots
	}
}

// forTimers returns the design whose offsets take at most half of the variance allowed, if the work allows that.
func (f forecast) forTimers(config fastsim.Config, goal Goal) design {
	var lacking, offsets float64
	for _, c := range f.model.Each() {
		if c.HasTimers() {
			lacking = max(lacking, distinctOffsets/float64(c.Nodes)/max(1, c.Traffic.Jitter))
		}
	}
	for metric, variance := range f.offsets {
		offsets = max(offsets, variance*goal.weight(metric))
	}
	d := f.design(config, goal, false, Replications)
	for count := Replications * 5 / 4; count <= mostTimed; count = int(RoundUpFinely(float64(count) * 1.25)) {
		if float64(d.replications) >= min(lacking, mostForOffsets) && 2*offsets <= goal.allowedVariance(d.replications, f.plain.freedom) {
			break
		}
		more := f.design(config, goal, false, count)
		shortest := more
		if shortest.slots = cmp.Or(config.Slots, int64(f.shortestPlain(count))); goal.Precision == 0 && f.work(shortest) > defaultWork {
			break
		}
		d = more
	}
	return d
}

// periodsToStarve returns the slots in which nodes that lose every packet can be told from the
// unlucky, or 0 if no run by default could last so long.
func (f forecast) periodsToStarve() (slots float64) {
	for _, c := range f.model.Each() {
		if each := 2 * measure.FewestPeriods * c.Period(); c.CanStarve() && each/2*Replications*f.slotWork(false) < defaultWork {
			slots = max(slots, min(each, math.Ceil(defaultWork/Replications/f.slotWork(false))))
		}
	}
	return slots
}

// pilotsOf returns the replications of a pilot. With timers, few cannot tell drift from a period.
func pilotsOf(m model.Model) int {
	if m.HasTimers() {
		return diagnose.FewReplications
	}
	return pilotReplications
}

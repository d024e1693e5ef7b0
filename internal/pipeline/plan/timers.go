package plan

import (
	"cmp"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// With periodic traffic, a replication keeps the offsets that its timers drew, however long it runs.
// The offsets' part of the variance therefore falls only with more replications. The deployment
// that a cell draws is kept in the same way, and counts here as a part of the offsets.

const (
	// Replications are added until each class has drawn distinctOffsets, so that rare meetings of
	// timers are seen. At most mostReplicationsForOffsets are made for that reason alone.
	distinctOffsets            = 2e4
	mostReplicationsForOffsets = 1000
	// mostReplicationsWithTimers bounds those that a precision may take.
	mostReplicationsWithTimers = 100_000
	// replicationsStep is the factor between the numbers of replications that are considered.
	replicationsStep = 1.25
	// A step that the offsets do not call for must divide the work by slightlySaved.
	slightlySaved = 1.03
)

// separateOffsets takes the offsets' part out of the plain variances, by a one-way analysis of
// variance. The batches of one replication share their offsets, so whole replications differ by
// more than the batches of one would suggest, and the excess is due to the offsets.
func (f *forecast) separateOffsets(replications []fastsim.Counts, batchesEach int) {
	batches := float64(batchesEach)
	batchSlots := float64(replications[0].Slots) / batches
	f.ofOffsets = map[measure.Metric]float64{}
	f.offsetsFreedom = float64(len(replications) - 1)
	f.plain.freedom = float64(len(replications)) * (batches - 1)
	for metric, variance := range f.plain.ofMetric {
		ofBatch := variance / batchSlots
		ofReplication := f.relativeVariance(metric, replications) * float64(len(replications))
		withinReplication := max(0, ofBatch-ofReplication) * batches / (batches - 1)
		f.ofOffsets[metric] = max(0, ofReplication-f.noiseRatio(metric)*withinReplication/batches)
		f.plain.ofMetric[metric] = withinReplication * batchSlots
	}
}

// noiseRatio returns how many times the variance that a metric's batches suggest is not put down to the offsets.
// By chance alone, a few replications vary up to twice as much as that, 19 times in 20. A class without timers
// feels the offsets only through its collisions, so it gets the benefit of that doubt.
func (f *forecast) noiseRatio(metric measure.Metric) float64 {
	for _, class := range f.network.Classes {
		if metric == metric.WithoutClass().OfClass(class.Name) && !class.HasTimers() && !f.network.DrawsDeployment() {
			return 2
		}
	}
	return 1
}

// designForTimers adds replications until they have drawn enough offsets, and then for as long as that saves
// work. Where the work is capped, it stops sooner if even the shortest run would take more than the cap.
func (p planner) designForTimers(f forecast) design {
	chosen := p.chooseReplications(f)
	for {
		replications := int(RoundUpFinely(float64(chosen.replications) * replicationsStep))
		larger := p.plainDesign(f, replications)
		savesWork := slightlySaved*f.work(larger) < f.work(chosen)
		if replications > mostReplicationsWithTimers || (p.hasEnoughOffsets(f, chosen) && !savesWork) {
			return chosen
		}
		shortest := larger
		shortest.slots = cmp.Or(p.config.Slots, int64(f.shortestPlain(replications)))
		work := f.work(shortest) + float64(replications)*cost.ReplicationOverhead
		if (p.goal.Precision == 0 || p.goal.capsWork) && work > f.mostWork() {
			return chosen
		}
		chosen = larger
	}
}

// hasEnoughOffsets reports whether a design would see the rare meetings of timers, and would leave its slots
// their part of the variance that the goal allows. That part is half, unless even the shortest run needs less.
//
// A pilot cannot see an effect of the offsets that is small beside its own noise. In replications that are much
// longer than the pilot's, such an effect could still decide the interval. So more replications are made instead.
func (p planner) hasEnoughOffsets(f forecast, d design) bool {
	var forMeetings float64
	for _, class := range f.network.AllClasses() {
		if class.HasTimers() {
			// Jitter spreads each timer over as many offsets as it has slots.
			forMeetings = max(forMeetings, distinctOffsets/float64(class.Nodes)/max(1, class.Traffic.Jitter))
		}
		if f.network.DrawsDeployment() {
			forMeetings = max(
				forMeetings,
				distinctOffsets/float64(class.Nodes),
			) // Rare places matter as rare meetings do.
		}
	}
	shortest := f.shortestPlain(d.replications)
	pilotSlots := float64(f.steady.Slots) / diagnose.FewReplications
	isTooLong := p.config.Slots == 0 && d.need.slots > max(shortest, pilotSlots)
	if isTooLong || float64(d.replications) < min(forMeetings, mostReplicationsForOffsets) {
		return false
	}

	allowed := p.goal.allowedVariance(d.replications, f.offsetsFreedom)
	for metric, variance := range f.ofOffsets {
		weight := p.goal.weight(metric)
		forSlots := min(allowed/2, weight*f.plain.ofMetric[metric]/shortest)
		if weight*variance > allowed-forSlots {
			return false
		}
	}
	return true
}

// slotsToShowStarvation returns the slots in which nodes that lose every packet can be told from
// nodes that are unlucky. It returns 0 if no node can starve, or the default work could not last so long.
func (f *forecast) slotsToShowStarvation() float64 {
	affordable := f.cost.SlotsFor(defaultWork/Replications, 0, false)
	cheap := f.cost.SlotsFor(f.ampleWork()/Replications, 0, false)
	var slots float64
	for _, class := range f.network.AllClasses() {
		fewest := measure.FewestPeriods * class.Period()
		if class.CanStarve() && fewest < affordable {
			slots = max(slots, math.Ceil(min(2*fewest, max(fewest, cheap))))
		}
	}
	return slots
}

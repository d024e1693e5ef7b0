package diagnose

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// markPhases marks the intervals of the phases that rest on too few events, and gives every phase the marks of the
// metrics that it is a part of. A share rests on the stays in its phase, each of which ends with an attempt. A chance of
// failure rests on the rarer of its two outcomes.
func (r run) markPhases() {
	r.Phases = markedLike(r.Phases, r.Metrics)
	if len(r.counts) == 1 {
		return // One replication has no intervals.
	}
	isFew := func(events float64) bool { return r.distinctEvents("", events).Count < FewEvents }
	for i := range r.Phases {
		phase := &r.Phases[i]
		fewOutcomes := r.model.CanFail() && isFew(min(phase.Failures, phase.Attempts-phase.Failures))
		addMarks(&phase.Share, measure.Interval{Unreliable: isFew(phase.Attempts)})
		addMarks(&phase.FailureProb, measure.Interval{Unreliable: fewOutcomes})
	}
}

// passMarksToPhases gives the phases of a network, and those of its classes, any marks that the metrics have gained.
// The summary must have its own slice of classes.
func passMarksToPhases(summary *finding.Summary) {
	summary.Phases = markedLike(summary.Phases, summary.Metrics)
	for i, class := range summary.EachClass() {
		if i < len(summary.Classes) {
			summary.Classes[i].Phases = markedLike(class.Phases, class.Metrics)
		}
	}
}

// markedLike returns a copy of some phases with the marks of their metrics. The shares divide up the access delay,
// and the chances of failure divide up the probability of success.
func markedLike(phases []measure.Phase, metrics measure.Set) []measure.Phase {
	phases = slices.Clone(phases)
	for i := range phases {
		addMarks(&phases[i].Share, metrics[measure.AccessDelay])
		addMarks(&phases[i].FailureProb, metrics[measure.SuccessProb])
	}
	return phases
}

// addMarks gives an interval the marks of another, unless it has no value.
func addMarks(interval *measure.Interval, from measure.Interval) {
	if !math.IsNaN(interval.Mean) {
		interval.Drifts = interval.Drifts || from.Drifts
		interval.Unreliable = interval.Unreliable || from.Unreliable
	}
}

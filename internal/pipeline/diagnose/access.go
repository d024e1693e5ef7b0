package diagnose

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// accessMetrics are the metrics of the access delay, which is the service time of a node's queue.
var accessMetrics = []measure.Metric{measure.AccessDelay, measure.AccessDelaySD, measure.AccessDelayP99}

// judgeAccessDelay marks the metrics of the access delay, after the run's state has been judged without them.
//
// The mean is the busy time over the departures, so it drifts if the share of busy nodes does. (The drift of the
// channels has marked it already.) A backlog that grows does not matter, once every node is busy.
//
// A metric that is made from moment k of the service time is infinite if that moment is, and its interval needs
// moment 2k. A percentile needs no moment. The run gives only a rough chance of failure, so unless the nodes are
// saturated, it is left to markInfiniteAccess to call a moment infinite.
func (r run) judgeAccessDelay() {
	if r.Metrics[measure.BusyFraction].Drifts {
		r.Metrics.MarkDrifting(accessMetrics...)
	}

	failure := deepFailure(r.model, r.total)
	isInfinite := func(moment float64) bool {
		return r.model.IsSaturated() && r.model.DeepestPhase() == model.Infinite && r.surelyDiverges(moment, failure)
	}
	var infinite, unseen []measure.Metric
	judge := func(metric measure.Metric, moment float64) {
		interval, measured := r.Metrics[metric]
		switch {
		case !measured || math.IsNaN(interval.Mean):
		case isInfinite(moment):
			infinite = append(infinite, metric)
		case !interval.Unreliable && !interval.Drifts && r.restsOnUnseenPhases(2*moment, failure):
			unseen = append(unseen, metric)
		}
	}
	switch {
	case r.Metrics[measure.BusyFraction].Unreliable && !isInfinite(1):
		r.Metrics.MarkUnreliable(measure.AccessDelay) // The warning about the busy time covers it.
	case r.model.IsSaturated() && r.model.DeepestPhase() != model.Infinite:
		// The busy time is fixed, so the mean is as sound as the count of departures is.
	default:
		judge(measure.AccessDelay, 1)
	}
	judge(measure.AccessDelaySD, 2)
	if r.model.IsSaturated() {
		judge(measure.MeanAge, 2) // The age grows throughout a service time, and so sums to half its square.
	}

	if infinite != nil {
		r.Metrics.MarkDrifting(infinite...)
		r.Warn(finding.InfiniteAccess, infinite...)
	}
	if unseen != nil {
		r.Metrics.MarkUnreliable(unseen...)
		r.Warn(finding.AccessTailUnseen, unseen...)
	}
}

// markInfiniteAccess marks the metrics of the access delay that are infinite by the tails that the test of recovery
// measured. Moment k is infinite if the tail's index is at most k.
func markInfiniteAccess(summary *finding.Summary) {
	for _, class := range summary.EachClass() {
		tail, hasTail := class.Tail()
		var infinite []measure.Metric
		for i, metric := range []measure.Metric{measure.AccessDelay, measure.AccessDelaySD, measure.MeanAge} {
			moment := float64(min(i+1, 2))
			if interval := class.Metrics[metric]; hasTail && tail.Index.High <= moment && interval.Mean > 0 &&
				!interval.Drifts {
				infinite = append(infinite, metric)
				summary.Metrics.MarkDrifting(metric, metric.OfClass(class.Name))
			}
		}
		if infinite == nil {
			continue
		}
		warning := finding.Warning{Code: finding.InfiniteAccess, Metrics: infinite}
		if class.Name != "" {
			warning.Classes = []string{class.Name}
		}
		isOutdated := func(other finding.Warning) bool {
			return other.Code == finding.AccessTailUnseen && slices.Equal(other.Classes, warning.Classes) &&
				slices.Equal(other.Metrics, infinite)
		}
		summary.Warnings = append(slices.DeleteFunc(slices.Clone(summary.Warnings), isOutdated), warning)
	}
}

// restsOnUnseenPhases reports whether a moment of the service time is infinite, or owes more than a slight share to
// the phases that few packets of the run reached. Such a run cannot have measured that moment.
//
// A tail whose terms fall off from phase to phase leaves the moment finite. Its rare packets then matter only if there
// are few failures at all, which markFewEvents reports.
func (r run) restsOnUnseenPhases(moment, failure float64) bool {
	deepest := r.model.DeepestPhase()
	if !r.mayDiverge(moment, failure) {
		return false
	}
	if deepest == model.Infinite {
		return true
	}
	mostFailure := min(1, deepFailureError*failure)
	var all, unseen float64
	for phase := range min(deepest, mostPhases) + 1 {
		// This is the chance of reaching the phase, times a power of the stay there, in a form that seldom overflows.
		term := math.Pow(math.Pow(mostFailure, float64(phase)/moment)*r.model.AttemptSlots(phase), moment)
		if math.IsInf(term, 1) || math.IsNaN(term) {
			return true
		}
		all += term
		if phase > 0 && r.packetsReaching(phase) < FewEvents {
			unseen += term
		}
	}
	return unseen > slightVarianceShare*all
}

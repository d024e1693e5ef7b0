package fit

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Plain gives a summary the pooled means of some replications, or of groups of replications.
func Plain(summary *finding.Summary, counts []fastsim.Counts) {
	network := summary.Model()
	summary.Estimator = finding.Plain
	summary.Metrics = measure.Set{}
	for _, d := range measure.Of(summary.Kinds()) {
		if d.Measured(summary.Config, network) {
			summary.Metrics[d.Metric] = d.Plain(counts, network)
		}
	}
	summary.Phases = measure.Phases(counts)
}

// ExplainGaps adds a warning for each reason why a metric of steady traffic has no value, or no interval.
func ExplainGaps(summary *finding.Summary, counts []fastsim.Counts) {
	warnOfAny := func(code finding.Code, match func(measure.Definition, measure.Interval) bool) {
		if metrics := summary.Metrics.Which(match); metrics != nil {
			summary.Warn(code, metrics...)
		}
	}
	saturated := summary.Model().IsSaturated()
	needsQueues := func(d measure.Definition, _ measure.Interval) bool { return d.Queueing && saturated }
	notStored := func(d measure.Definition, _ measure.Interval) bool { return !d.IsRecordedIn(counts) }
	sawNoPacket := func(d measure.Definition, i measure.Interval) bool {
		// It is no surprise that a cell has no device at some spreading factor, or a class none at the edge.
		return math.IsNaN(i.Mean) && !needsQueues(d, i) && !notStored(d, i) && !d.OfCell
	}
	hasMeanOnly := func(d measure.Definition, i measure.Interval) bool {
		return !math.IsNaN(i.Mean) && math.IsNaN(i.StdErr) && d.SF == 0
	}

	warnOfAny(finding.NoQueues, needsQueues)
	warnOfAny(finding.NotStored, notStored)
	warnOfAny(finding.NoPackets, sawNoPacket)
	if len(counts) == 1 {
		summary.Warn(finding.MeansOnly)
	} else {
		warnOfAny(finding.SeenOnce, hasMeanOnly)
	}

	_, describesChannels := summary.Metrics[measure.IdleFraction]
	if describesChannels && slices.ContainsFunc(counts, lacksCollisionCount) {
		summary.Metrics[measure.IdleFraction] = measure.Undefined()
		summary.Metrics[measure.CollisionFraction] = measure.Undefined()
		summary.Warn(finding.NoCollisionCount)
	}
}

// lacksCollisionCount recognizes a replication that was stored in result format 1: some of its
// attempts met others, and yet it counts no collision.
func lacksCollisionCount(counts fastsim.Counts) bool {
	return counts.Collisions == 0 && counts.Attempts > measure.LoneAttempts(counts.Tally)
}

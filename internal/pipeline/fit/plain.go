// Package fit turns counts into intervals: as they are, or with the noise that the controls
// explain taken out. It also audits the controls.
package fit

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Plain gives a summary the plain means of some replications, or of groups of them.
func Plain(s *finding.Summary, counts []fastsim.Counts) {
	m := s.Model()
	s.Metrics, s.Estimator = measure.Set{}, finding.Plain
	for _, d := range measure.Of(s.Kind()) {
		if d.Measured(s.Config, m) {
			s.Metrics[d.Metric] = d.Plain(counts, m)
		}
	}
}

// ExplainGaps says why a metric of steady traffic has no value, or no interval.
func ExplainGaps(s *finding.Summary, counts []fastsim.Counts) {
	warn := func(code finding.Code, match func(measure.Definition, measure.Interval) bool) {
		if metrics := s.Metrics.Which(match); metrics != nil {
			s.Warn(code, metrics...)
		}
	}
	noQueues := func(d measure.Definition, _ measure.Interval) bool { return d.Queueing && s.Model().IsSaturated() }
	warn(finding.NoQueues, noQueues)
	warn(finding.NoPackets, func(d measure.Definition, i measure.Interval) bool { return math.IsNaN(i.Mean) && !noQueues(d, i) })
	if len(counts) == 1 {
		s.Warn(finding.MeansOnly)
	} else {
		warn(finding.SeenOnce, func(_ measure.Definition, i measure.Interval) bool {
			return !math.IsNaN(i.Mean) && math.IsNaN(i.StdErr)
		})
	}
	// Result format 1 has no count of collisions.
	if _, has := s.Metrics[measure.IdleFraction]; has && slices.ContainsFunc(counts, func(c fastsim.Counts) bool { return c.Collisions == 0 && c.Attempts > measure.Lone(c.Tally) }) {
		s.Metrics[measure.IdleFraction], s.Metrics[measure.CollisionFraction] = measure.Undefined(), measure.Undefined()
		s.Warn(finding.NoCollisionCount)
	}
}

package diagnose

import (
	"math"

	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// ageMetrics are the metrics of the age of information.
var ageMetrics = []measure.Metric{measure.MeanAge, measure.AgeP99}

// judgeAge marks the metrics of the age, after the run's state has been judged without them. To measure the age thus
// changes no verdict.
//
// Every node starts with an age of 0, which grows until its first delivery. So the ages read too low until the run has
// outlasted them, and they grow for ever at a node that is never heard.
func (r run) judgeAge() {
	mean, isMeasured := r.Metrics[measure.MeanAge]
	if !isMeasured || r.Metrics[measure.AgeP99].Drifts {
		return
	}
	// The age includes the delay. At a light load it is mostly the time between packets, and the delay hardly matters.
	delay := r.Metrics[measure.MeanDelay]
	if delay.Drifts && r.Signs.Grows {
		r.Metrics.MarkDrifting(ageMetrics...) // No warm-up would help, and the run is already said to grow.
		return
	}
	if delay.Unreliable && delay.StdErr*delay.StdErr > slightVarianceShare*mean.StdErr*mean.StdErr {
		r.Metrics.MarkUnreliable(measure.MeanAge)
	}

	warmup, slots := float64(r.Config.Warmup), float64(r.Config.Slots)
	// This is the bias if the times between a node's deliveries are exponential.
	meanBias := math.Exp(-warmup/mean.Mean) * -math.Expm1(-slots/mean.Mean) * mean.Mean / slots
	// No node can be older than the run, so this share of the measured slots adds nothing above the percentile.
	tooEarlyShare := (r.Metrics[measure.AgeP99].Mean - warmup) / slots
	definition := measure.MeanAge.Definition()
	changes := r.windows() >= minWindows && (r.changesBetweenWindows(definition) || r.hasTrend(definition))

	switch {
	case !mean.Drifts && (changes || meanBias > tolerableBias):
		r.Metrics.MarkDrifting(ageMetrics...)
		r.Warn(finding.AgeUnsettled, ageMetrics...)
	case tooEarlyShare > mostEarlyShare:
		r.Metrics.MarkDrifting(measure.AgeP99)
		r.Warn(finding.AgeUnsettled, measure.AgeP99)
	}
}

package diagnose

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/tally"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// markFewEventsInCell marks the shares of a cell that rest on too few events for a normal interval. A share rests on
// the rarer of its two outcomes. Only the share acknowledged gets a warning, since only it can decide a verdict.
func markFewEventsInCell(summary *finding.Summary, total tally.Tally) {
	if total.Cell == nil || summary.Replications == 1 {
		return
	}
	nodes := summary.Model()
	for _, d := range measure.Of(summary.Kind()) {
		if !d.OfCell || !d.Share || d.Ratio == nil {
			continue
		}
		row := d.Row(total, nodes)
		events := min(row[0], row[1]-row[0]) / summary.LossRepeats()
		if _, measured := summary.Metrics[d.Metric]; !measured || events >= FewEvents {
			continue
		}
		if d.Metric == measure.EdgeLossFraction && row[0] == row[1] && edgeIsOutOfRange(*summary) {
			continue
		}
		summary.Metrics.MarkUnreliable(d.Metric)
		if d.Metric == measure.AckedFraction && row[0] > row[1]/2 && !summary.Config.Burst.Join {
			unacked := discounted("unacknowledged packets", row[1]-row[0], summary.LossRepeats())
			warnOfFew(summary, unacked)
		}
	}
}

// edgeIsOutOfRange reports whether the weakest tenth of a cell's devices are all out of range. Their loss is then certain.
func edgeIsOutOfRange(summary finding.Summary) bool {
	const devicesPerEdgeDevice = 10
	devices := summary.Model().Nodes
	unreachable := math.Round(summary.Metrics[measure.UnreachableShare].Low * float64(devices))
	return unreachable >= math.Ceil(float64(devices)/devicesPerEdgeDevice)
}

// warnOfFew adds a kind of event to the summary's one warning of too few events.
func warnOfFew(summary *finding.Summary, events finding.Events) {
	for i, warning := range summary.Warnings {
		if warning.Code == finding.FewEvents {
			summary.Warnings[i].Few = append(summary.Warnings[i].Few, events)
			return
		}
	}
	summary.Warnings = append(summary.Warnings, finding.Warning{Code: finding.FewEvents, Few: []finding.Events{events}})
}

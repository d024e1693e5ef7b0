package diagnose

import (
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// CountEndings adds to a drain how some replications of a burst ended. It must see them one by
// one, since their endings are lost once they are added into groups.
func CountEndings(drain *finding.Drain, replications []fastsim.Counts) {
	for _, replication := range replications {
		drain.Longest = max(drain.Longest, replication.Slots)
		if replication.Backlog > 0 {
			drain.Unfinished++
			drain.Left += (float64(replication.Backlog) - drain.Left) / float64(drain.Unfinished)
		}
		if replication.Jammed {
			drain.Jammed++
		}
	}
}

// metricsOfDelivered are the metrics of a burst that are measured on its delivered packets.
var metricsOfDelivered = []measure.Metric{
	measure.MeanAttempts, measure.MeanDelay,
	measure.DelayP50, measure.DelayP90, measure.DelayP99, measure.OnTimeFraction,
}

// Burst completes the summary of a burst, whose endings [CountEndings] has counted.
func Burst(summary *finding.Summary, counts []fastsim.Counts) {
	if summary.HasBackground() {
		burstWithBackground(summary, counts)
		return
	}
	if !summary.Config.Classes.IsEmpty() {
		diagnoseByClass(summary, counts, Burst)
		return
	}
	fit.Plain(summary, counts)
	total := measure.Total(counts)
	if summary.Unfinished > 0 {
		markUnfinishedBurst(summary, total)
	}
	markFewDeliveriesOfBurst(summary, total)
	if summary.Replications > 1 {
		markFewMissesOfBurst(summary, total)
	}
	markFewEventsInCell(summary, total)
}

// markUnfinishedBurst marks the metrics that leave out the slowest packets, as the run stopped before those left.
func markUnfinishedBurst(summary *finding.Summary, total fastsim.Tally) {
	summary.Metrics[measure.DrainTime] = measure.Undefined()
	summary.Metrics.MarkUnreliable(measure.AttemptsPerPacket)
	summary.Metrics.MarkUnreliable(metricsOfDelivered...)
	if total.Successes > 0 {
		summary.Warn(finding.CutShort)
	}
}

// markFewDeliveriesOfBurst explains the metrics that are missing or unreliable for lack of delivered packets.
func markFewDeliveriesOfBurst(summary *finding.Summary, total fastsim.Tally) {
	delivered := float64(total.Successes)
	switch {
	case delivered == 0 && summary.Unfinished > 0:
		summary.Warn(finding.NoneThroughYet)
	case delivered == 0:
		summary.Warn(finding.NoneDelivered)
	case summary.Replications == 1:
		summary.Warn(finding.MeansOnly)
	case delivered < FewEvents:
		summary.Metrics.MarkUnreliable(measure.DeliveredFraction)
		summary.Metrics.MarkUnreliable(metricsOfDelivered...)
		summary.WarnOf(finding.FewDeliveries, delivered)
	case summary.Config.Observe.Delays && delivered < fewForP99:
		summary.Metrics.MarkUnreliable(measure.DelayP99)
		summary.WarnOf(finding.FewDeliveries, delivered, measure.DelayP99)
	}
}

// markFewMissesOfBurst marks the shares that rest on too few late or lost packets.
func markFewMissesOfBurst(summary *finding.Summary, total fastsim.Tally) {
	if summary.Config.Deadline > 0 && total.Late+total.Losses < FewEvents {
		summary.Metrics.MarkUnreliable(measure.OnTimeFraction)
		late := []finding.Events{{Kind: "late packets", Count: float64(total.Late)}}
		summary.Warnings = append(summary.Warnings, finding.Warning{Code: finding.FewEvents, Few: late})
	}
	if summary.Config.MaxAttempts > 0 && total.Losses < FewEvents {
		summary.Metrics.MarkUnreliable(measure.DeliveredFraction)
		summary.WarnOf(finding.FewLosses, float64(total.Losses), measure.DeliveredFraction)
	}
}

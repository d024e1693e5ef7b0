package diagnose

import (
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// CountEndings notes how some replications of a burst ended, which is lost once they are added into groups.
func CountEndings(d *finding.Drain, batch []fastsim.Counts) {
	for _, c := range batch {
		if d.Longest = max(d.Longest, c.Slots); c.Backlog > 0 {
			d.Unfinished++
			d.Left += (float64(c.Backlog) - d.Left) / float64(d.Unfinished)
		}
		if c.Jammed {
			d.Jammed++
		}
	}
}

var ofDelivered = []measure.Metric{measure.MeanAttempts, measure.MeanDelay, measure.DelayP50, measure.DelayP90, measure.DelayP99, measure.OnTimeFraction}

// Burst completes a summary whose endings have been counted.
func Burst(s *finding.Summary, counts []fastsim.Counts) {
	if !s.Config.Classes.IsEmpty() {
		byClass(s, counts, Burst)
		return
	}
	fit.Plain(s, counts)
	total := measure.Total(counts)
	if s.Unfinished > 0 {
		s.Metrics[measure.DrainTime] = measure.Undefined()
		s.Metrics.MarkUnreliable(append([]measure.Metric{measure.AttemptsPerPacket}, ofDelivered...)...)
	}
	if s.Unfinished > 0 && total.Successes > 0 {
		s.Warn(finding.CutShort)
	}
	switch delivered := float64(total.Successes); {
	case delivered == 0 && s.Unfinished > 0:
		s.Warn(finding.NoneThroughYet)
	case delivered == 0:
		s.Warn(finding.NoneDelivered)
	case s.Replications == 1:
		s.Warn(finding.MeansOnly)
	case delivered < FewEvents:
		s.Metrics.MarkUnreliable(append([]measure.Metric{measure.DeliveredFraction}, ofDelivered...)...)
		s.WarnOf(finding.FewDeliveries, delivered)
	case s.Config.Observe.Delays && delivered < fewForP99:
		s.Metrics.MarkUnreliable(measure.DelayP99)
		s.WarnOf(finding.FewDeliveries, delivered, measure.DelayP99)
	}
	if missed := total.Late + total.Losses; s.Config.Deadline > 0 && missed < FewEvents && s.Replications > 1 {
		s.Metrics.MarkUnreliable(measure.OnTimeFraction)
		s.Warnings = append(s.Warnings, finding.Warning{Code: finding.FewEvents, Few: []finding.Events{{Kind: "late packets", Count: float64(total.Late)}}})
	}
	if s.Config.MaxAttempts > 0 && total.Losses < FewEvents && s.Replications > 1 {
		s.Metrics.MarkUnreliable(measure.DeliveredFraction)
		s.WarnOf(finding.FewLosses, float64(total.Losses), measure.DeliveredFraction)
	}
}

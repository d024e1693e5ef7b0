package diagnose

import (
	"maps"
	"slices"

	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// WithRecovery returns a copy of a summary with the result of a test of recovery, and with the
// marks and warnings that follow from that result.
func WithRecovery(summary finding.Summary, recovery finding.Recovery) finding.Summary {
	summary.Recovery = recovery
	summary.Recovery = summary.RecoveryGivenRun()
	summary.Metrics = maps.Clone(summary.Metrics)
	summary.Classes = slices.Clone(summary.Classes)
	applyTails(&summary)
	markInfiniteAccess(&summary)
	markUnseenGrowth(&summary)

	withdrawWarnings(&summary, finding.MayNotRecover, finding.JamsLeftOut)
	if summary.MissesJams() || missedALastingJam(summary) {
		summary.Metrics.MarkUnreliable(summary.Metrics.Which(measure.AnyMetric)...)
		warnFirst(&summary, finding.JamsLeftOut)
	}
	if !summary.Model().IsSaturated() && (summary.Recovers == nil || summary.HasAFailedState()) {
		warnFirst(&summary, finding.MayNotRecover)
	}
	passMarksToPhases(&summary)
	return summary
}

// markUnseenGrowth marks the backlog and delay of each class that only the test of recovery showed
// to be growing. The rate of growth is then what the class is offered and does not lose, less what
// it carries with a deep backlog.
func markUnseenGrowth(summary *finding.Summary) {
	for i, class := range summary.EachClass() {
		if class.State() != finding.Growing || class.Signs.Grows {
			continue
		}
		summary.Metrics.MarkDrifting(
			measure.MeanBacklog, measure.MeanDelay,
			measure.MeanBacklog.OfClass(class.Name), measure.MeanDelay.OfClass(class.Name),
		)
		carried, measured := class.Backlogged[measure.Throughput]
		if !measured && (class.Name != "" || class.Model().IsCell()) {
			continue
		}
		admitted := class.Config.Load * (1 - class.Metrics[measure.LossFraction].Mean)
		growth := max(class.Growth, admitted-carried.Mean)
		summary.Growth = max(summary.Growth, growth)
		if i < len(summary.Classes) {
			summary.Classes[i].Growth = growth
		}
	}
}

// missedALastingJam reports whether a run from empty never met the jam that its network is known
// to stay in. A network that can lose packets has one long-run state, with that jam in it, so the
// run saw only the better part of that state.
func missedALastingJam(summary finding.Summary) bool {
	if !summary.HasAFailedState() || !summary.Model().CanLose() || summary.Config.Start.Backlog > 0 {
		return false
	}
	// A cell whose slow devices fall behind has no second state.
	metTheJam := summary.FallsBehind() || summary.InJam() || summary.Collapsed > 0 || summary.State() == finding.Growing
	return !metTheJam
}

package diagnose

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Steady returns the plain means of a run of steady traffic, with their diagnosis.
func Steady(config fastsim.Config, counts []fastsim.Counts) finding.Summary {
	kept, collapsed := SetApartCollapses(config, Coarsen(config, counts, Windows))
	summary := finding.Summary{Config: config, Replications: len(counts), Collapsed: len(collapsed)}
	JudgeKept(&summary, kept)
	return summary
}

// JudgeKept completes a summary from the replications that [SetApartCollapses] kept, or from groups of
// them. The summary must have its configuration, and its counts of all and of collapsed replications.
func JudgeKept(summary *finding.Summary, counts []fastsim.Counts) {
	summary.Signs.Split = summary.Collapsed > 0 && summary.Collapsed < summary.Replications
	if !summary.Config.Classes.IsEmpty() {
		diagnoseByClass(summary, counts, JudgeKept)
		return
	}
	fit.Plain(summary, counts)
	fit.ExplainGaps(summary, counts)

	r := run{Summary: summary, model: summary.Model(), counts: counts, total: measure.Total(counts)}
	r.warnOfUnseenStarvation()
	r.judgeDrift()
	r.judgeTails()
	r.markFewEvents()
	markFewEventsInCell(summary, r.total)
	r.judgeSinking()
	r.markCutRounds()
	r.dropUnsupportedDelay()
	r.warnOfLossInWarmup()
	r.reportDrift()
	r.judgeAccessDelay()
	r.judgeAge()
	r.markPhases()
}

// run is a summary under diagnosis, of one class or of a network without classes.
type run struct {
	*finding.Summary
	model  model.Model
	counts []fastsim.Counts // of each replication
	total  fastsim.Tally    // of all the replications
}

// warnOfUnseenStarvation warns if some nodes' timers may lose them every packet, and the run was
// too short to count such nodes.
func (r run) warnOfUnseenStarvation() {
	_, counted := r.Metrics[measure.UnheardNodes]
	mayStarve := r.model.CanStarve() && r.model.Traffic.Jitter < littleJitter && r.total.Losses > 0
	if mayStarve && !counted {
		r.Warn(finding.TooShortToStarve)
	}
}

// warnOfLossInWarmup warns if a run from a backlog reports little loss, although the backlog may
// have been dropped before measuring began.
func (r run) warnOfLossInWarmup() {
	backlogMetWarmup := r.Config.Start.Backlog > 0 && r.Config.Warmup > 0
	if backlogMetWarmup && r.model.CanLose() && r.Metrics[measure.LossFraction].Mean < finding.NotableLoss {
		r.Warn(finding.LostInWarmup)
	}
}

// reportDrift marks the metrics that drift whenever the channels do, and warns of all that drift.
func (r run) reportDrift() {
	channelsDrift := r.Metrics[measure.AttemptRate].Drifts ||
		r.Metrics[measure.SuccessProb].Drifts ||
		r.Metrics[measure.Throughput].Drifts
	if channelsDrift {
		isIncidental := func(metric measure.Definition, _ measure.Interval) bool { return metric.Incidental }
		r.Metrics.MarkDrifting(r.Metrics.Which(isIncidental)...)
	}
	if r.Metrics.Drifting() == nil {
		return
	}
	warnFirst(r.Summary, finding.NotSteady)
	if !r.Signs.Split {
		r.Warn(finding.OverHorizon)
	}
}

// warnFirst puts a warning before all the others of a summary.
func warnFirst(summary *finding.Summary, code finding.Code) {
	summary.Warnings = slices.Insert(summary.Warnings, 0, finding.Warning{Code: code})
}

// withdrawWarnings removes the warnings with some codes, without changing the slice that held them.
func withdrawWarnings(summary *finding.Summary, codes ...finding.Code) {
	summary.Warnings = slices.DeleteFunc(slices.Clone(summary.Warnings), func(warning finding.Warning) bool {
		return slices.Contains(codes, warning.Code)
	})
}

// Coarsen merges the many windows of a run with control variates into fewer, so that its state is
// judged as that of a plain run is.
func Coarsen(config fastsim.Config, counts []fastsim.Counts, windows int) []fastsim.Counts {
	if !config.Observe.Controls || config.Windows <= windows {
		return counts
	}
	coarse := slices.Clone(counts)
	for i, replication := range counts {
		coarse[i].Windows = make([]fastsim.Tally, windows)
		for window := range windows {
			from := window * config.Windows / windows
			to := (window + 1) * config.Windows / windows
			coarse[i].Windows[window] = measure.Join(replication.Windows[from:to])
		}
	}
	return coarse
}

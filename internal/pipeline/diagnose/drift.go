package diagnose

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/regime"
)

// alpha returns the level of each test of drift. It keeps the false alarms of all the classes
// together to those of one.
func (r run) alpha() float64 { return driftAlpha / float64(1+r.model.OtherClasses) }

// windows returns how many windows each replication has.
func (r run) windows() int { return len(r.counts[0].Windows) }

// judgeDrift marks the metrics that were still moving, and sets the gravest sign that the run
// shows. A run without any sign counts as steady only if it could have shown one.
func (r run) judgeDrift() {
	if r.windows() < minWindows {
		r.Signs.Doubtful = true
		r.Growth = math.NaN()
		r.Warn(finding.FewWindows)
		return
	}
	for _, metric := range measure.Steady {
		if metric.DecidesState() && (r.changesBetweenWindows(metric) || r.hasTrend(metric)) {
			r.Metrics.MarkDrifting(metric.Metric)
		}
	}
	lateGrowth := r.growthOver(r.windows()/2, r.windows())
	r.Growth = lateGrowth.Mean

	switch {
	case r.Signs.Split:
		r.Metrics.MarkDrifting(measure.Names[measure.Metric](measure.Steady)...)
	case r.growsForGood(lateGrowth):
		r.Signs.Grows = true
		r.Metrics.MarkDrifting(measure.MeanBacklog, measure.MeanDelay)
	case r.backlogMoves():
		r.Signs.Drifts = true
		r.Metrics.MarkDrifting(measure.MeanBacklog, measure.MeanDelay)
	case r.Metrics.Drifting() != nil:
		r.Signs.Drifts = true
	case len(r.counts) == 1:
		r.Signs.Doubtful = true
		r.Warn(finding.OneRunOnly)
	case r.isTooShortToFill():
		r.Signs.Doubtful = true
		r.Warn(finding.TooShortToFill)
	}
	if r.Metrics[measure.MeanDelay].Drifts {
		r.Metrics.MarkDrifting(measure.OnTimeFraction, measure.DelayP50, measure.DelayP90, measure.DelayP99)
	}
}

// isTooShortToFill reports whether the run's empty start may still bias its means.
func (r run) isTooShortToFill() bool {
	slots := float64(r.Config.Warmup + r.Config.Slots)
	return UnfilledShare(r.Config, r.model, r.total) > tolerableBias || slots < ShortestJudged(r.model)
}

// growsForGood reports whether the backlog grows without limit, given its growth in the last half
// of the run. A network that is only filling up grows too, but ever more slowly, and with ever
// more of its nodes busy. So the growth must have kept its pace, and the share of busy nodes must
// have stopped moving, unless some replication has plainly collapsed.
func (r run) growsForGood(lateGrowth infer.Estimate) bool {
	stillGrows := lateGrowth.Mean > 0 && lateGrowth.Nonzero(r.alpha())
	keptItsPace := lateGrowth.Mean > sustainedGrowth*r.growthOver(0, r.windows()/2).Mean
	if !stillGrows || !keptItsPace {
		return false
	}
	collapsed := func(replication fastsim.Counts) bool { return regime.AtEnd(r.model, replication) == regime.Collapsed }
	anyCollapsed := !r.model.IsSaturated() && slices.ContainsFunc(r.counts, collapsed)
	return anyCollapsed || !r.Metrics[measure.BusyFraction].Drifts
}

// backlogMoves reports whether the backlog rose or fell over the whole run. In a run that is too
// short to have filled, a rise is expected, so modest evidence of one is enough.
func (r run) backlogMoves() bool {
	growth := r.growthOver(0, r.windows())
	seemsToRise := growth.Mean > 0 && growth.Nonzero(measure.Alpha)
	return growth.Nonzero(r.alpha()) || (seemsToRise && r.isTooShortToFill())
}

// growthOver estimates the backlog's change, in packets per slot, over a range of windows. Each
// replication gives one value or, if there are few replications, each window does.
func (r run) growthOver(from, to int) infer.Estimate {
	var stretches []fastsim.Tally
	for _, replication := range r.counts {
		if len(r.counts) >= FewReplications {
			stretches = append(stretches, measure.Join(replication.Windows[from:to]))
		} else {
			stretches = append(stretches, replication.Windows[from:to]...)
		}
	}
	rates := make([]float64, len(stretches))
	for i, stretch := range stretches {
		rates[i] = float64(stretch.Arrivals-stretch.Successes-stretch.Losses) / float64(stretch.Slots)
	}
	return r.beyondRounds(infer.Mean(rates), r.model.Traffic.Load, to-from)
}

// changesBetweenWindows compares a metric in the last half of the run with the first window, which
// shows a warm-up that was too short, and with the first half, which shows a slow trend.
func (r run) changesBetweenWindows(metric measure.Definition) bool {
	return r.differsFromLastHalf(metric, 1) || r.differsFromLastHalf(metric, r.windows()/2)
}

// differsFromLastHalf reports whether a metric differs, by more than chance, between some first
// windows and the last half of the run.
func (r run) differsFromLastHalf(metric measure.Definition, firstWindows int) bool {
	// A row has the numerator and denominator of the early ratio, and then those of the late one.
	early := func(row []float64) float64 { return row[0] / row[1] }
	late := func(row []float64) float64 { return row[2] / row[3] }
	rows := make([][]float64, len(r.counts))
	for i, replication := range r.counts {
		rows[i] = slices.Concat(
			metric.Row(measure.Join(replication.Windows[:firstWindows]), r.model),
			metric.Row(measure.Join(replication.Windows[r.windows()/2:]), r.model),
		)
	}
	change := infer.Pooled(rows, func(means []float64) float64 { return late(means) - early(means) })
	varies := change.StdErr > roundingError*math.Abs(late(rows[0]))
	return varies && r.beyondRounds(change, late(rows[0]), firstWindows).Nonzero(r.alpha())
}

// hasTrend tests the order of a metric's values through the run, which helps where there are too
// few replications to compare.
func (r run) hasTrend(metric measure.Definition) bool {
	// The beats of a timer's period against the parts of a run often look like a trend.
	if len(r.counts) >= FewReplications || r.windows() < trendParts || r.model.HasTimers() {
		return false
	}
	// So do parts that are shorter than the network's memory, in a run that has filled.
	partsAreIndependent := float64(r.Config.Slots) >= trendParts*FillingTime(r.model, r.total)
	if !partsAreIndependent && !r.isTooShortToFill() {
		return false
	}
	series := metric.Series(r.counts, r.model, trendParts)
	return isNearlySorted(series) || firstStandsApart(series, r.alpha())
}

// isNearlySorted reports whether at most one pair of some values goes against a rising or a falling order.
func isNearlySorted(values []float64) bool {
	var rises, falls int
	for i, later := range values {
		for _, earlier := range values[:i] {
			if later > earlier {
				rises++
			} else if later < earlier {
				falls++
			}
		}
	}
	pairs := len(values) * (len(values) - 1) / 2
	return max(rises, falls) >= pairs-1
}

// firstStandsApart reports whether the first value lies outside the prediction interval of the others.
func firstStandsApart(values []float64, alpha float64) bool {
	others := infer.Mean(values[1:])
	gap := infer.Estimate{
		Mean:    values[0] - others.Mean,
		StdErr:  others.StdErr * math.Sqrt(float64(len(values))),
		Freedom: others.Freedom,
	}
	varies := gap.StdErr > roundingError*math.Abs(values[0])
	return varies && gap.Nonzero(alpha)
}

// dropUnsupportedDelay removes a mean delay that comes from Little's law, if so many packets
// stayed behind that the law does not give the delay of those that were delivered.
func (r run) dropUnsupportedDelay() {
	delay := r.Metrics[measure.MeanDelay].Mean
	timedEachPacket := r.Config.Observe.Delays || r.model.CanLose() || r.model.Deadline > 0 ||
		r.model.Access != model.Slotted || r.model.MeasuresAge
	if timedEachPacket || r.IsSteady() || math.IsNaN(delay) {
		return
	}
	stranded := math.Abs(float64(r.total.Arrivals - r.total.Successes))
	manyStranded := stranded > mostStranded*float64(r.total.Successes)
	runIsBrief := leastDelays*delay > float64(r.Config.Warmup+r.Config.Slots)
	if r.Signs.Grows || manyStranded || runIsBrief {
		r.Metrics[measure.MeanDelay] = measure.Undefined()
		r.Warn(finding.NoLittlesLaw)
	}
}

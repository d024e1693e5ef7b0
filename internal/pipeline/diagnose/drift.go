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

// alpha keeps the false alarms of all the classes together to those of one.
func (r run) alpha() float64 { return driftAlpha / float64(1+r.model.Others) }

func (r run) judgeDrift() {
	windows := len(r.counts[0].Windows)
	if windows < minWindows {
		r.Signs.Doubtful, r.Growth = true, math.NaN()
		r.Warn(finding.FewWindows)
		return
	}
	short := Unfilled(r.Config, r.model, r.total) > mostUnfilled || float64(r.Config.Warmup+r.Config.Slots) < ShortestJudged(r.model)
	for _, d := range measure.Steady {
		if d.Decides() && r.drifts(d, short) {
			r.Metrics.MarkDrifting(d.Metric)
		}
	}
	growth := GrowthOver(r.counts, windows/2, windows)
	r.Growth = growth.Mean
	anySwamped := !r.model.IsSaturated() && slices.ContainsFunc(r.counts, func(c fastsim.Counts) bool { return regime.AtEnd(r.model, c) == regime.Collapsed })

	switch whole := GrowthOver(r.counts, 0, windows); {
	case r.Signs.Split:
		r.Metrics.MarkDrifting(measure.Names[measure.Metric](measure.Steady)...)
	case growth.Mean > 0 && growth.Nonzero(r.alpha()) && growth.Mean > keptGrowth*GrowthOver(r.counts, 0, windows/2).Mean &&
		(anySwamped || !r.Metrics[measure.BusyFraction].Drifts):
		r.Signs.Grows = true
		r.Metrics.MarkDrifting(measure.MeanBacklog, measure.MeanDelay)
	// In a run too short to have filled, modest evidence of filling is enough.
	case whole.Nonzero(r.alpha()) || short && whole.Mean > 0 && whole.Nonzero(measure.Alpha):
		r.Signs.Drifts = true
		r.Metrics.MarkDrifting(measure.MeanBacklog, measure.MeanDelay)
	case r.Metrics.Drifting() != nil:
		r.Signs.Drifts = true
	case len(r.counts) == 1:
		r.Signs.Doubtful = true
		r.Warn(finding.OneRunOnly)
	case short:
		r.Signs.Doubtful = true
		r.Warn(finding.TooShortToFill)
	}
	if r.Metrics[measure.MeanDelay].Drifts {
		r.Metrics.MarkDrifting(measure.OnTimeFraction, measure.DelayP50, measure.DelayP90, measure.DelayP99)
	}
}

// dropUnsupportedDelay removes a mean delay that comes from Little's law, if so
// many packets stayed behind that it is not the delay of those delivered.
func (r run) dropUnsupportedDelay() {
	c, delay := r.Config, r.Metrics[measure.MeanDelay].Mean
	if c.Observe.Delays || r.model.CanLose() || r.model.Deadline > 0 || r.model.Access != model.Slotted || r.Steady() || math.IsNaN(delay) {
		return
	}
	unbalanced := math.Abs(float64(r.total.Arrivals-r.total.Successes)) > mostStranded*float64(r.total.Successes)
	if r.Signs.Grows || unbalanced || leastDelays*delay > float64(c.Warmup+c.Slots) {
		r.Metrics[measure.MeanDelay] = measure.Undefined()
		r.Warn(finding.NoLittlesLaw)
	}
}

// drifts compares the last half of the run with the first window, which shows a
// short warm-up, and with the first half, which shows a slow trend.
func (r run) drifts(d measure.Definition, short bool) bool {
	windows := len(r.counts[0].Windows)
	for _, early := range []int{1, windows / 2} {
		rows := make([][]float64, len(r.counts))
		for i, c := range r.counts {
			rows[i] = slices.Concat(d.Row(measure.Join(c.Windows[:early]), r.model), d.Row(measure.Join(c.Windows[windows/2:]), r.model))
		}
		change := infer.Pooled(rows, func(m []float64) float64 { return m[2]/m[3] - m[0]/m[1] })
		if change.StdErr > rounding*math.Abs(rows[0][2]/rows[0][3]) && change.Nonzero(r.alpha()) {
			return true
		}
	}
	// Parts shorter than the network's memory wander, and often look like a trend in a run that has filled.
	apart := float64(r.Config.Slots) >= trendParts*FillingTime(r.model, r.total)
	// So do the beats of a period against them.
	return len(r.counts) < FewReplications && !r.model.HasTimers() && windows >= trendParts && (short || apart) && trends(d.Series(r.counts, r.model, trendParts))
}

// trends reports whether a series is all but sorted, or its first value stands
// apart from the rest.
func trends(values []float64) bool {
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
	first := infer.Mean(values[1:])
	first.Mean, first.StdErr = values[0]-first.Mean, first.StdErr*math.Sqrt(float64(len(values)))
	pairs := len(values) * (len(values) - 1) / 2
	return max(rises, falls) >= pairs-1 || first.StdErr > rounding*math.Abs(values[0]) && first.Nonzero(driftAlpha)
}

// GrowthOver estimates the backlog's change per slot over a range of windows.
func GrowthOver(counts []fastsim.Counts, from, to int) infer.Estimate {
	rate := func(t fastsim.Tally) float64 { return float64(t.Arrivals-t.Successes-t.Losses) / float64(t.Slots) }
	var rates []float64
	for _, c := range counts {
		if len(counts) >= FewReplications {
			rates = append(rates, rate(measure.Join(c.Windows[from:to])))
			continue
		}
		for _, window := range c.Windows[from:to] {
			rates = append(rates, rate(window))
		}
	}
	return infer.Mean(rates)
}

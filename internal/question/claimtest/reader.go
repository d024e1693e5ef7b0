package claimtest

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
)

// reader makes checks from one run.
type reader struct {
	*pipeline.Sample
	without []measure.Set // each group of replications, once a claim has needed them
}

// valuesWith has the run's means, but for some metrics that are taken from another set.
func (r *reader) valuesWith(changed measure.Set, metrics ...measure.Metric) formula.Values {
	return claim.ValuesAt(model.PointOf(r.Config), func(metric measure.Metric) float64 {
		if slices.Contains(metrics, metric) {
			return changed[metric].Mean
		}
		return r.Metrics[metric].Mean
	})
}

// atEnds returns the values with one metric at each end of its interval.
func (r *reader) atEnds(metric measure.Metric, alpha float64) (ends [2]formula.Values) {
	d, i := metric.Definition(), r.Metrics[metric]
	half := infer.Estimate{StdErr: i.StdErr, Freedom: float64(min(r.Kept(), infer.MostGroups) - 1)}.HalfWidth(alpha)
	if i.Low, i.High = max(0, i.Mean-half), i.Mean+half; d.Percentile > 0 {
		i = d.PercentileOf(r.Counts, r.Model(), alpha)
	} else if d.Share {
		i.High = min(1, i.High)
	}
	for end, value := range []float64{i.Low, i.High} {
		ends[end] = r.valuesWith(measure.Set{metric: {Mean: value}}, metric)
	}
	return ends
}

// anyEnd reports whether something is true at an end of the interval of any of some metrics.
func (r *reader) anyEnd(metrics []measure.Metric, alpha float64, is func(formula.Values) bool) bool {
	return slices.ContainsFunc(metrics, func(metric measure.Metric) bool {
		ends := r.atEnds(metric, alpha)
		return is(ends[0]) || is(ends[1])
	})
}

func (r *reader) check(ctx context.Context, c claim.Claim, alpha float64) (check Check, err error) {
	// A percentile has no jackknife, and one metric alone needs none.
	together := slices.DeleteFunc(slices.Clone(c.Metrics), func(m measure.Metric) bool { return m.Definition().Percentile > 0 })
	if len(together) < 2 {
		together = nil
	} else if r.without == nil {
		if r.without, err = r.LeaveOutEach(ctx); err != nil {
			return check, err
		}
	}
	check = newCheck(model.PointOf(r.Config))
	check.Warmup, check.Slots, check.Replications, check.Network = r.Config.Warmup, r.Config.Slots, r.Replications, r.Verdict()
	applies, whenErr := c.Applies(r.valuesWith(nil))
	reading, err := c.ReadAt(r.valuesWith(nil))
	doubt, mayPass := r.doubt(c.WhenMetrics)
	if doubt == "" && r.anyEnd(c.WhenMetrics, alpha, func(values formula.Values) bool {
		there, err := c.Applies(values)
		return there != applies || (err == nil) != (whenErr == nil)
	}) {
		doubt, mayPass = "whether its condition is met is too close to call", true
	}
	if doubt == "" && applies {
		doubt, mayPass = r.doubt(c.Metrics)
	}
	if doubt == "" && applies && err != nil && r.anyEnd(c.Metrics, alpha, func(values formula.Values) bool {
		_, err := c.ReadAt(values)
		return err == nil
	}) {
		doubt, mayPass = partlyDefined, true
	}
	if check.mayImprove = mayPass; doubt != "" {
		return check.ends(claim.Undecided, doubt), nil
	}
	if check, err = check.unless(applies, whenErr, err); check.Verdict != "" || err != nil {
		return check, err
	}
	check.means = map[measure.Metric]float64{}
	for _, metric := range slices.Concat(c.Metrics, c.WhenMetrics) {
		check.means[metric] = r.Metrics[metric].Mean
	}
	check.Reading, check.Error, check.mayImprove = reading, reading.Error(), true
	if check.HalfWidth = r.halfWidth(c, check.Error, together, alpha); math.IsNaN(check.HalfWidth) {
		return check.ends(claim.Undecided, partlyDefined), nil
	}
	return check.ends(c.Criterion().Judge(claim.Around(check.Error, check.HalfWidth)), ""), nil
}

const partlyDefined = "the formula has a value over only part of its metrics' intervals"

// halfWidth returns that of a claim's error. Some metrics are taken together, by a jackknife. Each
// other adds its whole effect, which is safe however they are correlated.
func (r *reader) halfWidth(c claim.Claim, seen float64, together []measure.Metric, alpha float64) (half float64) {
	moved := func(values formula.Values) float64 {
		reading, err := c.ReadAt(values)
		if err != nil {
			return math.NaN()
		}
		return reading.Error() - seen
	}
	if together != nil {
		errs := make([]float64, len(r.without))
		for i, part := range r.without {
			errs[i] = moved(r.valuesWith(part, together...))
		}
		half = infer.Jackknife(0, errs).HalfWidth(alpha)
	}
	for _, metric := range c.Metrics {
		ends := r.atEnds(metric, alpha)
		if down, up := moved(ends[0]), moved(ends[1]); slices.Contains(together, metric) {
			half += math.Abs(down + up) // a jackknife sees only the slope, and no bend or step
		} else {
			half += max(math.Abs(down), math.Abs(up))
		}
	}
	return half
}

// doubt says why a run can decide nothing about some metrics, and whether a longer one might.
func (r *reader) doubt(metrics []measure.Metric) (why string, mayPass bool) {
	few := slices.ContainsFunc(r.Warnings, func(w finding.Warning) bool { return w.Code == finding.FewEvents })
	for _, metric := range metrics {
		switch i, measured := r.Metrics[metric]; {
		case measured && i.Drifts:
			return fmt.Sprintf("%s drifts, as the run is %s", metric, r.State()), false
		case r.Model().IsSaturated() && metric.Definition().Queueing:
			return fmt.Sprintf("a saturated network has no %s", metric), false
		case !measured, math.IsNaN(i.Mean + i.StdErr):
			return fmt.Sprintf("%s could not be measured, as the run is %s", metric, r.State()), false
		case i.Unreliable:
			return fmt.Sprintf("%s is unreliable, from heavy tails, rare jams or too few events", metric), few && r.Steady()
		// With an infinite cutoff no run settles, and every verdict is for its horizon.
		case r.State() == finding.Unjudged, r.State() == finding.Settling && r.Model().DeepestPhase() != model.Infinite:
			return "the run is not known to have settled", false
		case r.Unfinished > 0:
			return "the burst did not drain", false
		}
	}
	return "", false
}

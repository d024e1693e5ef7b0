package trial

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/answer"
	"github.com/alohabench/alohabench/internal/answer/finding"
	"github.com/alohabench/alohabench/internal/answer/measure"
	"github.com/alohabench/alohabench/internal/answer/modelof"
	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/claim"
	"github.com/alohabench/alohabench/internal/param"
)

// Check is one claim at one point. Its numbers are NaN where it has none.
type Check struct {
	Point   model.Point
	Verdict claim.Verdict // empty until it is judged
	Note    string        // why it decides nothing, or fails without an error

	claim.Reading
	Error, HalfWidth float64

	// These describe the last run at its point, if there was one.
	Warmup, Slots int64
	Replications  int
	Network       finding.Verdict
	means         map[measure.Metric]float64 // of the claim's metrics, if they can be relied on

	mayImprove bool // with a longer run
}

func newCheck(point model.Point) Check {
	none := math.NaN()
	return Check{Point: point, Reading: claim.Reading{Left: none, Right: none}, Error: none, HalfWidth: none}
}

func (c Check) ends(verdict claim.Verdict, note string) Check {
	c.Verdict, c.Note = verdict, note
	return c
}

// ErrorBounds returns the interval of the error.
func (c Check) ErrorBounds() (low, high float64) { return c.Error - c.HalfWidth, c.Error + c.HalfWidth }

// LeftBounds returns the values of the left side that those errors stand for.
func (c Check) LeftBounds() (low, high float64) {
	return c.Left - c.HalfWidth*c.Scale(), c.Left + c.HalfWidth*c.Scale()
}

// ErrorText words the error with its interval.
func (c Check) ErrorText() string {
	low, high := c.ErrorBounds()
	return show.Error(c.Error, low, high, c.Right != 0)
}

// unless ends a check if its claim's conditions are not met, or if a formula has no value.
func (c Check) unless(applies bool, whenErr, err error) (Check, error) {
	switch {
	case errors.As(whenErr, new(*formula.NoValueError)):
		return c.ends(claim.Undecided, "its condition cannot be told: "+whenErr.Error()), nil
	case whenErr != nil:
		return c, whenErr
	case !applies:
		return c.ends(claim.NotApplicable, "its condition is not met"), nil
	case errors.As(err, new(*formula.NoValueError)):
		return c.ends(claim.Fails, "the formula has no value: "+err.Error()), nil
	}
	return c, err
}

// beforeAnyRun decides a check if the parameters alone do.
func beforeAnyRun(c claim.Claim, request param.Request) (Check, error) {
	// Any value will do for a metric, to find a formula that takes too many steps.
	const anyMean = 0.5
	var measured bool
	values := claim.ValuesAt(request.Point(), func(measure.Metric) float64 {
		measured = true
		return anyMean
	})
	check := newCheck(request.Point())
	applies, err := c.Applies(values)
	if measured && !errors.As(err, new(*formula.Error)) {
		applies, err = true, nil
	}
	if !applies || err != nil {
		return check.unless(applies, err, nil)
	}
	if _, err := c.ReadAt(values); errors.As(err, new(*formula.Error)) {
		return check, err
	}
	return check, nil
}

// reader makes checks from one run.
type reader struct {
	*answer.Sample
	without []measure.Set // each group of replications, once a claim has needed them
}

func (r *reader) valuesWith(metrics measure.Set) formula.Values {
	return claim.ValuesAt(modelof.Point(r.Config), func(metric measure.Metric) float64 { return metrics[metric].Mean })
}

func (r *reader) check(ctx context.Context, c claim.Claim, alpha float64) (check Check, err error) {
	// A percentile has no jackknife, and one metric alone needs none.
	ratios := slices.DeleteFunc(slices.Clone(c.Metrics), func(m measure.Metric) bool { return m.Definition().Percentile > 0 })
	if len(ratios) < 2 {
		ratios = nil
	} else if r.without == nil {
		if r.without, err = r.LeaveOutEach(ctx); err != nil {
			return check, err
		}
	}
	check = newCheck(modelof.Point(r.Config))
	check.Warmup, check.Slots, check.Replications, check.Network = r.Config.Warmup, r.Config.Slots, r.Replications, r.Verdict()
	if doubt, mayPass := r.doubt(c.WhenMetrics); doubt != "" {
		check.mayImprove = mayPass
		return check.ends(claim.Undecided, doubt), nil
	}
	applies, whenErr := c.Applies(r.valuesWith(r.Metrics))
	reading, err := c.ReadAt(r.valuesWith(r.Metrics))
	if doubt, mayPass := r.doubt(c.Metrics); doubt != "" && applies {
		check.mayImprove = mayPass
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
	if check.HalfWidth = r.spread(c, reading, ratios).HalfWidth(alpha); math.IsNaN(check.HalfWidth) {
		return check.ends(claim.Undecided, "the formula has no value within the intervals of its metrics"), nil
	}
	return check.ends(c.Judge(check.Error, check.HalfWidth), ""), nil
}

// spread returns the standard error of a claim's error. Some metrics are taken together, by a
// jackknife. Each other adds its whole effect, which is safe however they are correlated.
func (r *reader) spread(c claim.Claim, whole claim.Reading, together []measure.Metric) infer.Estimate {
	errorWith := func(changed measure.Set, metrics ...measure.Metric) float64 {
		set := maps.Clone(r.Metrics)
		for _, metric := range metrics {
			set[metric] = changed[metric]
		}
		reading, err := c.ReadAt(r.valuesWith(set))
		if err != nil {
			return math.NaN()
		}
		return reading.Error()
	}
	spread := infer.Estimate{Freedom: float64(min(r.Kept(), infer.MostGroups) - 1)}
	if together != nil {
		errs := make([]float64, len(r.without))
		for i, part := range r.without {
			errs[i] = errorWith(part, together...)
		}
		spread = infer.Jackknife(0, errs)
	}
	for _, metric := range c.Metrics {
		if slices.Contains(together, metric) {
			continue
		}
		i, largest := r.Metrics[metric], 0.0
		if metric.Definition().Percentile > 0 {
			i.StdErr = max(i.StdErr, max(i.High-i.Mean, i.Mean-i.Low)/2) // its interval may be lopsided
		}
		for _, sign := range []float64{-1, 1} {
			largest = max(largest, math.Abs(errorWith(measure.Set{metric: {Mean: i.Mean + sign*i.StdErr}}, metric)-whole.Error()))
		}
		spread.StdErr += largest
	}
	return spread
}

// doubt says why a run can decide nothing about some metrics, and whether a longer one might.
func (r *reader) doubt(metrics []measure.Metric) (why string, mayPass bool) {
	few := slices.ContainsFunc(r.Warnings, func(w finding.Warning) bool { return w.Code == finding.FewEvents })
	for _, metric := range metrics {
		switch i, measured := r.Metrics[metric]; {
		case measured && i.Drifts:
			return fmt.Sprintf("%s drifts, as the run is %s", metric, r.State()), false
		case r.Config.Start.Saturated && metric.Definition().Queueing:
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

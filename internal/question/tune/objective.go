package tune

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/qualify"
)

// Objective is the metric to minimize, or to maximize. The zero Objective stands for MeanDelay.
type Objective struct {
	Metric   measure.Metric
	Maximize bool
}

// MeanDelay is the default objective.
var MeanDelay = Objective{Metric: measure.MeanDelay}

// moreIsBetter lists the metrics that nobody would want to minimize.
var moreIsBetter = []measure.Metric{
	measure.SuccessProb, measure.Throughput, measure.OnTimeFraction, measure.Fairness, measure.BitsPerSecond,
}

// ReadObjective takes the name of a metric to minimize and of one to maximize. At most one may be given.
func ReadObjective(minimize, maximize string) (Objective, error) {
	if minimize != "" && maximize != "" {
		return Objective{}, &input.Error{
			Field:   "maximize",
			Value:   strconv.Quote(maximize),
			Reason:  "is a second objective",
			Allowed: "without minimize; require a limit on the other",
		}
	}
	typed := cmp.Or(minimize, maximize, string(measure.MeanDelay))
	name := strings.ReplaceAll(strings.ToLower(strings.TrimSpace(typed)), "-", "_")
	return Objective{Metric: measure.Metric(name), Maximize: maximize != ""}, nil
}

// validate refuses an objective that no run of the network could give, or that is plainly a mistake.
func (o Objective) validate(network model.Model, slotTime time.Duration) error {
	refusal := &input.Error{
		Field:   "minimize",
		Value:   strconv.Quote(string(o.Metric)),
		Allowed: "a metric that the network has, such as delay_p99 or loss_fraction",
	}
	if o.Maximize {
		refusal.Field = "maximize"
	}
	known := measure.Names[measure.Metric](measure.WithClasses(measure.Steady, network.ClassNames()...))
	isAlwaysZero := o.Metric.WithoutClass() == measure.LossFraction && !network.CanLose()
	switch {
	case !slices.Contains(known, o.Metric):
		refusal.Reason = "is no metric of this network"
	case o == MeanDelay && network.AnyClass(model.Class.IsSaturated):
		refusal.Reason = "has no value where nodes are saturated"
		refusal.Allowed = "another class's delay; or maximize throughput"
	case isAlwaysZero || qualify.Lacks(network, o.Metric, slotTime):
		refusal.Reason = "is a metric that this network does not have"
	case !o.Maximize && slices.Contains(moreIsBetter, o.Metric.WithoutClass()):
		refusal.Reason = "is the better the larger it is"
		refusal.Allowed = "under maximize"
	default:
		return nil
	}
	return refusal
}

// isDelay reports whether the objective is to minimize a mean or a percentile of some delay that grows with the
// queues. The access delay does not.
func (o Objective) isDelay() bool {
	definition := o.Metric.Definition()
	return !o.Maximize && definition.InSlots && definition.Queueing
}

// score is a value of the objective, negated if that is to be maximized. A lower score is better.
type score float64

// scoreOf returns a run's score, and the half-width of the score's 95% interval.
func (o Objective) scoreOf(run finding.Summary) (mean score, halfWidth float64) {
	measured := run.Metrics[o.Metric]
	if o.isDelay() && math.IsNaN(measured.Mean) && !run.IsSteady() {
		return score(delaySoFar(run)), 0
	}
	halfWidth = (measured.High - measured.Low) / 2
	if o.Maximize {
		return score(-measured.Mean), halfWidth
	}
	return score(measured.Mean), halfWidth
}

// delaySoFar bounds from below the mean delay of a network that is still filling, by Little's law.
// The few packets that such a run delivers say little of the rest, and may give no delay at all.
func delaySoFar(run finding.Summary) float64 {
	return run.Metrics[measure.MeanBacklog].Mean / run.Model().Traffic.Load
}

// scale returns the amount against which a change in the score is judged. That is the score's size,
// except for a maximized share near 1: from 99% to 99.5% halves what the share lacks.
func (s score) scale() float64 {
	size := math.Abs(float64(s))
	if s < 0 && size <= 1 {
		return min(size, 1-size)
	}
	return size
}

// improvesOn reports whether the score is better than another by more than some share of its own scale.
func (s score) improvesOn(other score, share float64) bool { return float64(other-s) > share*s.scale() }

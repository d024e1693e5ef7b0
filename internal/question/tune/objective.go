package tune

import (
	"cmp"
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

// Objective is the metric that is to be the least, or the most. Its zero stands for the mean delay.
type Objective struct {
	Metric   measure.Metric
	Maximize bool
}

// MeanDelay is the usual one.
var MeanDelay = Objective{Metric: measure.MeanDelay}

// ReadObjective takes the names under minimize and maximize, of which one at most is given.
func ReadObjective(minimize, maximize string) (Objective, error) {
	if minimize != "" && maximize != "" {
		return Objective{}, &input.Error{Field: "maximize", Value: strconv.Quote(maximize), Reason: "is a second objective", Allowed: "without minimize; require a limit on the other"}
	}
	name := strings.ReplaceAll(strings.ToLower(strings.TrimSpace(cmp.Or(minimize, maximize, string(measure.MeanDelay)))), "-", "_")
	return Objective{measure.Metric(name), maximize != ""}, nil
}

// Verb returns its flag.
func (o Objective) Verb() string {
	return map[bool]string{false: "minimize", true: "maximize"}[o.Maximize]
}

// moreIsBetter has the metrics that nobody wants little of.
var moreIsBetter = []measure.Metric{measure.SuccessProb, measure.Throughput, measure.OnTimeFraction, measure.Fairness, measure.BitsPerSecond}

func (o Objective) validate(m model.Model, slot time.Duration) error {
	names := measure.Names[measure.Metric](measure.WithClasses(measure.Steady, m.Names()...))
	refusal := &input.Error{Field: o.Verb(), Value: strconv.Quote(string(o.Metric)), Allowed: "a metric that the network has, such as delay_p99 or loss_fraction"}
	switch {
	case !slices.Contains(names, o.Metric):
		refusal.Reason = "is no metric of this network"
	case o == MeanDelay && m.Any(model.Class.IsSaturated):
		refusal.Reason, refusal.Allowed = "has no value where nodes are saturated", "another class's delay; or maximize throughput"
	case qualify.Lacks(m, o.Metric, slot), o.Metric.Own() == measure.LossFraction && !m.CanLose():
		refusal.Reason = "is a metric that this network does not have"
	case !o.Maximize && slices.Contains(moreIsBetter, o.Metric.Own()):
		refusal.Reason, refusal.Allowed = "is the better the larger it is", "under maximize"
	default:
		return nil
	}
	return refusal
}

// valueOf is signed so that the less is the better.
func (o Objective) valueOf(s finding.Summary) float64 {
	if o.Maximize {
		return -s.Metrics[o.Metric].Mean
	}
	return s.Metrics[o.Metric].Mean
}

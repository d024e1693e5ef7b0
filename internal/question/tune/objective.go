package tune

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/qualify"
)

// Objective is the metric to minimize, or to maximize. The zero Objective stands for the default: what
// steadyObjective chooses, or for a burst the least time to drain.
type Objective struct {
	Metric   measure.Metric
	Maximize bool
}

// MeanDelay is the default objective under steady traffic.
var MeanDelay = Objective{Metric: measure.MeanDelay}

// moreIsBetter lists the metrics that nobody would want to minimize.
var moreIsBetter = []measure.Metric{
	measure.SuccessProb, measure.Throughput, measure.OnTimeFraction, measure.Fairness, measure.BitsPerSecond,
	measure.DeliveredFraction, measure.AckedFraction,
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
	typed := cmp.Or(minimize, maximize)
	name := strings.ReplaceAll(strings.ToLower(strings.TrimSpace(typed)), "-", "_")
	return Objective{Metric: measure.Metric(name), Maximize: maximize != ""}, nil
}

// validate refuses an objective that no run of the network could give, or that is plainly a mistake.
func (o Objective) validate(network model.Model, kind model.Kind, slotTime time.Duration) error {
	refusal := &input.Error{
		Field:   "minimize",
		Value:   strconv.Quote(string(o.Metric)),
		Allowed: "a metric that the network has, such as mean_delay or delay_p99",
	}
	if o.Maximize {
		refusal.Field = "maximize"
	}
	known := measure.Names[measure.Metric](measure.OfNetwork(kind, network.ClassNames()...))
	isOfLosses := o.Metric.WithoutClass() == measure.LossFraction ||
		o.Metric.WithoutClass() == measure.DeliveredFraction
	switch {
	case !slices.Contains(known, o.Metric):
		refusal.Reason = "is no metric of this network"
	case o == MeanDelay && network.WithoutBackground().AnyClass(model.Class.IsSaturated):
		refusal.Reason = "has no value where nodes are saturated"
		refusal.Allowed = "mean_age, or another class's delay; or maximize throughput"
	case isOfLosses && !network.CanLose():
		refusal.Reason = "counts losses, which this network does not have"
	case qualify.Lacks(network, o.Metric, slotTime):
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

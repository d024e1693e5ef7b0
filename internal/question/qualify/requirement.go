package qualify

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
)

// mostMetrics limits one requirement, which is evaluated at every combination of its metrics' bounds.
const mostMetrics = 8

// ReadRequirements parses the user's inequalities for a network, and adds the usual limit of 1% on the
// loss of each class that can lose packets. A class gets no such limit if its loss, or that of the whole
// network, is in an inequality or is among the exempt metrics, such as the objective of a search.
func ReadRequirements(
	texts []string, network model.Model, slotTime time.Duration, exempt ...measure.Metric,
) ([]claim.Claim, error) {
	written, err := readEach(texts, network, slotTime)
	if err != nil {
		return nil, err
	}
	named := slices.Clone(exempt)
	for _, requirement := range written {
		named = append(named, requirement.Metrics...)
	}
	implied, err := readEach(usualLossLimits(network, named), network, slotTime)
	if err != nil {
		return nil, err
	}
	return append(written, implied...), nil
}

// usualLossLimits returns an inequality for each class that can lose packets, unless its loss is named.
func usualLossLimits(network model.Model, named []measure.Metric) []string {
	if slices.Contains(named, measure.LossFraction) {
		return nil
	}
	var texts []string
	for _, class := range network.AllClasses() {
		loss := measure.LossFraction.OfClass(class.Name)
		if class.CanLose() && !class.IsSaturated() && !slices.Contains(named, loss) {
			texts = append(texts, fmt.Sprint(loss, " <= ", show.Percent(finding.NotableLoss)))
		}
	}
	return texts
}

// readEach parses inequalities, up to the first that is refused.
func readEach(texts []string, network model.Model, slotTime time.Duration) ([]claim.Claim, error) {
	scope, err := claim.NewScope(model.Steady, network.ClassNames(), slotTime.Seconds(), nil)
	if err != nil {
		return nil, err
	}
	var requirements []claim.Claim
	for _, text := range texts {
		requirement, err := claim.Read(scope, claim.Text{Formula: text}, 0)
		if syntaxError, isSyntax := errors.AsType[*formula.Error](err); isSyntax {
			return nil, syntaxError
		}
		if err != nil {
			return nil, refuseRequirement(text, "compares no metric with anything")
		}
		if reason := whyUndecidable(requirement, network, slotTime); reason != "" {
			return nil, refuseRequirement(text, reason)
		}
		requirements = append(requirements, requirement)
	}
	return requirements, nil
}

// whyUndecidable says why no run of a network could decide a requirement. It returns "" if one could.
func whyUndecidable(requirement claim.Claim, network model.Model, slotTime time.Duration) string {
	if requirement.IsEquality() {
		return "is an equality, which no run can meet"
	}
	if len(requirement.Metrics) > mostMetrics {
		return fmt.Sprintf("has over %d metrics", mostMetrics)
	}
	for _, metric := range requirement.Metrics {
		if Lacks(network, metric, slotTime) {
			return "needs " + string(metric) + ", which this network does not have"
		}
	}
	return ""
}

func refuseRequirement(text, reason string) error {
	return &input.Error{
		Field:   "require",
		Value:   strconv.Quote(text),
		Reason:  reason,
		Allowed: "an inequality on metrics that the network has, such as loss_fraction <= 1%",
	}
}

// Lacks reports whether no run of a network, however long, could give a metric.
func Lacks(network model.Model, metric measure.Metric, slotTime time.Duration) bool {
	definition := metric.Definition()
	if metric.WithoutClass() == measure.BitsPerSecond && slotTime == 0 {
		return true
	}
	if definition.OfChannels && network.Access != model.Slotted {
		return true
	}
	// A metric of the whole network needs every class to have it.
	className, _ := metric.Split()
	return slices.ContainsFunc(network.AllClasses(), func(class model.Class) bool {
		isConcerned := className == "" || model.ClassKey(class.Name) == className
		lacksFeature := definition.Needs != nil && !definition.Needs(class, math.MaxInt64)
		lacksQueue := definition.Queueing && class.IsSaturated()
		return isConcerned && (lacksFeature || lacksQueue)
	})
}

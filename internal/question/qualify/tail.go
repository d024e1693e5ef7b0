package qualify

import (
	"context"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
)

// MeansThatMatter returns the metrics that rule a network out if its mean delay is infinite: the mean delay and the
// mean backlog, where they are an objective or in one of the user's requirements. If the user asked for nothing at
// all, the network must be safe, and so the mean delay matters.
func MeansThatMatter(written []claim.Claim, objectives ...measure.Metric) []measure.Metric {
	named := namedIn(written, objectives)
	if len(named) == 0 {
		return []measure.Metric{measure.MeanDelay}
	}
	return slices.DeleteFunc(named, func(metric measure.Metric) bool { return !isMeanOfQueues(metric) })
}

func isMeanOfQueues(metric measure.Metric) bool {
	return metric.WithoutClass() == measure.MeanDelay || metric.WithoutClass() == measure.MeanBacklog
}

// judgeTails notes whether the means that matter are finite, in the outcome of a network that recovered with a margin
// of safety. They need be finite only at the network's own load, so a failure under more load is tested again.
func (j *Judge) judgeTails(ctx context.Context, config fastsim.Config, outcome *Outcome) error {
	standing := j.standingOfTails(outcome.Summary.Tails)
	if standing != Meets && config.Network != outcome.Summary.Config.Network {
		unstrained, _, err := j.testRecovery(ctx, config)
		if err != nil {
			return err
		}
		standing = j.standingOfTails(unstrained.Tails)
	}
	outcome.note(standing, Constraint{Code: FiniteMean})
	return nil
}

// standingOfTails decides whether the means that matter are finite, from the tails of the classes that they cover.
func (j *Judge) standingOfTails(tails []finding.Tail) Standing {
	standing := Meets
	for _, tail := range tails {
		matters := slices.ContainsFunc(j.FiniteMeans, func(metric measure.Metric) bool {
			class, _ := metric.Split()
			return class == "" || class == model.ClassKey(tail.Class)
		})
		switch {
		case matters && tail.MeanDelay == finding.Infinite:
			return Fails
		case matters && tail.MeanDelay == finding.MayBeInfinite:
			standing = TooClose
		}
	}
	return standing
}

package qualify

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
)

// Ages are the metrics of the age of information that a search depends on. The age has no say in the state of a run,
// so a steady run may still be too short for it. If there are no Ages, the runs are sized as if none were measured.
type Ages []measure.Metric

// AgesIn returns the metrics of the age among some objectives, and in some requirements.
func AgesIn(requirements []claim.Claim, objectives ...measure.Metric) Ages {
	return slices.DeleteFunc(namedIn(requirements, objectives), func(metric measure.Metric) bool {
		return !metric.Definition().OfAge
	})
}

// namedIn lists some objectives, and the metrics of some requirements.
func namedIn(requirements []claim.Claim, objectives []measure.Metric) []measure.Metric {
	named := slices.Clone(objectives)
	for _, requirement := range requirements {
		named = append(named, requirement.Metrics...)
	}
	return named
}

// HaveSettled reports whether a run was long enough for the ages to forget that they began at 0.
func (a Ages) HaveSettled(run finding.Summary) bool {
	return !slices.ContainsFunc(a, func(metric measure.Metric) bool { return run.Metrics[metric].Drifts })
}

// AreSteadyIn reports whether a run is steady, and its ages are too.
func (a Ages) AreSteadyIn(run finding.Summary) bool { return run.IsSteady() && a.HaveSettled(run) }

// WarmupSlots returns a warm-up after which the ages should have settled, if the network works well. It covers several
// gaps between the deliveries of one node. A gap is no shorter than the node's wait, than the time between its packets,
// or than its turn on a channel of which Aloha uses the share 1/e.
func (a Ages) WarmupSlots(network model.Model) float64 {
	const gaps = 6
	if len(a) == 0 {
		return 0
	}
	turn := math.E * float64(network.Nodes) / network.PeakAttemptRate()
	return gaps * network.MaxOverClasses(func(class model.Model) float64 {
		if class.IsSaturated() || class.Traffic.Load == 0 {
			return max(turn, class.AttemptSlots(0))
		}
		return max(turn, class.AttemptSlots(0), class.Period())
	})
}

package qualify

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
)

// Margin says by how much a network meets one constraint, for a search to fit a curve through. It is the
// logarithm of a ratio, such as that of the loss which is allowed to the loss which was seen.
type Margin struct {
	Constraint Constraint
	Mean       float64 // positive if the constraint is met; it may be infinite, as when nothing was lost
	// Doubt is half the width of the bounds by which the constraint is decided. It is infinite where the Mean is
	// no guide to the size at which the constraint ceases to hold.
	Doubt float64
}

// Margins returns the margin of each requirement that an outcome measured, and that of its recovery or its
// lifetime if the test of that gave a figure.
func (j *Judge) Margins(outcome Outcome) []Margin {
	var margins []Margin
	if outcome.Summary.Metrics != nil && outcome.Summary.Unfinished == 0 {
		for _, requirement := range j.Requirements {
			margins = append(margins, marginOfRequirement(requirement, outcome.Summary))
		}
	}
	switch {
	case outcome.Lifetime != nil && outcome.Lifetime.Mean > 0:
		margins = append(margins, Margin{
			Constraint: Constraint{Code: Lifetime},
			Mean:       math.Log(outcome.Lifetime.Mean / j.Lifetime),
			Doubt:      math.Log(outcome.Lifetime.High/outcome.Lifetime.Low) / 2,
		})
	case j.Lifetime == 0:
		if margin, exists := marginOfRecovery(outcome.Summary); exists {
			margins = append(margins, margin)
		}
	}
	return margins
}

// marginOfRequirement compares the two sides of a requirement in one run. Its Mean is NaN if a side has no value.
func marginOfRequirement(requirement claim.Claim, run finding.Summary) Margin {
	margin := Margin{
		Constraint: Constraint{Code: Requirement, Name: requirement.Name},
		Mean:       math.NaN(),
		Doubt:      math.Inf(1),
	}
	reading, err := Read(requirement, run)
	if err != nil {
		return margin
	}
	scale := scaleOf(requirement)
	// Excess tells a floor from a ceiling: it gives an error the sign that goes against the requirement.
	sign := -math.Copysign(1, requirement.Excess(1))
	margin.Mean = sign * (scale(reading.Left) - scale(reading.Right))

	errors, isKnown := requirement.ErrorBetween(model.PointOf(run.Config), endsOf(requirement, run))
	if !isKnown || !isSmoothIn(requirement, run) {
		return margin
	}
	// An error is a share of the right side, so each end of its interval stands for a value of the left side.
	leftAt := func(err float64) float64 { return reading.Right + err*reading.Scale() }
	if doubt := (scale(leftAt(errors.High)) - scale(leftAt(errors.Low))) / 2; !math.IsNaN(doubt) {
		margin.Doubt = doubt
	}
	return margin
}

// scaleOf returns the scale on which a requirement's sides are about linear in the logarithm of a network's size.
// That is the logarithm of the odds for a share, which treats a loss of 1% and a success of 99% alike.
func scaleOf(requirement claim.Claim) func(float64) float64 {
	if simple, isLimit := limitOf(requirement); isLimit && simple.metric.Definition().Share {
		return func(share float64) float64 { return math.Log(share / (1 - share)) }
	}
	return math.Log
}

// isSmoothIn reports whether a run gives a point on a smooth curve of a requirement's metrics. It does not if a
// metric has no upper bound, as when a queue is still filling, or is a percentile that moves in coarse steps.
func isSmoothIn(requirement claim.Claim, run finding.Summary) bool {
	// From so many slots on, one slot more is under half a percent of a percentile.
	const leastSmoothPercentile = 200
	for _, metric := range requirement.Metrics {
		isCoarse := metric.Definition().Percentile > 0 && run.Metrics[metric].Mean < leastSmoothPercentile
		if isCoarse || math.IsInf(boundsOf(metric, run).high, 1) {
			return false
		}
	}
	return true
}

// marginOfRecovery compares what a network carries under a deep backlog with its load. There is no such margin
// if recovery was decided in another way: by following a jam or a backlog, or by packets that are dropped.
func marginOfRecovery(run finding.Summary) (margin Margin, exists bool) {
	carried, wasMeasured := run.Backlogged[measure.Throughput]
	if !wasMeasured || run.Lasted > 0 || run.Comeback != nil || run.Tails != nil {
		return Margin{}, false
	}
	network := run.Model()
	load := network.Traffic.Load
	if run.Class != "" {
		load = network.OfClass(network.ClassIndex(model.ClassKey(run.Class))).Traffic.Load
	}
	margin = Margin{
		Constraint: Constraint{Code: Recovery},
		Mean:       math.Log(carried.Mean / load),
		Doubt:      usualWidening * carried.RelativeHalfWidth(),
	}
	contradictsTest := margin.Mean < 0 && run.KnownToRecover() || margin.Mean > 0 && run.KnownNotToRecover()
	return margin, !contradictsTest
}

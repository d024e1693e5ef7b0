package claims

import (
	"fmt"
	"math"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/verify/internal/check"
)

// This file has the conditions under which the paper makes its claims.

// UserPoint is a network of the user's own, with what the formulas predict of it.
type UserPoint struct {
	fastsim.Network
	predict.Prediction
}

// isInStableRegion reports whether q lies in S or in S*.
func (point UserPoint) isInStableRegion() bool {
	return point.Paper.Region == analytic.Absolute || point.Paper.Region == analytic.Asymptotic
}

// from returns a run of the network whose lengths a pilot will choose.
func (point UserPoint) from(start fastsim.Start) check.Run {
	return check.Piloted(point.Network, start)
}

// sharedRun returns the run from empty. It observes all that any claim needs, so that it is made only once.
func (point UserPoint) sharedRun() check.Run {
	if point.isInStableRegion() {
		return withPhases(withCeiling(point.from(empty)))
	}
	return point.from(empty)
}

// The paper takes n to be large in its proofs. These are the fewest nodes to which it applies the results.
const (
	largeForTheorem1 = 10 // In Figs. 13 and 14.
	largeForTheRest  = 50 // In Figs. 15 and 16.
)

// forLargeN keeps a claim from networks that are smaller than any to which the paper applies it.
func forLargeN(fewestNodes int, checks pointChecks) pointChecks {
	return func(point UserPoint) ([]check.Check, string) {
		if point.Nodes < fewestNodes {
			return nil, fmt.Sprintf(
				"It is derived for large n, and the paper applies it from %d nodes up.",
				fewestNodes,
			)
		}
		return checks(point)
	}
}

// inStableRegion is the condition of a claim about the desired stable point.
func inStableRegion(checks func(check.Run) []check.Check) pointChecks {
	return func(point UserPoint) ([]check.Check, string) {
		if !point.isInStableRegion() {
			return nil, "It is made only for q in the stable region, and this q is outside it."
		}
		return checks(point.sharedRun()), ""
	}
}

// aboveUpperBound is the condition of Corollary 4's first case.
func aboveUpperBound(checks func(UserPoint) []check.Check) pointChecks {
	return func(point UserPoint) ([]check.Check, string) {
		if point.Cutoff == 1 && point.Q > point.Paper.QU {
			return checks(point), ""
		}
		return nil, "It concerns K = 1 with q above q_u."
	}
}

// belowUnstablePoint is the condition of Theorem 6, which is about networks whose p has fallen below
// p_S for good. Above a load of 1/e there is no p_S, and the theorem is about every network.
func belowUnstablePoint(checks pointChecks) pointChecks {
	return forLargeN(largeForTheRest, func(point UserPoint) ([]check.Check, string) {
		if point.Paper.PA >= point.Paper.PS {
			return nil, "Theorem 6 applies once p has fallen below p_S, and here even p_A is above p_S."
		}
		return checks(point)
	})
}

// withStablePoints is the condition of a calculation that needs p_L and p_S. They exist up to a load of
// 1/e, and the independent routes lose their last digits at the very ends of that range.
func withStablePoints(checks func(UserPoint) []check.Check) pointChecks {
	return func(point UserPoint) ([]check.Check, string) {
		if point.Load < 0.0001 || point.Load > 0.3678 {
			return nil, "It is checked for loads from 0.0001 to 0.3678; above 1/e the paper has no stable point."
		}
		return checks(point), ""
	}
}

// supposing is for a claim that supposes that p tends to some value, which the paper calls by a name.
// The checks apply only if the 95% interval of their run's p comes within the margin of that value.
func supposing(name string, supposed float64, checks []check.Check) []check.Check {
	const alpha = 0.05
	excuse := func(samples []check.Sample) string {
		measured := samples[0].Read(measure.SuccessProb)
		leastDistance := math.Abs(measured.Mean-supposed) - measured.HalfWidth(alpha)
		if leastDistance < claim.DefaultMargin*supposed {
			return ""
		}
		return fmt.Sprintf(
			"It supposes that p tends to %s, which is %.3g, but p is %.3g.",
			name,
			supposed,
			measured.Mean,
		)
	}
	for i := range checks {
		checks[i] = checks[i].Unless(excuse)
	}
	return checks
}

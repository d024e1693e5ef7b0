package claims

import (
	"math"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify/internal/check"
)

// undesiredClaims are the paper's algebra of the undesired stable point, which does not depend on the load.
var undesiredClaims = []Claim{{
	ID:     "undesired-formulas",
	Source: "(65)–(67), (69), (71)–(74), (85)",
	Title:  "The formulas and iteration give p_A",
	Statement: "p_A solves (65), (71) and (74); (66), (67) and (85) approximate it and its throughput; and the " +
		"iteration (69) converges to it.",
	Cause:     Slip,
	Exception: "The iteration (69) often diverges",
	Finding: "The proof shows that the iterates of (69) alternate, not that they close in: they diverge where the " +
		"slope is below −1. This project brackets the root instead. (66) needs a large n·q, and (74) overflows " +
		"64-bit floating point for n/q above about 700.",

	Checks: func() []check.Check {
		return each(formulasGivePA,
			network(50, unset, 0.04, 1), network(50, unset, 0.1, 1), network(1000, unset, 0.01, 1),
			network(50, unset, 0.5, 8),
			network(10, unset, 0.2, inf), network(50, unset, 0.6, inf), network(200, unset, 0.8, inf))
	},
	At: belowUnstablePoint(func(point UserPoint) ([]check.Check, string) {
		if point.Paper.PA < 1e-100 || point.Paper.PA > 1-1e-4 {
			return nil, "Here p_A is too extreme for the independent calculation to resolve."
		}
		return formulasGivePA(network(point.Nodes, unset, point.Q, point.Cutoff)), ""
	}),
}}

// largestExponent is a little below the argument at which the product in (74) overflows.
const largestExponent = 690

func formulasGivePA(net fastsim.Network) []check.Check {
	point := label(net)
	n := float64(net.Nodes)
	q := net.Q
	pA := paper(net).PA
	approximate := approximations(net)
	solved := solveUndesiredPoint(net)

	checks := []check.Check{
		check.Calculated(point, "p_A by (65)", solved, check.Identical, pA),
		// Where a diverging iteration ends up is erratic, so the check looks at the iteration's slope.
		check.Calculated(point, "slope of (69) against −1", slopeOfUndesiredMap(net, solved), check.Above, -1),
	}
	switch net.Cutoff {
	case 1:
		checks = append(checks,
			check.Calculated(point, "p_A by (71)", solved, check.Identical, math.Exp(-n*q/(1-pA+pA*q))),
			check.Calculated(point, "p_A by (66)", solved, check.Equivalent, approximate.PA))
	case inf:
		if n/q < largestExponent {
			scale := n * (1/q - 1)
			byLambertW := scale / analytic.LambertW0(scale*math.Exp(n/q))
			checks = append(checks, check.Calculated(point, "p_A by (74)", solved, check.Identical, byLambertW))
		}
		throughput := n / sumServiceTime(solved, q, inf)
		checks = append(checks,
			check.Calculated(point, "p_A by (67)", solved, check.Equivalent, approximate.PA),
			check.Calculated(point, "n·f₀ by (85)", throughput, check.Equivalent, approximate.SaturatedThroughput))
	}
	return checks
}

// slopeOfUndesiredMap takes a central difference. The map gets steeper with n, so the step shrinks with n.
func slopeOfUndesiredMap(net fastsim.Network, p float64) float64 {
	step := 1e-4 * p * (1 - p) / float64(net.Nodes)
	return (undesiredMap(net, p+step) - undesiredMap(net, p-step)) / (2 * step)
}

package claims

import (
	"math"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify/internal/check"
)

var undesiredClaims = []Claim{
	{
		ID: "undesired-formulas", Source: "(65)–(67), (69), (71)–(74), (85)",
		Title: "The formulas and iteration give p_A", Exception: "The iteration (69) often diverges",
		Statement: "p_A solves (65), (71) and (74); (66), (67) and (85) approximate it and its throughput; and the iteration (69) converges to it.",
		Cause:     Slip,
		Finding: "The proof shows that the iterates of (69) alternate, not that they close in: they diverge where the slope is below −1. " +
			"This project brackets the root instead. (66) needs a large n·q, and (74) overflows 64-bit floating point for n/q above about 700.",
		Checks: func() (checks []check.Check) {
			for _, n := range []fastsim.Network{
				network(50, 0, 0.04, 1), network(50, 0, 0.1, 1), network(1000, 0, 0.01, 1), network(50, 0, 0.5, 8),
				network(10, 0, 0.2, inf), network(50, 0, 0.6, inf), network(200, 0, 0.8, inf),
			} {
				checks = append(checks, undesiredFormulas(n)...)
			}
			return checks
		},
		At: belowUnstablePoint(func(s Site) ([]check.Check, string) {
			if s.Paper.PA < 1e-100 || s.Paper.PA > 1-1e-4 {
				return nil, "Here p_A is too extreme for the independent calculation to resolve."
			}
			return undesiredFormulas(network(s.Nodes, 0, s.Q, s.Cutoff)), ""
		}),
	},
}

func undesiredFormulas(network fastsim.Network) (checks []check.Check) {
	n, q, pA := float64(network.Nodes), network.Q, paper(network).PA
	solve := func() float64 { return solveUndesiredPoint(network) }
	add := func(quantity string, rule check.Rule, formula float64, independent func() float64) {
		checks = append(checks, check.Calculated(describe(network), quantity, rule, func() (float64, float64) { return formula, independent() }))
	}
	add("p_A by (65)", check.Identical, pA, solve)
	// Where a diverging iteration ends up is erratic. Its slope is not.
	add("slope of (69) against −1", check.Above, -1, func() float64 {
		p := solve()
		step := 1e-4 * p * (1 - p) / n
		return (undesiredMap(network, p+step) - undesiredMap(network, p-step)) / (2 * step)
	})

	switch a := approximate(network); network.Cutoff {
	case 1:
		add("p_A by (71)", check.Identical, math.Exp(-n*q/(1-pA+pA*q)), solve)
		add("p_A by (66)", check.Equivalent, a.PA, solve)
	case inf:
		if scaled := n * (1/q - 1); n/q < 690 {
			add("p_A by (74)", check.Identical, scaled/analytic.LambertW0(scaled*math.Exp(n/q)), solve)
		}
		add("p_A by (67)", check.Equivalent, a.PA, solve)
		add("n·f₀ by (85)", check.Equivalent, a.SaturatedThroughput, func() float64 { return n / sumServiceTime(solve(), q, inf) })
	}
	return checks
}

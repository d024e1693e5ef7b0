package claims

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify/internal/check"
)

var boundClaims = []Claim{
	{
		ID: "bounds", Source: "(20), (26)–(28), (41)–(43), Fig. 6",
		Title: "q_l, q_u and q_u* solve their equations", Exception: "Two corollaries need a few more nodes",
		Statement: "q_l, q_u and q_u* solve their defining equations; ρ falls with q and rises with K; S lies inside S*; " +
			"and q = 1/2 lies in S just below the load (n/2)·exp(−n/2).",
		Cause:   Slip,
		Finding: "Two statements lack a condition on n. q_u* > q_u needs n > −ln p_S, and q = 1/2 lies in S only for n ≥ 4.",
		Checks: func() []check.Check {
			var checks []check.Check
			for _, n := range []fastsim.Network{
				network(50, 0.3, 0, 1), network(50, 0.3, 0, 4), network(50, 0.3, 0, inf),
				network(1000, 0.1, 0, 2), network(1e5, 0.3, 0, 1), network(2, 0.05, 0, inf),
			} {
				checks = append(checks, exactBounds(n)...)
			}
			return slices.Concat(checks, offeredLoadOrder(), binaryBackoffInRegion(3), binaryBackoffInRegion(4), binaryBackoffInRegion(10))
		},
		At: withStablePoints(func(s Site) []check.Check { return exactBounds(network(s.Nodes, s.Load, 0, s.Cutoff)) }),
	},
	{
		ID: "bound-approximations", Source: "(34), (36), (44)",
		Title: "(34), (36) and (44) are near the bounds", Exception: "(36) and (44) need thousands of nodes",
		Statement: "For large n, (36) is about q_l and (44) is about q_u*; and (34) is about q_l at loads up to about ln n/n.",
		Cause:     Approximation,
		Finding:   "(36) and (44) improve with n. (34) is good at the small loads for which Corollary 2 uses it, and at no larger ones, however large n is.",
		Checks: func() (checks []check.Check) {
			for _, nodes := range []int{50, 1000, 1e5} {
				atLimit := network(nodes, math.Log(float64(nodes))/float64(nodes), 0, inf)
				for _, n := range []fastsim.Network{atLimit, network(nodes, 0.05, 0, inf), network(nodes, 0.3, 0, inf), network(nodes, 0.3, 0, 4)} {
					checks = append(checks, approximateBounds(n)...)
				}
			}
			return checks
		},
		At: forLargeN(manyNodes, func(s Site) ([]check.Check, string) {
			if s.Cutoff == 1 {
				return nil, "For K = 1 the paper's bounds are exact, with no approximation to test."
			}
			return withStablePoints(func(s Site) []check.Check { return approximateBounds(network(s.Nodes, s.Load, 0, s.Cutoff)) })(s)
		}),
	},
	{
		ID: "throughput-limits", Source: "Lemma 2, Corollaries 1–3, (33), (37)",
		Title: "The limits on throughput are as stated", Exception: "(37) is low, and one width is misstated",
		Statement: "The stable region closes at the maximum stable throughput, which is about 1/e for K = 1, ln n/n for K = ∞ and (37) between, " +
			"and falls with K. At load 1/e the regions of Corollaries 1 and 3 are e⁻¹/n wide.",
		Cause: Slip,
		Finding: "The width in Corollary 3 is e⁻²/n: the proof drops a term of q_l of the same order. For K = 1, (31) has no root, " +
			"as the region is still open at 1/e, which the proof of Corollary 1 notes. (37) is derived for large K, and the factor that it drops still matters at K = 10.",
		Checks: throughputLimits,
	},
	{
		ID: "printed-numbers", Source: "Section VI",
		Title:     "Section VI's numbers can be reproduced",
		Statement: "For n = 50 and load 0.3, S is [0.0038, 0.0356], S* is [0.3893, 0.4088], and the pseudo-stable region is [0.387, 0.8316].",
		Checks: func() []check.Check {
			geometric, exponential := network(50, 0.3, 0, 1), network(50, 0.3, 0, inf)
			pL, pS := solveStablePoints(0.3)
			printed := func(n fastsim.Network, quantity string, number, value float64) check.Check {
				return check.Calculated(describe(n), quantity, check.AsPrinted, func() (float64, float64) { return number, math.Round(value*1e4) / 1e4 })
			}
			return []check.Check{
				printed(geometric, "q_l", 0.0038, solveLowerBound(geometric)),
				printed(geometric, "q_u", 0.0356, solveUpperBound(geometric)),
				printed(exponential, "q_l", 0.3893, solveLowerBound(exponential)),
				printed(exponential, "q_u*", 0.4088, solveAsymptoticBound(exponential)),
				printed(exponential, "1 − p_L", 0.387, 1-pL),
				printed(exponential, "1 − p_S", 0.8316, 1-pS),
			}
		},
	},
}

func exactBounds(n fastsim.Network) []check.Check {
	point, a := describe(n), paper(complete(n))
	checks := []check.Check{
		check.Calculated(point, "q_u", check.Identical, func() (float64, float64) { return a.QU, solveUpperBound(n) }),
		check.Calculated(point, "q_l", check.Identical, func() (float64, float64) { return a.QL, solveLowerBound(n) }),
		check.Calculated(point, "q_u*", check.Identical, func() (float64, float64) { return a.QUStar, solveAsymptoticBound(n) }),
	}
	if n.Cutoff > 1 {
		checks = append(checks, check.Calculated(point, "q_u* against q_u", check.Above, func() (float64, float64) { return a.QU, solveAsymptoticBound(n) }))
	}
	return checks
}

func offeredLoadOrder() (checks []check.Check) {
	compare := func(first, second fastsim.Network, rule check.Rule) {
		checks = append(checks, check.Calculated(describe(first)+" vs "+describe(second), "ρ", rule, func() (float64, float64) {
			pL, _ := solveStablePoints(first.Load)
			return paper(second).OfferedLoad, first.Load / float64(first.Nodes) * sumServiceTime(pL, first.Q, first.Cutoff)
		}))
	}
	cutoffs := []int{1, 2, 4, inf}
	for i, cutoff := range cutoffs {
		compare(network(10, 0.1, 0.3, cutoff), network(10, 0.1, 0.2, cutoff), check.Below)
		if i > 0 {
			compare(network(10, 0.1, 0.2, cutoff), network(10, 0.1, 0.2, cutoffs[i-1]), check.Above)
		}
	}
	return checks
}

func binaryBackoffInRegion(nodes int) []check.Check {
	half := float64(nodes) / 2
	n := network(nodes, 0.999*half*math.Exp(-half), 0, inf)
	return []check.Check{
		check.Calculated(describe(n), "q_l against 1/2", check.Below, func() (float64, float64) { return 0.5, solveLowerBound(n) }),
		check.Calculated(describe(n), "q_u against 1/2", check.Above, func() (float64, float64) { return 0.5, solveUpperBound(n) }),
	}
}

func approximateBounds(n fastsim.Network) []check.Check {
	point, a := describe(n), approximate(complete(n))
	lower := func() (float64, float64) { return a.QL, solveLowerBound(n) }
	if n.Cutoff == inf {
		nodes := float64(n.Nodes)
		return one(check.Calculated(point, "q_l by (34)", check.Equivalent, lower).
			ExcusedIf(n.Load > (1+check.DefaultMargin)*math.Log(nodes)/nodes, "The paper uses (34) only for loads near ln n/n."))
	}
	return []check.Check{
		check.Calculated(point, "q_l by (36)", check.Equivalent, lower),
		check.Calculated(point, "q_u* by (44)", check.Equivalent, func() (float64, float64) { return a.QUStar, solveAsymptoticBound(n) }),
	}
}

func throughputLimits() (checks []check.Check) {
	add := func(n fastsim.Network, quantity string, rule check.Rule, formula float64, independent func() float64) {
		checks = append(checks, check.Calculated(describe(n), quantity, rule, func() (float64, float64) { return formula, independent() }))
	}
	for _, nodes := range []int{50, 1e5} {
		cutoffs, equations := []int{1, 2, 10, inf}, []string{"(32)", "(37)", "(37)", "(33)"}
		for i, cutoff := range cutoffs {
			n := network(nodes, 0, 0, cutoff)
			solve := func() float64 { return solveMaxThroughput(nodes, cutoff) }
			add(n, "maximum by "+equations[i], check.Equivalent, approximate(complete(n)).MaxStableThroughput, solve)
			checks[len(checks)-1] = checks[len(checks)-1].ExcusedIf(cutoff == 2, "The Appendix derives (37) for large K.")
			if cutoff > 1 {
				add(n, "maximum by Lemma 2", check.Identical, paper(complete(n)).MaxStableThroughput, solve)
				add(n, "maximum against a smaller K", check.Below, paper(network(nodes, 0, 0.5, cutoffs[i-1])).MaxStableThroughput, solve)
			}
		}
	}

	// The routes are ill-conditioned at exactly 1/e, so they stop just short.
	geometric, exponential := network(1000, 1/math.E-1e-12, 0, 1), network(1000, 1/math.E-1e-12, 0, inf)
	width := func(n fastsim.Network) func() float64 {
		return func() float64 { return 1000 * (solveAsymptoticBound(n) - solveLowerBound(n)) }
	}
	add(geometric, "q_l against q_u: (31) has a root", check.Equivalent, paper(complete(geometric)).QU, func() float64 { return solveLowerBound(geometric) })
	add(geometric, "n × width of S", check.Equivalent, 1/math.E, width(geometric))
	add(exponential, "n × width of S*", check.Equivalent, 1/math.E, width(exponential))
	add(exponential, "q that carries 1/e", check.Equivalent, 1-1/math.E, func() float64 { return solveLowerBound(exponential) })
	return checks
}

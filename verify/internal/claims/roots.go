package claims

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/root"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/verify/internal/check"
)

var rootClaims = []Claim{
	{
		ID: "phase-chain", Source: "(1)–(8), (94)",
		Title: "(3)-(8) solve the chain of phases", Exception: "(8) needs p + q > 1",
		Statement: "(3)–(5) solve the balance equations, and (6) equals (94) and reduces to (7) and (8).",
		Cause:     Slip,
		Finding: "The algebra is right, but (8) needs the condition p + q > 1. Without it ρ is infinite, where (8) is negative. " +
			"(6) is 0/0 at p + q = 1, so this project computes from (94).",
		Checks: func() []check.Check {
			return slices.Concat(
				phaseChain(0.6, 0.3, 1), phaseChain(0.6, 0.5, 4), phaseChain(0.6, 0.2, 8), phaseChain(0.75, 0.25, 4),
				phaseChain(0.6, 0.5, inf), phaseChain(0.6, 0.3, inf))
		},
	},
	{
		ID: "stable-points", Source: "(9), (12), Theorem 2, (23), (63), (64)",
		Title:     "p_L and p_S solve (9)",
		Statement: "p_L and p_S solve (9), throughput peaks at 1/e, iteration from above p_S reaches p_L, and the branches of W are monotonic.",
		Checks: func() (checks []check.Check) {
			for _, load := range []float64{0.01, 0.1, 0.3, 0.36} {
				checks = append(checks, stablePoints(load)...)
			}
			return append(checks, peakAndMonotony()...)
		},
		At: withStablePoints(func(s Site) []check.Check { return stablePoints(s.Load)[:2] }),
	},
	{
		ID: "series", Source: "(14)–(16)",
		Title: "The series (14)-(16) are as printed", Exception: "One coefficient of (15) is wrong",
		Statement: "The printed coefficients are those of W₀, p_L and W₋₁.",
		Cause:     Slip,
		Finding:   "The coefficient of λ̂⁴ in (15) should be −27/24, not −63/24. Nothing else in the paper depends on it.",
		Checks: func() []check.Check {
			principal := func(z complex128) complex128 {
				return iterate(z, func(w complex128) complex128 { return z * cmplx.Exp(-w) })
			}
			// With W = u − 1, x² = 2·(1 − (1−u)·exp(u)).
			lower := func(x complex128) complex128 {
				return iterate(x, func(u complex128) complex128 { return x / cmplx.Sqrt(2*(1-(1-u)*cmplx.Exp(u))/(u*u)) }) - 1
			}
			return slices.Concat(
				series("(14)", principal, 0.15, 1, -1, 3.0/2, -8.0/3, 125.0/24),
				series("(15)", func(load complex128) complex128 { return cmplx.Exp(principal(-load)) }, 0.15, -1, -1.0/2, -2.0/3, -63.0/24),
				series("(16)", lower, 0.5, 1, -1.0/3, 11.0/72, -43.0/540, 769.0/17280))
		},
	},
	{
		ID: "root-approximations", Source: "after (15); (17)",
		Title: "The shortcuts to p_L and p_S are close", Exception: "Each only over part of its range",
		Statement: "p_L is about 1 − λ̂ up to a load of 1/e, and (17) is about p_S above a load of 1/(2e).",
		Cause:     Approximation,
		Finding:   "1 − λ̂ is good up to a load of about 0.22. (17) is close only near 0.25, where it crosses the true curve.",
		Checks: func() (checks []check.Check) {
			for _, load := range []float64{0.05, 0.19, 0.22, 0.25, 0.3, 0.3678} {
				checks = append(checks, rootApproximations(load)...)
			}
			return checks
		},
		At: withStablePoints(func(s Site) []check.Check { return rootApproximations(s.Load) }),
	},
}

// withStablePoints makes an At for a calculation that needs p_L and p_S. The
// independent routes lose their last digits at the very ends of the range.
func withStablePoints(checks func(Site) []check.Check) at {
	return func(s Site) ([]check.Check, string) {
		if s.Load < 1e-4 || s.Load > 0.3678 {
			return nil, "It is checked for loads from 0.0001 to 0.3678; above 1/e the paper has no stable point."
		}
		return checks(s), ""
	}
}

// complete fills in what a calculation does not depend on.
func complete(n fastsim.Network) fastsim.Network {
	return network(cmp.Or(n.Nodes, 50), n.Load, cmp.Or(n.Q, 0.5), cmp.Or(n.Cutoff, 1))
}

func atLoad(load float64) fastsim.Network { return fastsim.Network{Load: load} }

func phaseChain(p, q float64, cutoff int) (checks []check.Check) {
	point := fmt.Sprintf("p=%g %s", p, describe(fastsim.Network{Q: q, Cutoff: cutoff}))
	model := predict.Model(network(1, 1, q, cutoff))
	// f₀ is compared in place of ρ/λ, its inverse, which can be infinite.
	add := func(quantity string, serviceTime float64) {
		checks = append(checks, check.Calculated(point, "f₀ by "+quantity, check.Identical,
			func() (float64, float64) { return 1 / serviceTime, 1 / sumServiceTime(p, q, cutoff) }))
	}
	add("(94)", valid(analytic.OfferedLoad(model, p)))
	switch ratio := q / (p + q - 1); {
	case cutoff == inf:
		add("(8)", ratio)
		return checks
	case cutoff == 1:
		add("(7)", (1-p+p*q)/(p*q))
	case p+q != 1:
		add("(6)", ratio-(ratio-1/p)*math.Pow((1-p)/q, float64(cutoff)))
	}
	for _, phase := range slices.Compact([]int{0, cutoff / 2, cutoff}) {
		checks = append(checks, check.Calculated(point, fmt.Sprint("share of phase ", phase), check.Identical, func() (float64, float64) {
			return valid(analytic.PhaseShare(model, p, phase)), solvePhaseChain(p, q, cutoff)[phase]
		}))
	}
	return checks
}

func stablePoints(load float64) []check.Check {
	point, a := describe(atLoad(load)), paper(complete(atLoad(load)))
	pL, pS := solveStablePoints(load)
	next := func(p float64) float64 { return math.Exp(-load / p) }
	return []check.Check{
		check.Calculated(point, "p_L", check.Identical, func() (float64, float64) { return a.PL, pL }),
		check.Calculated(point, "p_S", check.Identical, func() (float64, float64) { return a.PS, pS }),
		check.Calculated(point, "iteration from 1.01·p_S", check.Identical, func() (float64, float64) { return a.PL, iterate(1.01*pS, next) }),
		check.Calculated(point, "iteration from 1", check.Identical, func() (float64, float64) { return a.PL, iterate(1, next) }),
		check.Calculated(point, "−ln p_S against the load (23)", check.Above, func() (float64, float64) { return load, -math.Log(pS) }),
	}
}

func peakAndMonotony() []check.Check {
	// leastStep is the smallest rise of f between neighbours on a grid of (−1/e, 0).
	leastStep := func(f func(float64) float64) (float64, float64) {
		least := math.Inf(1)
		for i := 1.0; i < 999; i++ {
			least = min(least, f(-i/1000/math.E)-f(-(i+1)/1000/math.E))
		}
		return 0, least
	}
	return []check.Check{
		check.Calculated("any load", "peak of G·exp(−G)", check.Identical, func() (float64, float64) {
			throughput := func(g float64) float64 { return g * math.Exp(-g) }
			return 1 / math.E, throughput(root.Last(0.1, 10, func(g float64) bool { return throughput(g+1e-6) > throughput(g) }))
		}),
		check.Calculated("any load", "least rise of W₀ (63)", check.Above, func() (float64, float64) { return leastStep(analytic.LambertW0) }),
		check.Calculated("any load", "least fall of W₋₁ (64)", check.Above, func() (float64, float64) {
			return leastStep(func(x float64) float64 { return -analytic.LambertWMinus1(x) })
		}),
	}
}

// series checks printed coefficients, from the first power up.
func series(equation string, f func(complex128) complex128, radius float64, printed ...float64) (checks []check.Check) {
	for i, value := range printed {
		checks = append(checks, check.Calculated(equation, fmt.Sprint("coefficient of power ", i+1), check.Identical,
			func() (float64, float64) { return value, coefficient(f, radius, i+1) }))
	}
	return checks
}

func rootApproximations(load float64) []check.Check {
	point, a := describe(atLoad(load)), approximate(complete(atLoad(load)))
	pL, pS := solveStablePoints(load)
	checks := one(check.Calculated(point, "p_L by 1 − λ̂", check.Equivalent, func() (float64, float64) { return a.PL, pL }))
	if load > 0.5/math.E {
		checks = append(checks, check.Calculated(point, "p_S by (17)", check.Equivalent, func() (float64, float64) { return a.PS, pS }))
	}
	return checks
}

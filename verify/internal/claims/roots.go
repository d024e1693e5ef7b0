package claims

import (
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

// rootClaims are the paper's algebra of the phases and of the stable points.
var rootClaims = []Claim{
	{
		ID:        "phase-chain",
		Source:    "(1)–(8), (94)",
		Title:     "(3)-(8) solve the chain of phases",
		Statement: "(3)–(5) solve the balance equations, and (6) equals (94) and reduces to (7) and (8).",
		Cause:     Slip,
		Exception: "(8) needs p + q > 1",
		Finding: "The algebra is right, but (8) needs the condition p + q > 1. Without it ρ is infinite, where " +
			"(8) is negative. (6) is 0/0 at p + q = 1, so this project computes from (94).",

		Checks: func() []check.Check {
			return each(phaseChainIsSolved,
				phaseChain{p: 0.6, q: 0.3, cutoff: 1},
				phaseChain{p: 0.6, q: 0.5, cutoff: 4},
				phaseChain{p: 0.6, q: 0.2, cutoff: 8},
				phaseChain{p: 0.75, q: 0.25, cutoff: 4},
				phaseChain{p: 0.6, q: 0.5, cutoff: inf},
				phaseChain{p: 0.6, q: 0.3, cutoff: inf})
		},
	},
	{
		ID:     "stable-points",
		Source: "(9), (12), Theorem 2, (23), (63), (64)",
		Title:  "p_L and p_S solve (9)",
		Statement: "p_L and p_S solve (9), throughput peaks at 1/e, iteration from above p_S reaches p_L, and the " +
			"branches of W are monotonic.",

		Checks: func() []check.Check {
			var checks []check.Check
			for _, load := range []float64{0.01, 0.1, 0.3, 0.36} {
				checks = slices.Concat(checks, stablePointsAreRoots(load), stablePointsBehave(load))
			}
			lowerBranchNegated := func(x float64) float64 { return -analytic.LambertWMinus1(x) }
			return append(checks,
				check.Calculated("any load", "peak of G·exp(−G)", solvePeakThroughput(), check.Identical, 1/math.E),
				check.Calculated("any load", "least rise of W₀ (63)", leastRise(analytic.LambertW0), check.Above, 0),
				check.Calculated("any load", "least fall of W₋₁ (64)", leastRise(lowerBranchNegated), check.Above, 0))
		},
		At: withStablePoints(func(point UserPoint) []check.Check { return stablePointsAreRoots(point.Load) }),
	},
	{
		ID:        "series",
		Source:    "(14)–(16)",
		Title:     "The series (14)-(16) are as printed",
		Statement: "The printed coefficients are those of W₀, p_L and W₋₁.",
		Cause:     Slip,
		Exception: "One coefficient of (15) is wrong",
		Finding: "The coefficient of λ̂⁴ in (15) should be −27/24, not −63/24. Nothing else in the paper depends " +
			"on it.",

		Checks: func() []check.Check {
			pL := func(load complex128) complex128 { return cmplx.Exp(principalBranch(-load)) }
			return each(
				seriesIsAsPrinted,
				series{
					equation: "(14)",
					f:        principalBranch,
					radius:   0.15,
					printed:  []float64{1, -1, 3.0 / 2, -8.0 / 3, 125.0 / 24},
				},
				series{equation: "(15)", f: pL, radius: 0.15, printed: []float64{-1, -1.0 / 2, -2.0 / 3, -63.0 / 24}},
				series{
					equation: "(16)",
					f:        aroundBranchPoint,
					radius:   0.5,
					printed:  []float64{1, -1.0 / 3, 11.0 / 72, -43.0 / 540, 769.0 / 17280},
				},
			)
		},
	},
	{
		ID:        "root-approximations",
		Source:    "after (15); (17)",
		Title:     "The shortcuts to p_L and p_S are close",
		Statement: "p_L is about 1 − λ̂ up to a load of 1/e, and (17) is about p_S above a load of 1/(2e).",
		Cause:     Approximation,
		Exception: "Each only over part of its range",
		Finding: "1 − λ̂ is good up to a load of about 0.22. (17) is close only near 0.25, where it crosses the " +
			"true curve.",

		Checks: func() []check.Check { return each(shortcutsAreClose, 0.05, 0.19, 0.22, 0.25, 0.3, 0.3678) },
		At:     withStablePoints(func(point UserPoint) []check.Check { return shortcutsAreClose(point.Load) }),
	},
}

// phaseChain is the Markov chain of a head-of-line packet's phase, when each attempt succeeds with probability p.
type phaseChain struct {
	p, q   float64
	cutoff int
}

// phaseChainIsSolved checks each of the paper's formulas for the service time that applies to a chain,
// and the shares of its first, middle and last phases.
func phaseChainIsSolved(c phaseChain) []check.Check {
	p, q := c.p, c.q
	point := fmt.Sprintf("p=%g %s", p, label(network(unset, unset, q, c.cutoff)))
	// With one node and a load of 1, the offered load is the service time.
	oneNode := predict.Model(network(1, 1, q, c.cutoff))
	// The service time can be infinite, so a check compares its inverse, f₀.
	serviceTimeBy := func(equation string, serviceTime float64) check.Check {
		return check.Calculated(point, "f₀ by "+equation,
			1/sumServiceTime(p, q, c.cutoff), check.Identical, 1/serviceTime)
	}

	checks := one(serviceTimeBy("(94)", must(analytic.OfferedLoad(oneNode, p))))
	withoutCutoff := q / (p + q - 1)
	switch {
	case c.cutoff == inf:
		return append(checks, serviceTimeBy("(8)", withoutCutoff))
	case c.cutoff == 1:
		checks = append(checks, serviceTimeBy("(7)", (1-p+p*q)/(p*q)))
	case p+q != 1:
		savedByCutoff := (withoutCutoff - 1/p) * math.Pow((1-p)/q, float64(c.cutoff))
		checks = append(checks, serviceTimeBy("(6)", withoutCutoff-savedByCutoff))
	}

	shares := solvePhaseChain(p, q, c.cutoff)
	for _, phase := range slices.Compact([]int{0, c.cutoff / 2, c.cutoff}) {
		checks = append(checks, check.Calculated(point, fmt.Sprint("share of phase ", phase),
			shares[phase], check.Identical, must(analytic.PhaseShare(oneNode, p, phase))))
	}
	return checks
}

func stablePointsAreRoots(load float64) []check.Check {
	net := fastsim.Network{Load: load}
	formulas := paper(completed(net))
	pL, pS := solveStablePoints(load)
	return []check.Check{
		check.Calculated(label(net), "p_L", pL, check.Identical, formulas.PL),
		check.Calculated(label(net), "p_S", pS, check.Identical, formulas.PS),
	}
}

// stablePointsBehave checks Theorem 2, that p_L attracts every p above p_S, and the inequality (23).
func stablePointsBehave(load float64) []check.Check {
	net := fastsim.Network{Load: load}
	pL := paper(completed(net)).PL
	_, pS := solveStablePoints(load)
	next := func(p float64) float64 { return math.Exp(-load / p) }
	return []check.Check{
		check.Calculated(label(net), "iteration from 1.01·p_S", iterate(1.01*pS, next), check.Identical, pL),
		check.Calculated(label(net), "iteration from 1", iterate(1, next), check.Identical, pL),
		check.Calculated(label(net), "−ln p_S against the load (23)", -math.Log(pS), check.Above, load),
	}
}

// solvePeakThroughput finds the largest value of G·exp(−G), where that stops rising.
func solvePeakThroughput() float64 {
	const step = 1e-6
	throughput := func(g float64) float64 { return g * math.Exp(-g) }
	return throughput(root.Last(0.1, 10, func(g float64) bool { return throughput(g+step) > throughput(g) }))
}

// leastRise returns the smallest rise of f between neighbours on a grid over (−1/e, 0).
func leastRise(f func(float64) float64) float64 {
	const cells = 1000
	least := math.Inf(1)
	for i := 1.0; i+1 < cells; i++ {
		least = min(least, f(-i/cells/math.E)-f(-(i+1)/cells/math.E))
	}
	return least
}

// principalBranch returns Lambert's W₀ near 0, as the fixed point of w = z·exp(−w).
func principalBranch(z complex128) complex128 {
	return iterate(z, func(w complex128) complex128 { return z * cmplx.Exp(-w) })
}

// aroundBranchPoint returns Lambert's W as a function of the variable x of the series (16). With
// W = u − 1, that variable has x² = 2·(1 − (1−u)·exp(u)).
func aroundBranchPoint(x complex128) complex128 {
	u := iterate(x, func(u complex128) complex128 { return x / cmplx.Sqrt(2*(1-(1-u)*cmplx.Exp(u))/(u*u)) })
	return u - 1
}

// series is a power series that the paper prints.
type series struct {
	equation string
	f        func(complex128) complex128 // The function that the series stands for.
	radius   float64                     // Of a circle on which f converges quickly.
	printed  []float64                   // The coefficients, from that of the first power up.
}

func seriesIsAsPrinted(s series) []check.Check {
	var checks []check.Check
	for i, printed := range s.printed {
		power := i + 1
		checks = append(checks, check.Calculated(s.equation, fmt.Sprint("coefficient of power ", power),
			taylorCoefficient(s.f, s.radius, power), check.Identical, printed))
	}
	return checks
}

func shortcutsAreClose(load float64) []check.Check {
	net := fastsim.Network{Load: load}
	shortcuts := approximations(completed(net))
	pL, pS := solveStablePoints(load)
	checks := one(check.Calculated(label(net), "p_L by 1 − λ̂", pL, check.Equivalent, shortcuts.PL))
	if load > 0.5/math.E {
		checks = append(checks, check.Calculated(label(net), "p_S by (17)", pS, check.Equivalent, shortcuts.PS))
	}
	return checks
}

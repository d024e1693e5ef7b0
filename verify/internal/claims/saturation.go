package claims

import (
	"fmt"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/verify/internal/check"
)

var saturationClaims = []Claim{
	{
		ID: "undesired-point", Source: "Theorem 6, (65)",
		Title: "A collapsed network settles at p_A", Exception: "Not for few nodes, nor saturated K = inf",
		Statement: "Once p falls below p_S it tends to p_A. At fixed q, as n grows, p_A tends to 0 for K = 1 and to 1−q for K = ∞.",
		Cause:     Independence,
		Finding: "The limits hold. The value is good for large n, and poor where a few nodes make most of the attempts. " +
			"With K = ∞ a saturated network has no steady state: one node takes the channel and p tends to 1.",
		Checks: func() []check.Check {
			var runs []check.Run
			for _, nodes := range []int{50, 1000, 1e5} {
				runs = append(runs, saturatedRun(nodes, 2/float64(nodes), 1), saturatedRun(nodes, 5/float64(nodes), 1))
			}
			runs = append(runs, saturatedRun(50, 0.5, 8), saturatedRun(1000, 0.5, 8), saturatedRun(50, 0.5, inf),
				exponentialRun(0.5), exponentialRun(0.7), exponentialRun(0.8))
			return slices.Concat(
				undesiredLimit(0.02, 1, 0, 100, 250, 500, 5000),
				undesiredLimit(0.5, inf, 0.5, 50, 1000, 1e5, 1e8),
				rising(measure.SuccessProb, saturatedRun(500, 0.02, 1), saturatedRun(250, 0.02, 1), saturatedRun(100, 0.02, 1)),
				each(successAtPA, runs...))
		},
		At: belowUnstablePoint(func(s Site) ([]check.Check, string) {
			if s.Cutoff == inf {
				return each(successAtPA, s.FromEmpty(), s.run(saturated)), ""
			}
			return successAtPA(s.run(saturated)), ""
		}),
	},
	{
		ID: "geometric-throughput", Source: "Corollary 4, (84)",
		Title: "A collapsed K = 1 carries (84)", Exception: "It carries less, unless n is large",
		Statement: "With K = 1 and q above q_u, the throughput is n·q·exp(−n·q).",
		Cause:     Independence,
		Finding:   "(84) counts Poisson attempts and no follow-up packet. It improves as n and n·q grow; the exact value is in docs/refined.md.",
		Checks: func() []check.Check {
			return each(geometricThroughput,
				run(network(50, 0.3, 0.05, 1), backlogged, 1e4, 6e4, 64),
				run(network(50, 0.3, 0.1, 1), backlogged, 1e4, 6e4, 64),
				run(network(1000, 0.3, 0.005, 1), backlogged, 1e4, 2e5, 64))
		},
		At: forLargeN(manyNodes, aboveUpperBound(func(s Site) []check.Check { return geometricThroughput(s.run(backlogged)) })),
	},
	{
		ID: "cutoff-order", Source: "Corollary 6",
		Title:     "p_A rises with K, and falls with n",
		Statement: "p_A rises with K, and falls to 0 as n grows.",
		Checks: func() []check.Check {
			return slices.Concat(
				rising(measure.SuccessProb, saturatedRun(50, 0.5, 4), saturatedRun(50, 0.5, 6), saturatedRun(50, 0.5, 8), saturatedRun(50, 0.5, 10)),
				rising(measure.SuccessProb, saturatedRun(1000, 0.5, 8), saturatedRun(50, 0.5, 8)))
		},
	},
	{
		ID: "cutoff-throughput", Source: "Section V",
		Title:     "When collapsed, a deeper K carries more",
		Statement: "Outside the stable region, throughput rises with K.",
		Checks: func() []check.Check {
			return rising(measure.Throughput, saturatedRun(50, 0.5, 2), saturatedRun(50, 0.5, 4), saturatedRun(50, 0.5, 8))
		},
	},
}

// belowUnstablePoint makes an At for Theorem 6, which is about networks that p has
// left for good. Above a load of 1/e that is all of them.
func belowUnstablePoint(checks at) at {
	return forLargeN(manyNodes, func(s Site) ([]check.Check, string) {
		if s.Paper.PA >= s.Paper.PS {
			return nil, "Theorem 6 applies once p has fallen below p_S, and here even p_A is above p_S."
		}
		return checks(s)
	})
}

// rising checks that a metric grows from each run to the next.
func rising(metric measure.Metric, runs ...check.Run) (checks []check.Check) {
	for i := 1; i < len(runs); i++ {
		checks = append(checks, check.Exceeds(runs[i], runs[i-1], metric))
	}
	return checks
}

func successAtPA(r check.Run) []check.Check {
	return one(check.Metric(r, measure.SuccessProb, check.Equivalent, paper(r.Network).PA))
}

func geometricThroughput(r check.Run) []check.Check {
	return one(check.Metric(r, measure.Throughput, check.Equivalent, approximate(r.Network).SaturatedThroughput))
}

// undesiredLimit checks that the root of (65) at least halves its distance from a
// limit at each step of a ladder of n. From a wrong limit, the distance levels off.
func undesiredLimit(q float64, cutoff int, limit float64, ladder ...int) (checks []check.Check) {
	distance := func(nodes int) float64 { return math.Abs(paper(network(nodes, 0.3, q, cutoff)).PA - limit) }
	for i := 1; i < len(ladder); i++ {
		point := fmt.Sprintf("n=%d vs n=%d, q=%g K=%s", ladder[i], ladder[i-1], q, input.FormatLimit(cutoff))
		checks = append(checks, check.Calculated(point, fmt.Sprintf("distance of p_A from %g, against half the last", limit), check.Below,
			func() (float64, float64) { return distance(ladder[i-1]) / 2, distance(ladder[i]) }))
	}
	return checks
}

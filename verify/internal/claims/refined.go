package claims

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/verify/internal/check"
)

var refinedClaims = []Claim{
	refinedClaim("refined-load", "the share of busy nodes", measure.BusyFraction,
		"The model takes all attempts but follow-ups to be Poisson. That needs q ≪ 1, or nodes that collided meet again."),
	refinedClaim("refined-success", "the success probability", measure.SuccessProb,
		"p is the least sensitive of the three, and is lost only far outside the model's range."),
	refinedClaim("refined-delay", "the mean delay", measure.MeanDelay,
		"The model takes each queue to be geometric, which needs many nodes, and nearly all waiting to be in the last phase."),
	{
		ID:    "recovery-bound",
		Title: "Below the recovery bound, backlogs drain", Exception: "Above it, a shallow one may drain too",
		Statement: "With K = 1, a backlogged network drains if q is below the recovery bound, and not if q is above it.",
		Cause:     Approximation,
		Finding:   "The bound is exact for a deep backlog. It is cautious for a shallow one, which can drain before the queues fill.",
		Checks: func() (checks []check.Check) {
			for _, nodes := range []int{50, 1000} {
				bound := saturation(network(nodes, 0.3, 0.5, 1)).RecoveryBound
				atBound := saturatedRun(nodes, bound, 1)
				checks = append(checks, check.Metric(atBound, measure.Throughput, check.Equivalent, atBound.Load))
				for _, factor := range []float64{0.95, 1.05} {
					checks = append(checks, drains(run(network(nodes, 0.3, factor*bound, 1), backlogged, 0, 1e5, 32)))
				}
			}
			shallow := run(network(1000, 0.3, 0.0017, 1), fastsim.Start{Backlog: 1}, 0, 1e5, 32)
			return append(checks, drains(shallow))
		},
		At: func(s Site) ([]check.Check, string) {
			if s.Cutoff != 1 {
				return nil, "The recovery bound has a closed form only for K = 1."
			}
			if exact := saturation(s.Network); exact.Throughput <= s.Load {
				return nil, "It promises recovery below the recovery bound. This network is not below it, and does not recover."
			}
			return one(drains(s.run(saturated))), ""
		},
	},
}

func refinedClaim(id, quantity string, metric measure.Metric, finding string) Claim {
	checks := func(r check.Run) []check.Check {
		return one(check.Metric(r, metric, check.Equivalent, valid(predict.For(r.Network)).ByRefined().Of(string(metric))))
	}
	return Claim{
		ID: id, Title: "Refined model: " + quantity, Exception: "Not outside the range that it reports",
		Statement: "The refined model gives " + quantity + ".", Cause: Approximation, Finding: finding,
		Checks: func() []check.Check {
			return each(checks, slices.Concat(scaled(), small(1, 2), []check.Run{
				twoPhaseRun(), overloadRun(),
				controlled(run(network(1000, 0.3, 0.1, 4), empty, 1e6, 5e5, 16)),
				controlled(run(network(1000, 0.3, 0.4, 12), empty, 1e6, 1e6, 8)),
			})...)
		},
		At: func(s Site) ([]check.Check, string) {
			if math.IsNaN(s.ByRefined().Of(string(metric))) {
				return nil, "The refined model has no solution for this network."
			}
			return checks(s.FromEmpty()), ""
		},
	}
}

// drains checks that more leaves than arrives, or less, as the bound predicts.
func drains(r check.Run) check.Check {
	rule := check.Below
	if r.Q < saturation(r.Network).RecoveryBound {
		rule = check.Above
	}
	return check.Metric(r, measure.Throughput, rule, r.Load)
}

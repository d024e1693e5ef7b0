package claims

import (
	"fmt"
	"math"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/verify/internal/check"
)

var exponentialClaims = []Claim{
	{
		ID: "asymptotic-region", Source: "Theorem 5, Corollary 3",
		Title: "K = inf reaches p_L in its region S*", Exception: "It stays below p_L in large networks",
		Statement: "For K = ∞ and q in S*, p = p_L, and the probability that G_t exceeds −ln p_S tends to 0 as n grows.",
		Cause:     Independence,
		Finding: "The proof spreads the backlogged nodes over the phases independently. In fact a collision puts two or more nodes in phase 1 together, " +
			"whatever n is, and G_t comes from those few. The probability levels off near 1% instead of falling.",
		Checks: func() []check.Check {
			few, some, many := asymptoticRun(50), asymptoticRun(1000), asymptoticRun(1e5)
			return []check.Check{successAtPL(few), successAtPL(some), successAtPL(many), rarerAboveCeiling(some, few), rarerAboveCeiling(many, some)}
		},
		At: forLargeN(manyNodes, func(s Site) ([]check.Check, string) {
			if s.Cutoff == inf && s.stable() {
				return one(successAtPL(s.FromEmpty())), ""
			}
			return nil, "It concerns K = ∞ with q in S*."
		}),
	},
	{
		ID: "exponential-capacity", Source: "Corollary 3, (61)",
		Title: "K = inf carries about 1/e", Exception: "It falls short over the slots simulated",
		Statement: "For K = ∞ and large n, q = 1 − 1/e carries loads up to about 1/e.",
		Cause:     Independence,
		Finding:   "Over this horizon many nodes sink into deep phases and stay there, and what arrives at them waits.",
		Checks: func() []check.Check {
			return carries(run(network(1000, 0.36, 1-1/math.E, inf), empty, 1e6, 1e6, 8))
		},
	},
	{
		ID: "pseudo-stable", Source: "Corollary 5",
		Title: "K = inf carries what Corollary 5 says", Exception: "With a small q it carries far more",
		Statement: "If p tends to p_A then, for large n, K = ∞ carries the load for q in [1−p_L, 1−p_S], and −(1−q)·ln(1−q) outside.",
		Cause:     Independence,
		Finding:   "Outside the region a node that wins the channel keeps it, so far more is carried than predicted. Section VI of the paper notes this gap.",
		Checks: func() (checks []check.Check) {
			for _, q := range []float64{0.1, 0.2, 0.6, 0.7, 0.8, 0.95} {
				checks = append(checks, corollary5(exponentialRun(q))...)
			}
			return checks
		},
		At: forLargeN(manyNodes, func(s Site) ([]check.Check, string) {
			if s.Cutoff == inf && !s.stable() {
				return corollary5(s.FromEmpty()), ""
			}
			return nil, "It concerns K = ∞ with q outside S*."
		}),
	},
	{
		ID: "pseudo-delay", Source: "Sections I and V",
		Title:     "Pseudo-stable delay has no bound",
		Statement: "In the pseudo-stable region the mean delay is unbounded.",
		Finding:   "The mean backlog, and with it the delay, keeps rising with the horizon. It is heavy-tailed, so horizons are compared by ranks.",
		Checks: func() []check.Check {
			over := func(slots int64, replications int) check.Run {
				return run(network(50, 0.3, 0.7, inf), empty, 0, slots, replications)
			}
			return []check.Check{
				backlogGrows(over(1e5, 128), over(1e4, 256)),
				backlogGrows(over(1e6, 80), over(1e5, 128)),
				backlogGrows(over(1e7, 24), over(1e4, 256)),
			}
		},
	},
	{
		ID: "exponential-robust", Source: "Section VI, Fig. 16",
		Title:     "At a large q, K = inf outcarries K = 1",
		Statement: "Outside the absolute stable region, K = ∞ carries more than K = 1.",
		Checks: func() (checks []check.Check) {
			for _, q := range []float64{0.1, 0.2} {
				checks = append(checks, check.Exceeds(exponentialRun(q), collapsingRun(q), measure.Throughput))
			}
			return checks
		},
	},
	{
		ID: "binary-backoff", Source: "Section III, after Corollary 2",
		Title:     "q = 1/2 carries a small enough load",
		Statement: "q = 1/2 with K = ∞ is stable below the load (n/2)·exp(−n/2).",
		Checks: func() []check.Check {
			return each(carries, run(network(4, 0.26, 0.5, inf), empty, 1e5, 4e5, 32), run(network(10, 0.03, 0.5, inf), empty, 1e5, 4e6, 32))
		},
		At: func(s Site) ([]check.Check, string) {
			if half := float64(s.Nodes) / 2; s.Cutoff == inf && s.Q == 0.5 && s.Load < half*math.Exp(-half) {
				return carries(s.FromEmpty()), ""
			}
			return nil, "It concerns q = 1/2 and K = ∞, at loads below (n/2)·exp(−n/2)."
		},
	},
	{
		ID: "capture", Source: "Section V, Fig. 12",
		Title:     "With K = inf, one node holds the channel",
		Statement: "With K = ∞, one node holds the channel for long runs of successes.",
		Checks: func() []check.Check {
			exponential, geometric := run(network(50, 0.3, 0.8, inf), empty, 1e5, 2e5, 32), run(network(50, 0.3, 0.02, 1), empty, 1e5, 2e5, 32)
			exponential.Observe.Streaks, geometric.Observe.Streaks = true, true
			return []check.Check{
				check.Outranks(exponential, geometric, "longest run", func(s check.Sample) []float64 {
					return s.Values(func(c fastsim.Counts) float64 { return float64(c.Streaks.Longest) })
				}),
				check.Outranks(exponential, geometric, "mean run", func(s check.Sample) []float64 {
					return s.Values(func(c fastsim.Counts) float64 { return float64(c.Successes) / float64(c.Streaks.Count) })
				}),
			}
		},
	},
}

// asymptoticRun takes the middle of S*.
func asymptoticRun(nodes int) check.Run {
	a := paper(network(nodes, 0.3, 0.5, inf))
	return withCeiling(run(network(nodes, 0.3, (a.QL+a.QUStar)/2, inf), empty, 1e6, 2e6, 8))
}

func rarerAboveCeiling(larger, smaller check.Run) check.Check {
	return check.Check{
		Point:    fmt.Sprintf("%s vs n=%d", model.Label(larger.Config), smaller.Nodes),
		Quantity: aboveCeiling + ", first − second", Rule: check.Below, Runs: []check.Run{larger, smaller},
		Read: func(s []check.Sample) check.Reading {
			return check.Reading{Estimate: infer.Difference(shareAboveCeiling(s[0]), shareAboveCeiling(s[1]))}
		},
	}
}

func corollary5(r check.Run) []check.Check {
	a := paper(r.Network)
	if a.Region == analytic.Unstable {
		return supposing("p_A", a.PA, one(check.Metric(r, measure.Throughput, check.Equivalent, a.Throughput)))
	}
	return supposing("p_A", a.PA, carries(r))
}

func backlogGrows(longer, shorter check.Run) check.Check {
	c := check.Outranks(longer, shorter, "mean_backlog", func(s check.Sample) []float64 {
		return s.Values(func(c fastsim.Counts) float64 { return c.PacketSlots / float64(c.Slots) })
	})
	c.Point = fmt.Sprintf("%s, over %.0e vs %.0e slots", model.Label(longer.Config), float64(longer.Slots), float64(shorter.Slots))
	return c
}

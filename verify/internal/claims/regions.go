package claims

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/verify/internal/check"
)

var regionClaims = []Claim{
	{
		ID: "lower-bound", Source: "Corollary 4; Theorem 4 with (81)",
		Title: "Below q_l the load is not carried", Exception: "K = 1 carries it; the price is delay",
		Statement: "Below q_l the load is not carried.",
		Cause:     Independence,
		Finding: "Corollary 4 rests on Theorem 4, which supposes that p stays at p_L. With a finite cutoff, p rises as q falls, because a node that succeeds " +
			"sends its queue in a burst that others seldom interrupt. The price of a small q is delay, not throughput. " +
			"K = 2 carries the load too, but there the paper claims nothing beyond Theorem 4, whose premise is not met.",
		Checks: func() []check.Check {
			halfBound := func(nodes, cutoff int) fastsim.Network {
				return network(nodes, 0.3, paper(network(nodes, 0.3, 0.5, cutoff)).QL/2, cutoff)
			}
			return each(belowLowerBound,
				run(halfBound(50, 1), empty, 5e5, 1e6, 16),
				run(halfBound(50, 2), empty, 1e6, 1e6, 16),
				run(halfBound(1000, 1), empty, 4e6, 1e6, 12),
				exponentialRun(0.2))
		},
		At: func(s Site) ([]check.Check, string) {
			if s.Q < s.Paper.QL && s.Paper.Region == analytic.Unstable {
				return belowLowerBound(s.FromEmpty()), ""
			}
			return nil, "It concerns q below q_l, and this q is not."
		},
	},
	{
		ID: "upper-bound", Source: "(29), (30)",
		Title: "Any q from q_l to q_u is safe", Exception: "Near q_u, a backlog never drains",
		Statement: "Inside [q_l, q_u] the network always settles at its stable point.",
		Cause:     Independence,
		Finding: "q_u is where a saturated network of Poisson attempts would just carry the load. A real one also has a follow-up packet " +
			"after each success, and carries less. Between the recovery bound and q_u, a deep backlog is for ever.",
		Checks: func() []check.Check {
			runs := []check.Run{scaledRun(50, 1), run(network(50, 0.3, 0.02, 1), backlogged, 2e5, 5e5, 16)}
			for _, start := range []fastsim.Start{empty, backlogged} {
				runs = append(runs,
					run(network(50, 0.3, 0.029, 1), start, 15e5, 5e5, 16),
					run(network(50, 0.3, 0.035, 1), start, 1e5, 3e5, 16),
					run(network(1000, 0.3, 0.0017, 1), start, 2e5, 3e5, 16),
					run(network(50, 0.05, 0.07, inf), start, 1e6, 4e6, 32))
			}
			return append(each(settles, runs...), exactlyDrains(network(50, 0.3, 0.0307, 1)))
		},
		At: func(s Site) ([]check.Check, string) {
			if s.Paper.Region != analytic.Absolute {
				return nil, "It concerns q in [q_l, q_u], and this q is outside it."
			}
			// Draining a backlog can outlast any budget. Whether it drains shows at once,
			// except with an infinite cutoff, where one saturated node takes the channel.
			switch fromEmpty := settles(s.FromEmpty()); s.Cutoff {
			case 1:
				return append(fromEmpty, exactlyDrains(s.Network)), ""
			case inf:
				return append(fromEmpty, settles(s.run(backlogged))...), ""
			default:
				return append(fromEmpty, check.Metric(s.run(saturated), measure.Throughput, check.Above, s.Load)), ""
			}
		},
	},
	{
		ID: "above-upper-bound", Source: "Corollary 4, case 1",
		Title:     "Above q_u, K = 1 collapses in the end",
		Statement: "With K = 1 and q above q_u, p falls below p_S in the end, and the load is then not carried.",
		Finding: "From empty, a large network can stay at its stable point for longer than any run. A deep backlog is sure to come some day, " +
			"so the claim is judged from there.",
		Checks: func() []check.Check {
			return each(fallsShort, collapsingRun(0.1),
				run(network(1000, 0.3, 0.002, 1), backlogged, 1e4, 5e4, 64), run(network(1000, 0.3, 0.003, 1), backlogged, 1e4, 5e4, 64))
		},
		At: aboveUpperBound(func(s Site) []check.Check {
			return one(check.Metric(s.run(saturated), measure.Throughput, check.Below, s.Load))
		}),
	},
	{
		ID: "attempt-ceiling", Source: "Theorem 3",
		Title: "Up to q_u, attempts stay under a ceiling", Exception: "A follow-up packet can break it",
		Statement: "If q ≤ q_u then G_t ≤ −ln p_S in every slot.",
		Cause:     Slip,
		Finding: "(21) counts idle and backlogged nodes, and leaves out the node with a follow-up packet, which sends for certain. " +
			"The ceiling is sure only when 1 + (n−1)·q ≤ −ln p_S.",
		Checks: func() (checks []check.Check) {
			for _, q := range []float64{0.01, 0.02, 0.035} {
				n := network(50, 0.3, q, 1)
				checks = append(checks, belowCeiling(withCeiling(run(n, empty, 0, 2e5, 64))), belowCeiling(firstSlotsOfBacklog(n)))
			}
			return checks
		},
		At: func(s Site) ([]check.Check, string) {
			if !s.stable() || s.Q > s.Paper.QU {
				return nil, "It is tested for q from q_l to q_u, and this q is outside that range."
			}
			return []check.Check{belowCeiling(s.FromEmpty()), belowCeiling(firstSlotsOfBacklog(s.Network))}, ""
		},
	},
	{
		ID: "max-throughput", Source: "Corollaries 1 and 4, (12)",
		Title: "K = 1 carries about 1/e, and no more", Exception: "A small q carries nearly 1/2",
		Statement: "K = 1 carries about 1/e with q = 1/n, and no q carries more.",
		Cause:     Independence,
		Finding:   "1/e is the limit for Poisson attempts. With a small q, nodes send their queues in bursts, and the limit is n/(2n−1), about 1/2.",
		Checks: func() []check.Check {
			return slices.Concat(carries(run(network(50, 0.35, 0.02, 1), empty, 1e5, 1e6, 16)), withinCapacity(overloadRun()))
		},
		At: forLargeN(manyNodes, func(s Site) ([]check.Check, string) {
			// Only a load near the limit can show it to be reached, and only one beyond to be passed.
			switch share := s.Load * math.E; {
			case s.Cutoff == 1 && share > 1+check.DefaultMargin:
				return withinCapacity(s.FromEmpty()), ""
			case s.Cutoff == 1 && share >= 1-check.DefaultMargin && share <= 1 && math.Abs(float64(s.Nodes)*s.Q-1) < 0.01:
				return carries(s.FromEmpty()), ""
			}
			return nil, "It concerns K = 1, with q = 1/n and a load just under 1/e, or with a load over 5% above 1/e."
		}),
	},
}

// belowLowerBound has a premise beyond K = 1: that of Corollary 5 for an infinite
// cutoff, and otherwise that of Theorem 4.
func belowLowerBound(r check.Run) []check.Check {
	switch r.Cutoff {
	case 1:
		return fallsShort(r)
	case inf:
		return supposing("p_A", paper(r.Network).PA, fallsShort(r))
	}
	return supposing("p_L", paper(r.Network).PL, fallsShort(r))
}

// exactlyDrains leaves no slack: a deep backlog grows for ever on any shortfall.
func exactlyDrains(n fastsim.Network) check.Check {
	return check.Calculated(model.Label(fastsim.Config{Network: n}), "throughput when saturated, exactly", check.Above,
		func() (float64, float64) { return n.Load, saturation(n).Throughput })
}

func aboveUpperBound(checks func(Site) []check.Check) at {
	return func(s Site) ([]check.Check, string) {
		if s.Cutoff == 1 && s.Q > s.Paper.QU {
			return checks(s), ""
		}
		return nil, "It concerns K = 1 with q above q_u."
	}
}

func settles(r check.Run) []check.Check {
	return append(carries(r), successAtPL(r).ExcusedIf(r.Nodes < fewNodes, "p_L is derived for large n."))
}

func withinCapacity(r check.Run) []check.Check {
	return one(check.Metric(r, measure.Throughput, check.Below, 1/math.E))
}

func firstSlotsOfBacklog(n fastsim.Network) check.Run {
	return withCeiling(run(n, backlogged, 0, 5e4, 32))
}

const aboveCeiling = "share of slots with G_t > −ln p_S"

func shareAboveCeiling(s check.Sample) infer.Estimate {
	return infer.Mean(s.Values(func(c fastsim.Counts) float64 { return float64(c.SlotsAbove) / float64(c.Slots) }))
}

func belowCeiling(r check.Run) check.Check {
	return check.Sampled(r, aboveCeiling, check.Never, func(s check.Sample) check.Reading {
		return check.Reading{Estimate: shareAboveCeiling(s)}
	})
}

package claims

import (
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/verify/internal/check"
)

// protocolLimitClaims check two built-in protocols against what has been published of them.
var protocolLimitClaims = []Claim{{
	ID:    "simulator-limits",
	Title: "Two protocols reach their published limits",
	Statement: "In a long frame, irsa delivers nearly every packet below Liva's threshold, which is a load of 0.938, " +
		"and does not above it. With many nodes and the best constants, threshold has a mean age near 1.42·n.",
	Finding: "Both are limits for large networks, and are not exact at any size. So they get the margin of 5% that " +
		"every published claim has, and are held to the ledger. For irsa that margin is in the load.",

	Checks: func() []check.Check {
		const irsaThreshold = 0.938
		return []check.Check{
			irsaDelivers((1-claim.DefaultMargin)*irsaThreshold, check.Carries),
			irsaDelivers((1+claim.DefaultMargin)*irsaThreshold, check.FallsShort),
			thresholdAlohaReachesItsAge(),
		}
	},
}}

// irsaDelivers compares the packets that one long frame delivers with those that were sent in it, at a load in packets
// for each slot.
func irsaDelivers(load float64, rule check.Rule) check.Check {
	const slots = 20_000
	net := fastsim.Network{
		Nodes:       int(load * slots),
		MaxAttempts: 1,
		Protocol:    builtIn("irsa", constants{"size": slots}),
	}
	r := burstRun(net, allAtOnce, 32)
	return check.Sampled(r, "packets delivered", rule, func(sample check.Sample) check.Reading {
		return check.Reading{Estimate: deliveredPackets(sample), Predicted: float64(net.Nodes)}
	})
}

// thresholdAlohaReachesItsAge needs a long warm-up, because all the nodes reach their first threshold at once.
func thresholdAlohaReachesItsAge() check.Check {
	const nodes = 500
	net := fastsim.Network{Nodes: nodes}
	net.Protocol = builtIn("threshold", constants{"threshold": 2.17 * nodes, "chance": 4.43 / nodes})
	r := run(net, saturated, lengths{warmup: 2e5, slots: 1e5, replications: 8})
	return check.Metric(r, measure.MeanAge, check.Equivalent, 1.42*nodes)
}

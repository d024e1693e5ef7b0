package claims

import (
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/verify/internal/check"
)

// abramsonClaims has Abramson's formula for pure Aloha.
var abramsonClaims = []Claim{{
	ID:        "abramson-throughput",
	Source:    "Abramson",
	Title:     "Pure Aloha carries G·e^(−2G)",
	Statement: "If G attempts begin in an airtime, at the times of a Poisson process, G·e^(−2G) of them succeed.",
	Finding: "A node does not collide with itself, so a few nodes are no Poisson process, and do better than the " +
		"formula by 2G/n or more. Retries are left out: they are not Poisson, and the formula does not say what G " +
		"they make.",

	Checks: func() []check.Check {
		var runs []check.Run
		for _, point := range []struct {
			nodes int
			load  float64
		}{{1000, 0.1}, {1000, 0.5}, {1000, 2}, {50, 0.5}, {10, 0.1}, {4, 0.5}, {10, 1}} {
			net := fastsim.Network{Nodes: point.nodes, Load: point.load, MaxAttempts: 1, Access: unslotted}
			runs = append(runs, run(net, empty, lengths{warmup: 200, slots: 4e4, replications: 32}))
		}
		return each(carriesAbramsonsThroughput, runs...)
	},
	At: func(point UserPoint) ([]check.Check, string) {
		if predict.Abramson(point.Network) == nil {
			return nil, "It is about unslotted access with one class, no retries and no capture."
		}
		return carriesAbramsonsThroughput(point.from(empty)), ""
	},
}}

func carriesAbramsonsThroughput(r check.Run) []check.Check {
	throughput := check.Metric(r, measure.Throughput, check.Equivalent, predict.Abramson(r.Network).Throughput)
	isTooFew := r.Nodes < largeForTheRest
	return one(throughput.ExcusedIf(isTooFew, "It supposes Poisson attempts, and those of so few nodes are not."))
}

package claims

import (
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/verify/internal/check"
)

var errorClaims = []Claim{{
	ID: "simulator-errors", Title: "A receiver's errors are exact",
	Statement: "With an error rate E, saturated nodes with a fixed send probability s carry (1−E)·n·s·(1−s)^(n−1), a lone packet leaves after 1 + E/((1−E)·q) slots, and a small network matches its whole Markov chain.",
	Finding:   "The error rates are high, so that a small fault in one is a large one in the result.",
	Checks: func() []check.Check {
		const e, s, q = 0.8, 0.25, 0.5
		fixed := run(fastsim.Network{Nodes: 4, Q0: s, ErrorRate: e}, saturated, 100, 16e4, 128)
		lone := fastsim.Config{Network: fastsim.Network{Nodes: 1, Q: q, Cutoff: 1, ErrorRate: 0.1}, Burst: fastsim.Burst{Over: 1}}
		small := fastsim.Network{Nodes: 3, Load: 0.7, Q: 0.5, Cutoff: 1, Channels: 2, Buffer: 2, MaxAttempts: 3, ErrorRate: 0.4}
		return append(matchesChain(run(small, empty, 1e3, 6e4, 128), measure.IdleFraction, measure.AttemptsPerPacket),
			check.Metric(fixed, measure.Throughput, check.Exact, (1-e)*4*s*(1-s)*(1-s)*(1-s)), drainsIn(1+0.1/(0.9*q), check.Run{Config: lone, Replications: 8e5}))
	},
}}

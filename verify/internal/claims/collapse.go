package claims

import (
	"fmt"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/verify/internal/check"
)

var collapseClaims = []Claim{{
	ID: "simulator-collapse", Title: "Times to collapse match the exact chain",
	Statement: "With cutoff 1 and a buffer of 1, the mean time to a backlog is that of its Markov chain, whether it is simulated directly or by splitting.",
	Finding:   "The short time shows an error of one slot, or of one in the level. The long ones show any error in the weights, which every stage multiplies.",
	Checks: func() []check.Check {
		return []check.Check{
			matchesPassage(network(10, 0.6, 0.3, 1), 4, 0.0022, check.Exact),
			matchesPassage(network(40, 0.15, 0.2, 1), 25, 0.08, check.ExactRare),
			matchesPassage(network(60, 0.12, 0.14, 1), 40, 0.075, check.ExactRare),
		}
	},
}}

func matchesPassage(n fastsim.Network, level int, precision float64, rule check.Rule) check.Check {
	n.Buffer = 1
	r := check.Run{Config: fastsim.Config{Network: n, Slots: 4e8}, Replications: 1, Level: int64(level), Precision: precision}
	return check.Sampled(r, fmt.Sprintf("slots to a backlog of %d", level), rule, func(s check.Sample) check.Reading {
		measured := infer.Estimate{Mean: s.Passage.Mean, StdErr: s.Passage.StdErr, Freedom: s.Passage.Freedom}
		return check.Reading{Estimate: measured, Predicted: valid(chain.TimeToLevel(n, level))}
	})
}

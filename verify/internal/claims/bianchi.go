package claims

import (
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/verify/internal/check"
)

var bianchiClaims = []Claim{
	bianchiClaim(Claim{
		ID: "bianchi-fixed-point", Source: "Bianchi (7), (9)", Title: "A node sends at τ, and collides at c",
		Statement: "Saturated nodes with a doubling window send with probability τ, and collide with probability c, where the two solve the model's fixed point.",
		Finding: "The model takes every attempt to collide with the same probability. With a small window the last winner sends again before the others are back, and seldom collides. " +
			"It also takes the nodes to be independent, which is least true of two.",
	}, func(r check.Run) []check.Check {
		model := predict.Bianchi(r.Network)
		return []check.Check{
			check.Metric(r, measure.AttemptRate, check.Equivalent, model.AttemptRate),
			check.Sampled(r, "collision probability", check.Equivalent, func(s check.Sample) check.Reading {
				reading := s.Read(measure.SuccessProb)
				reading.Mean, reading.Predicted = 1-reading.Mean, model.CollisionProb
				return reading
			}),
		}
	}),
	bianchiClaim(Claim{
		ID: "bianchi-throughput", Source: "Bianchi (10), (11)", Title: "Saturated throughput is n·τ·(1−c)",
		Statement: "Saturated nodes with a doubling window deliver a packet in a share n·τ·(1−τ)^(n−1) of the slots.",
		Finding:   "With a window of 1 or 2 and a deep cutoff, one node holds the channel for long spells, so far more is carried than predicted, and unfairly.",
	}, func(r check.Run) []check.Check {
		return one(check.Metric(r, measure.Throughput, check.Equivalent, predict.Bianchi(r.Network).Throughput))
	}),
}

func bianchiClaim(claim Claim, checks func(check.Run) []check.Check) Claim {
	claim.Cause, claim.Exception = Independence, "Not for small windows; nor c at two nodes"
	claim.Checks = func() []check.Check { return each(checks, bianchiRuns()...) }
	claim.At = func(s Site) ([]check.Check, string) {
		switch {
		case s.Bianchi == nil:
			return nil, predict.NotBianchis
		case s.Nodes == 1, s.Cutoff == 0:
			return nil, "With one node, or a constant window, the model is exact, so there is nothing to test."
		}
		return checks(s.run(saturated)), ""
	}
	return claim
}

// bianchiRuns has the windows and cutoffs of that paper's Fig. 6 and of Wi-Fi, and then
// the places where its assumption is doubtful.
func bianchiRuns() (runs []check.Run) {
	for _, point := range []struct{ nodes, window, cutoff int }{
		{5, 32, 3}, {50, 32, 5}, {50, 128, 3}, {10, 16, 6}, {200, 16, 6},
		{2, 32, 5}, {2, 16, 6}, {2, 4, 6}, {2, 1, 6},
		{10, 8, 6}, {10, 4, 3}, {10, 4, 10}, {10, 2, 6}, {10, 1, 6}, {50, 1, 10},
	} {
		n := fastsim.Network{Nodes: point.nodes, Q: 0.5, Cutoff: point.cutoff, ContentionWindow: point.window}
		runs = append(runs, run(n, saturated, 3e4, 1e5*max(1, int64(point.window/point.nodes)), 32))
	}
	return runs
}

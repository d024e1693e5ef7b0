package claims

import (
	"fmt"
	"math"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/verify/internal/check"
)

var stablePointClaims = []Claim{
	{
		ID: "offered-load", Source: "(6)–(8)",
		Title: "The share of busy nodes is (6)-(8)", Exception: "Too high when queues are long, at any n",
		Statement: "In the stable region, the share of busy nodes ρ is the offered load at p_L.",
		Cause:     Independence,
		Finding: "When queues are long, most first attempts are follow-up packets, which never meet each other, so service is faster than predicted. " +
			"That error depends on n·q and does not shrink with n. In small networks with a deep cutoff the error has the other sign: " +
			"nodes that collided tend to meet again.",
		Checks: func() []check.Check { return each(offeredLoad, smallAndScaled()...) },
		At:     forLargeN(fewNodes, inStableRegion(offeredLoad)),
	},
	{
		ID: "success-probability", Source: "Theorem 1, (11)",
		Title: "The success probability is p_L", Exception: "It is higher when queues are long",
		Statement: "For large n, p = p_L and G = −ln p_L, whatever K and whatever q in the stable region.",
		Cause:     Independence,
		Finding:   "At most one node holds a follow-up packet, so attempts are more regular than Poisson, and p rises as queues lengthen.",
		Checks:    func() []check.Check { return each(desiredPoint, smallAndScaled()...) },
		At:        forLargeN(fewNodes, inStableRegion(desiredPoint)),
	},
	{
		ID: "finite-success", Source: "(10)",
		Title: "The success probability solves (10)", Exception: "It is higher there too, at small q",
		Statement: "At any n, p = (1 − λ/p)^(n−1), the form of Theorem 1 before n is taken to be large.",
		Cause:     Independence,
		Finding:   "It fails where success-probability does, so the large-n limit is not the cause.",
		Checks: func() []check.Check {
			return each(finiteSuccess, append(small(1, 2, inf), scaledRun(50, 0.25), scaledRun(50, 1), scaledRun(50, 1.5))...)
		},
		At: inStableRegion(finiteSuccess),
	},
	{
		ID: "service-time", Source: "Lemma 1",
		Title: "Lemma 1 gives the share of busy nodes", Exception: "Not for small networks with K above 1",
		Statement: "ρ = λ/f₀ at the measured p.",
		Cause:     Independence,
		Finding:   "For K = 1 this is an identity, and so no evidence. For a deeper cutoff it needs p to be the same in every phase, which phase-independence shows it is not.",
		Checks:    func() []check.Check { return each(lemma1, append(smallAndScaled(), twoPhaseRun())...) },
		At:        inStableRegion(lemma1),
	},
	{
		ID: "phase-independence", Source: "Section II-A, (3)–(5)",
		Title: "All phases succeed equally often", Exception: "Retries succeed less than first attempts",
		Statement: "p does not depend on the phase, and the phases are distributed as (3)–(5) at the measured p.",
		Cause:     Independence,
		Finding:   "A packet that has collided shares the channel with the packet it met, so retransmissions succeed less often than first attempts.",
		Checks:    func() []check.Check { return each(phases, append(small(1, 2, inf), twoPhaseRun())...) },
		At:        inStableRegion(phases),
	},
	{
		ID: "cutoff-delay", Source: "Section III, Fig. 6",
		Title:     "Delay rises with the cutoff K",
		Statement: "At a given q, delay rises with K.",
		Checks: func() []check.Check {
			return []check.Check{
				check.Exceeds(smallRun(0.2, 2), smallRun(0.2, 1), measure.MeanDelay),
				check.Exceeds(smallRun(0.2, 3), smallRun(0.2, 2), measure.MeanDelay),
			}
		},
	},
}

func offeredLoad(r check.Run) []check.Check {
	return one(check.Metric(r, measure.BusyFraction, check.Equivalent, paper(r.Network).OfferedLoad))
}

func successAtPL(r check.Run) check.Check {
	return check.Metric(r, measure.SuccessProb, check.Equivalent, paper(r.Network).PL)
}

func desiredPoint(r check.Run) []check.Check {
	return []check.Check{successAtPL(r), check.Metric(r, measure.AttemptRate, check.Equivalent, paper(r.Network).AttemptRate)}
}

func finiteSuccess(r check.Run) []check.Check {
	// Iterating down from 1 reaches the larger root.
	p, n := 1.0, float64(r.Nodes)
	for range 10_000 {
		p = math.Exp((n - 1) * math.Log1p(-r.Load/n/p))
	}
	return one(check.Metric(r, measure.SuccessProb, check.Equivalent, p))
}

// atMeasuredP checks a ratio of two counts against a formula of the same run's
// p. The two move together, so the error is that of their quotient.
func atMeasuredP(s check.Sample, ratio func(fastsim.Counts) (above, below float64), formula func(p float64) float64) check.Reading {
	rows := s.Rows(func(c fastsim.Counts) []float64 {
		above, below := ratio(c)
		return []float64{above, below, float64(c.Successes), c.Attempts}
	})
	quotient := infer.Pooled(rows, func(m []float64) float64 { return m[0] / m[1] / formula(m[2]/m[3]) })
	predicted := formula(s.Read(measure.SuccessProb).Mean)
	quotient.Mean, quotient.StdErr = infer.Ratio(rows).Mean, quotient.StdErr*predicted
	return check.Reading{Estimate: quotient, Predicted: predicted}
}

// likeBusyFraction gives a share of time the doubts that attach to ρ.
func likeBusyFraction(s check.Sample, reading check.Reading) check.Reading {
	busy := s.Read(measure.BusyFraction)
	reading.Drifts, reading.Unreliable = busy.Drifts, busy.Unreliable
	return reading
}

const identity = "For K = 1 it is an identity, which could not fail."

func lemma1(r check.Run) []check.Check {
	return one(serviceTime(r, check.Equivalent).ExcusedIf(r.Cutoff == 1, identity))
}

func serviceTime(r check.Run, rule check.Rule) check.Check {
	return check.Sampled(r, "busy_fraction, at the measured p", rule, func(s check.Sample) check.Reading {
		return likeBusyFraction(s, atMeasuredP(s,
			func(c fastsim.Counts) (float64, float64) { return c.BusySlots, float64(r.Nodes) * float64(c.Slots) },
			func(p float64) float64 { return orNaN(analytic.OfferedLoad(predict.Model(r.Network), p)) }))
	})
}

func phases(r check.Run) (checks []check.Check) {
	for phase := range min(r.Cutoff, 2) + 1 {
		tally := func(c fastsim.Counts) fastsim.PhaseTally {
			if phase < len(c.Phases) {
				return c.Phases[phase]
			}
			return fastsim.PhaseTally{}
		}
		checks = append(checks,
			check.Sampled(r, fmt.Sprint("success_prob in phase ", phase), check.Equivalent, func(s check.Sample) check.Reading {
				return atMeasuredP(s,
					func(c fastsim.Counts) (float64, float64) { return tally(c).Successes, tally(c).Attempts },
					func(p float64) float64 { return p })
			}),
			check.Sampled(r, fmt.Sprint("share of phase ", phase), check.Equivalent, func(s check.Sample) check.Reading {
				return likeBusyFraction(s, atMeasuredP(s,
					func(c fastsim.Counts) (float64, float64) { return tally(c).BusySlots, c.BusySlots },
					func(p float64) float64 { return orNaN(analytic.PhaseShare(predict.Model(r.Network), p, phase)) }))
			}).ExcusedIf(r.Cutoff == 1, identity))
	}
	return checks
}

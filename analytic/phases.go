package analytic

import (
	"fmt"
	"math"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/input"
)

// outcome holds the probabilities that an attempt succeeds and that it collides. They add up to 1, but both are kept,
// because at light loads p rounds to 1 and 1 − p cannot be recovered from it.
type outcome struct{ success, collision float64 }

// outcomeAt returns the outcome of an attempt among Poisson attempts of rate G, for which p = exp(−G) (11).
func outcomeAt(attemptRate float64) outcome {
	return outcome{success: math.Exp(-attemptRate), collision: -math.Expm1(-attemptRate)}
}

// geometricSum returns x + x² + … + x^terms for x ≥ 0, in a form that is accurate near x = 1. The number of terms
// may be 0 or Infinite. A sum that diverges is +Inf.
func geometricSum(x float64, terms int) float64 {
	switch {
	case terms == 0:
		return 0
	case x == 1 && terms != Infinite:
		return float64(terms)
	case x >= 1 && terms == Infinite, math.IsInf(x, 1):
		return math.Inf(1)
	case terms == Infinite:
		return x / (1 - x)
	}
	return x / (x - 1) * math.Expm1(float64(terms)*math.Log(x))
}

// backoffSlots returns the mean number of slots that a head-of-line packet spends past phase 0. With the phase ratio
// x = (1−p)/q, that is
//
//	1/f₀ − 1 = x + x² + … + x^(K−1) + x^K/p
//
// This is the form (94), which unlike (6) is not 0/0 at x = 1. For an infinite cutoff and x ≥ 1 it is +Inf.
func backoffSlots(phaseRatio, successProb float64, cutoff int) float64 {
	if cutoff == Infinite {
		return geometricSum(phaseRatio, Infinite)
	}
	return geometricSum(phaseRatio, cutoff-1) + math.Pow(phaseRatio, float64(cutoff))/successProb
}

// serviceTime returns 1/f₀ (3), the mean number of slots for which a packet is at the head of its queue.
func (n Network) serviceTime(attempt outcome) float64 {
	return 1 + backoffSlots(attempt.collision/n.Q, attempt.success, n.Cutoff)
}

// offeredLoad returns ρ = λ/f₀ (6).
func (n Network) offeredLoad(attempt outcome) float64 {
	return n.nodeLoad() * n.serviceTime(attempt)
}

// validateAt checks the network and a success probability.
func (n Network) validateAt(successProb float64) error {
	if err := n.validate(); err != nil {
		return err
	}
	if successProb > 0 && successProb <= 1 {
		return nil
	}
	return &input.Error{Field: "success probability", Value: fmt.Sprint(successProb), Allowed: "above 0, up to 1"}
}

// OfferedLoad returns ρ = λ/f₀, a node's arrival rate times its mean service time, at a success probability p with
// 0 < p ≤ 1. The source is Lemma 1 and (6)–(8). It is 0 if the load is 0. Otherwise, with an infinite cutoff, it is
// +Inf for p + q ≤ 1, where the printed (8) is negative.
func OfferedLoad(network Network, p float64) (float64, error) {
	if err := network.validateAt(p); err != nil {
		return 0, err
	}
	if network.Load == 0 {
		return 0, nil
	}
	return network.offeredLoad(outcome{success: p, collision: 1 - p}), nil
}

// PhaseShare returns fᵢ, the share of its time that a head-of-line packet spends in a phase i from 0 to the cutoff K,
// at a success probability p with 0 < p ≤ 1. With x = (1−p)/q, (3)–(5) give fᵢ = f₀·xⁱ below the cutoff, and f₀·x^K/p
// at the cutoff. With an infinite cutoff and p + q ≤ 1 every share is 0.
func PhaseShare(network Network, p float64, phase int) (float64, error) {
	if err := network.validateAt(p); err != nil {
		return 0, err
	}
	if phase < 0 || phase > network.Cutoff || phase == Infinite {
		return 0, &input.Error{Field: "phase", Value: strconv.Itoa(phase), Allowed: "from 0 to the cutoff"}
	}
	phaseRatio := (1 - p) / network.Q
	attemptsInPhase := 1.0
	if phase == network.Cutoff {
		attemptsInPhase = 1 / p
	}
	switch {
	case phaseRatio <= 1:
		slotsInPhase := attemptsInPhase * math.Pow(phaseRatio, float64(phase))
		return slotsInPhase / network.serviceTime(outcome{success: p, collision: 1 - p}), nil
	case network.Cutoff == Infinite:
		return 0, nil
	}
	// Both times are divided by x^K, which could overflow.
	scaledSlotsInPhase := attemptsInPhase * math.Pow(phaseRatio, float64(phase-network.Cutoff))
	scaledServiceTime := 1/p + geometricSum(1/phaseRatio, network.Cutoff)
	return scaledSlotsInPhase / scaledServiceTime, nil
}

package analytic

import (
	"fmt"
	"math"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/input"
)

// odds holds a success probability beside its complement, since at light loads
// 1 − p cannot be recovered from p.
type odds struct{ success, collision float64 }

// oddsAt applies p = exp(−G) (11).
func oddsAt(attemptRate float64) odds {
	return odds{math.Exp(-attemptRate), -math.Expm1(-attemptRate)}
}

// powers returns x + x² + … + x^terms, with no 0/0 at x = 1.
func powers(x float64, terms int) float64 {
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

// backoffSlots returns the mean number of slots that a head packet spends past
// phase 0, for x = (1−p)/q. That is 1/f₀ − 1, in the form (94).
func backoffSlots(x, p float64, cutoff int) float64 {
	if cutoff == Infinite {
		return powers(x, Infinite)
	}
	return powers(x, cutoff-1) + math.Pow(x, float64(cutoff))/p
}

// serviceTime returns 1/f₀ (3).
func (n Network) serviceTime(at odds) float64 {
	return 1 + backoffSlots(at.collision/n.Q, at.success, n.Cutoff)
}

func checkProbability(p float64) error {
	if !(p > 0 && p <= 1) {
		return &input.Error{Field: "success probability", Value: fmt.Sprint(p), Allowed: "above 0, up to 1"}
	}
	return nil
}

// OfferedLoad returns ρ = λ/f₀ at the success probability p: Lemma 1 and
// (6)–(8). With an infinite cutoff it is +Inf for p + q ≤ 1, where the printed
// (8) is negative.
func OfferedLoad(network Network, p float64) (float64, error) {
	if err := network.validate(); err != nil {
		return 0, err
	}
	if err := checkProbability(p); err != nil || network.Load == 0 {
		return 0, err
	}
	return network.rate() * network.serviceTime(odds{p, 1 - p}), nil
}

// PhaseShare returns f_i, the share of its time that a head packet spends in a
// phase from 0 to the cutoff, at the success probability p: (3)–(5). With an
// infinite cutoff and p + q ≤ 1 every share is 0.
func PhaseShare(network Network, p float64, phase int) (float64, error) {
	if err := network.validate(); err != nil {
		return 0, err
	}
	if err := checkProbability(p); err != nil {
		return 0, err
	}
	if phase < 0 || phase > network.Cutoff || phase == Infinite {
		return 0, &input.Error{Field: "phase", Value: strconv.Itoa(phase), Allowed: "from 0 to the cutoff"}
	}
	x, weight := (1-p)/network.Q, 1.0
	if phase == network.Cutoff {
		weight = 1 / p
	}
	switch {
	case x <= 1:
		return weight * math.Pow(x, float64(phase)) / network.serviceTime(odds{p, 1 - p}), nil
	case network.Cutoff == Infinite:
		return 0, nil
	}
	// Counting back from the cutoff keeps x^K from overflowing.
	return weight * math.Pow(x, float64(phase-network.Cutoff)) / (1/p + powers(1/x, network.Cutoff)), nil
}

package analytic

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/root"
)

// Region is the paper's classification of a backoff factor.
type Region string

// The regions, from the strongest assurance to none.
const (
	Absolute   Region = "absolute"   // q in [QL, QU]: Section III
	Asymptotic Region = "asymptotic" // q in [QL, QUStar]: Section IV
	// PseudoStable means that the load is carried at PA, with no bound on delay:
	// by Corollary 5 for an infinite cutoff, and by (81) for a finite one.
	PseudoStable Region = "pseudo-stable"
	Unstable     Region = "unstable"
)

// Analysis holds the paper's predictions for a network. Above a load of 1/e
// there is no stable point, and the fields from PL to QUStar are NaN. Bounds are
// as their formulas give them, even above 1.
type Analysis struct {
	PL          float64 // the desired stable point, the larger root of (9)
	PS          float64 // the unstable equilibrium, the smaller root of (9)
	AttemptRate float64 // G = −ln PL (11)
	OfferedLoad float64 // ρ at PL (6)
	QL          float64 // the q at which ρ is 1 (26)
	QU          float64 // the upper end of the absolute stable region (20)
	QUStar      float64 // the upper end of the asymptotic stable region (43)

	PA float64 // the undesired stable point, the root of (65)
	// MaxStableThroughput is the largest load with QL ≤ QU (Lemma 2).
	MaxStableThroughput float64
	// Throughput is the load, or in the Unstable region (81): at PL below QL and
	// at PA elsewhere. For an infinite cutoff it follows Corollary 5.
	Throughput float64
	Region     Region
}

// Analyze evaluates the paper's formulas.
func Analyze(network Network) (Analysis, error) {
	if err := network.validate(); err != nil {
		return Analysis{}, err
	}
	desired, unstable := attemptRates(network.Load)
	saturated := network.undesiredAttemptRate()
	a := Analysis{
		PL:                  math.Exp(-desired),
		PS:                  math.Exp(-unstable),
		AttemptRate:         desired,
		OfferedLoad:         network.rate() * network.serviceTime(oddsAt(desired)),
		QU:                  unstable / network.size(),
		PA:                  math.Exp(-saturated),
		MaxStableThroughput: network.maxStableThroughput(),
	}
	a.QL, a.QUStar = network.bounds(oddsAt(desired), a.QU)
	a.Region, a.Throughput = network.classify(a, saturated*a.PA)
	return a, nil
}

// attemptRates returns the two roots of load = G·exp(−G) (12).
func attemptRates(load float64) (desired, unstable float64) {
	return math.Abs(LambertW0(-load)), -LambertWMinus1(-load)
}

// bounds returns q_l and q_u*.
func (n Network) bounds(desired odds, upper float64) (lower, upperStar float64) {
	p, collision, rate := desired.success, desired.collision, n.rate()
	switch {
	case math.IsNaN(p):
		return p, p
	case n.Load == 0:
		return 0, upper
	case n.Cutoff == 1:
		return rate * collision / (p * (1 - rate)), upper // (27), (41)
	case n.Cutoff == Infinite:
		return collision / (1 - rate), collision + upper*p // (28), (42)
	}
	// (26) and (43) each fix the time that a packet spends backing off.
	factorFor := func(slots float64) float64 {
		return collision / root.Last(0, math.Inf(1), func(x float64) bool { return backoffSlots(x, p, n.Cutoff) <= slots })
	}
	return factorFor(1/rate - 1), factorFor(collision / p / upper)
}

// undesiredAttemptRate returns −ln p_A. It brackets the root of (65), since the
// iteration (69) often diverges and the closed form (74) overflows.
func (n Network) undesiredAttemptRate() float64 {
	return root.Last(0, n.size(), func(attemptRate float64) bool {
		// This is (70), rearranged so that no term cancels.
		g := 1 + (1-n.Q)*powers(oddsAt(attemptRate).collision/n.Q, n.Cutoff)
		return attemptRate*g <= n.size()
	})
}

// maxStableThroughput uses that q_l ≤ q_u exactly when ρ ≤ 1 at q_u.
func (n Network) maxStableThroughput() float64 {
	return root.Last(0, inverseE, func(load float64) bool {
		desired, unstable := attemptRates(load)
		atBound := Network{n.Nodes, load, unstable / n.size(), n.Cutoff}
		return atBound.rate()*atBound.serviceTime(oddsAt(desired)) <= 1
	})
}

// classify takes n·f₀ at p_A, and returns the region and the throughput.
func (n Network) classify(a Analysis, serviceAtPA float64) (Region, float64) {
	switch q := n.Q; {
	case a.QL <= q && q <= a.QU:
		return Absolute, n.Load
	case a.QL <= q && q <= a.QUStar:
		return Asymptotic, n.Load
	case n.Cutoff == Infinite:
		if -math.Expm1(-a.AttemptRate) <= q && q <= 1-a.PS {
			return PseudoStable, n.Load
		}
		return Unstable, min(n.Load, exponentialService(q))
	case q < a.QL:
		return Unstable, n.Load / a.OfferedLoad
	case n.Cutoff > 1 && serviceAtPA >= n.Load:
		return PseudoStable, n.Load
	}
	return Unstable, min(n.Load, serviceAtPA)
}

// exponentialService returns n·f₀ at p = 1 − q (85).
func exponentialService(q float64) float64 { return -(1 - q) * math.Log1p(-q) }

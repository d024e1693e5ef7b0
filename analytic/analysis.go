package analytic

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/root"
)

// Region is the paper's classification of a backoff factor.
type Region string

// These are the regions, from the strongest assurance to none.
const (
	Absolute   Region = "absolute"   // q in [QL, QU]: Section III
	Asymptotic Region = "asymptotic" // q in [QL, QUStar]: Section IV
	// PseudoStable means that the load is carried at PA, with no bound on the delay. It follows from Corollary 5 for an
	// infinite cutoff, and from (81) for a finite one.
	PseudoStable Region = "pseudo-stable"
	Unstable     Region = "unstable"
)

// Analysis holds the paper's predictions for a network. PL, PS and PA are success probabilities, and QL, QU and QUStar
// are backoff factors. Above a load of 1/e there is no stable point, and the fields from PL to QUStar are NaN. The
// bounds on q are as their formulas give them, even above 1.
type Analysis struct {
	PL          float64 // the desired stable point, the larger root of p = exp(−λ̂/p) (9)
	PS          float64 // the unstable equilibrium, the smaller root of (9)
	AttemptRate float64 // G = −ln PL (11)
	OfferedLoad float64 // ρ at PL (6)
	QL          float64 // the q at which ρ is 1 (26)
	QU          float64 // the upper end of the absolute stable region, −ln(PS)/n (20)
	QUStar      float64 // the upper end of the asymptotic stable region (43)

	PA float64 // the undesired stable point, at which every node is busy: the root of (65)
	// MaxStableThroughput is the largest load with QL ≤ QU (Lemma 2).
	MaxStableThroughput float64
	// Throughput is the load, except in the Unstable region. There it is given by (81), at PL if q is below QL and at
	// PA otherwise. For an infinite cutoff it follows Corollary 5.
	Throughput float64
	Region     Region
}

// Analyze evaluates the paper's formulas. It returns an error only for an invalid network.
func Analyze(network Network) (Analysis, error) {
	if err := network.validate(); err != nil {
		return Analysis{}, err
	}
	desiredRate, unstableRate := equilibriumAttemptRates(network.Load)
	undesiredRate := network.undesiredAttemptRate()
	desired := outcomeAt(desiredRate)
	a := Analysis{
		PL:                  desired.success,
		PS:                  math.Exp(-unstableRate),
		AttemptRate:         desiredRate,
		OfferedLoad:         network.offeredLoad(desired),
		QU:                  unstableRate / network.nodeCount(),
		PA:                  math.Exp(-undesiredRate),
		MaxStableThroughput: network.maxStableThroughput(),
	}
	a.QL, a.QUStar = network.asymptoticRegion(desired, a.QU)
	a.Region, a.Throughput = network.classify(a, undesiredRate*a.PA)
	return a, nil
}

// equilibriumAttemptRates returns the two roots G of load = G·exp(−G) (12). The smaller is the attempt rate at p_L, and
// the larger that at p_S. Both are NaN for a load above 1/e. At load 0 they are 0 and +Inf.
func equilibriumAttemptRates(load float64) (desired, unstable float64) {
	// W₀ is not positive here. Abs negates it without ever giving −0.
	return math.Abs(LambertW0(-load)), -LambertWMinus1(-load)
}

// asymptoticRegion returns q_l (26) and q_u* (43), given the outcome of an attempt at p_L, and q_u. Both are NaN if
// there is no p_L. There are closed forms for K = 1 and K = ∞, and any other cutoff is solved numerically.
func (n Network) asymptoticRegion(desired outcome, qU float64) (qL, qUStar float64) {
	success, collision := desired.success, desired.collision
	nodeLoad := n.nodeLoad()
	switch {
	case math.IsNaN(success):
		return success, success
	case n.Load == 0:
		return 0, qU
	case n.Cutoff == 1:
		return nodeLoad * collision / (success * (1 - nodeLoad)), qU // (27), (41)
	case n.Cutoff == Infinite:
		return collision / (1 - nodeLoad), collision + qU*success // (28), (42)
	}
	// (26) and (43) each fix the mean time that a packet spends backing off.
	qL = n.factorForBackoff(desired, 1/nodeLoad-1)
	qUStar = n.factorForBackoff(desired, collision/success/qU)
	return qL, qUStar
}

// factorForBackoff returns the q at which a head-of-line packet spends the given mean number of slots past phase 0.
// That time rises with the ratio (1−p)/q, so the ratio is found by bisection.
func (n Network) factorForBackoff(attempt outcome, slots float64) float64 {
	phaseRatio := root.Last(0, math.Inf(1), func(ratio float64) bool {
		return backoffSlots(ratio, attempt.success, n.Cutoff) <= slots
	})
	return attempt.collision / phaseRatio
}

// undesiredAttemptRate returns −ln p_A, the attempt rate when every node is busy. It lies between 0 and n, and does not
// depend on the load. The root of (65) is found by bisection, since the paper's iteration (69) often diverges and its
// closed form (74) overflows.
func (n Network) undesiredAttemptRate() float64 {
	return root.Last(0, n.nodeCount(), func(attemptRate float64) bool {
		phaseRatio := outcomeAt(attemptRate).collision / n.Q
		// This is (70), rearranged so that no term cancels.
		slotsPerAttempt := 1 + (1-n.Q)*geometricSum(phaseRatio, n.Cutoff)
		return attemptRate*slotsPerAttempt <= n.nodeCount()
	})
}

// maxStableThroughput returns the largest load, up to 1/e, at which q_l ≤ q_u (Lemma 2). Since ρ falls as q rises and
// is 1 at q_l, that holds exactly when ρ ≤ 1 at q_u. The network's own load and q play no part.
func (n Network) maxStableThroughput() float64 {
	return root.Last(0, inverseE, func(load float64) bool {
		desiredRate, unstableRate := equilibriumAttemptRates(load)
		atQU := Network{Nodes: n.Nodes, Load: load, Q: unstableRate / n.nodeCount(), Cutoff: n.Cutoff}
		return atQU.offeredLoad(outcomeAt(desiredRate)) <= 1
	})
}

// classify returns the region in which the paper places the network's q, and the throughput that the paper predicts
// there. It takes an analysis whose other fields are set, and n·f₀ at p_A, which is what the network carries when every
// node is busy. Above a load of 1/e the bounds are NaN, so every comparison with them is false.
func (n Network) classify(a Analysis, throughputAtPA float64) (Region, float64) {
	switch {
	case a.QL <= n.Q && n.Q <= a.QU:
		return Absolute, n.Load
	case a.QL <= n.Q && n.Q <= a.QUStar:
		return Asymptotic, n.Load
	case n.Cutoff == Infinite:
		return n.classifyExponential(a)
	case n.Q < a.QL:
		// The channel stays at p_L, but the queues are served more slowly than they fill.
		return Unstable, n.Load / a.OfferedLoad
	case n.Cutoff > 1 && throughputAtPA >= n.Load:
		return PseudoStable, n.Load
	}
	return Unstable, min(n.Load, throughputAtPA)
}

// classifyExponential is classify for an infinite cutoff and a q outside the stable regions. By Corollary 5 the load is
// still carried if 1 − p_L ≤ q ≤ 1 − p_S.
func (n Network) classifyExponential(a Analysis) (Region, float64) {
	collisionAtPL := outcomeAt(a.AttemptRate).collision
	if collisionAtPL <= n.Q && n.Q <= 1-a.PS {
		return PseudoStable, n.Load
	}
	return Unstable, min(n.Load, exponentialThroughput(n.Q))
}

// exponentialThroughput returns −(1−q)·ln(1−q) (85), for q between 0 and 1. That is n·f₀ at p = 1 − q, where many busy
// nodes with an infinite cutoff settle.
func exponentialThroughput(q float64) float64 { return -(1 - q) * math.Log1p(-q) }

package analytic

import "math"

// Approximations holds the paper's closed-form approximations to the fields of
// [Analysis]. Some are far off; docs/claims.md says where. A field is NaN where
// the paper offers none.
type Approximations struct {
	PL                  float64 // 1 − λ̂, after (15)
	PS                  float64 // (17), meant for loads above 1/(2e)
	QL                  float64 // (36) for 1 < K < ∞, and (34) for K = ∞
	QUStar              float64 // (44) for 1 < K < ∞
	PA                  float64 // (66) for K = 1, and (67) for K = ∞
	MaxStableThroughput float64 // (32), (33) or (37)
	SaturatedThroughput float64 // n·f₀ at PA: (84) for K = 1, and (85) for K = ∞
}

// Approximate evaluates the paper's approximations.
func Approximate(network Network) (Approximations, error) {
	if err := network.validate(); err != nil {
		return Approximations{}, err
	}
	n, load, q, none := network.size(), network.Load, network.Q, math.NaN()
	a := Approximations{
		PL: 1 - load,
		PS: math.Exp(-5.0/3 - math.Sqrt2 + math.E*(2.0/3+math.Sqrt2/2)*load),
		QL: none, QUStar: none, PA: none, SaturatedThroughput: none,
	}
	switch network.Cutoff {
	case 1:
		a.PA = math.Exp(-n * q)
		a.MaxStableThroughput = inverseE
		a.SaturatedThroughput = n * q * a.PA
	case Infinite:
		a.QL = load
		a.PA = n * (1 - q) / (n + q*math.Log1p(-q))
		a.MaxStableThroughput = math.Log(n) / n
		a.SaturatedThroughput = exponentialService(q)
	default:
		desired, unstable := attemptRates(load)
		at, exponent := oddsAt(desired), 1/float64(network.Cutoff)
		a.QL = at.collision / math.Pow(n*at.success/load, exponent)
		a.QUStar = at.collision / math.Pow(n*at.collision/unstable, exponent)
		reduced := math.Pow(n, 1-exponent)
		a.MaxStableThroughput = math.Log(reduced) / reduced
	}
	if load > inverseE {
		a.PL, a.PS, a.QL = none, none, none
	}
	return a, nil
}

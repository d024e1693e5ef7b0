package cell

import (
	"math"
	"sync"

	"github.com/alohabench/alohabench/internal/base/portable"
)

// halfSteps is the number of equally likely values that a link's shadowing can have above its median, and below it.
const halfSteps = 1 << 52

// shadowing gives each link a log-normal factor on its power, and stores nothing for any link. A link's random word is
// a hash of its device and its gateway, and the factor falls as that word rises.
type shadowing struct {
	key        uint64 // of the replication
	aboveHalf  curve  // the factor that x in 2·halfSteps links exceed
	byHighByte [256]float64
}

// newShadowing returns shadowing with a standard deviation in decibels, or nil if that is zero.
func newShadowing(deviation float64) *shadowing {
	if deviation == 0 {
		return nil
	}
	quantiles := normalQuantiles()
	s := new(shadowing)
	s.aboveHalf = newCurve(func(x float64) float64 {
		return fromDecibels(deviation * quantiles.at(x))
	}, halfSteps)
	for high := range s.byHighByte {
		s.byHighByte[high] = s.factor(uint64(high)<<56) * (1 + 10*curveTolerance)
	}
	return s
}

// word returns the random word of a link. It is the output of SplitMix64 at a place that only this link has.
func (s *shadowing) word(device uint32, gateway uint16) uint64 {
	z := s.key + (uint64(device)<<16|uint64(gateway))*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// factor returns the factor of the link that has a given word. The factors below the median are the reciprocals of
// those above it.
func (s *shadowing) factor(word uint64) float64 {
	isBelow := word >> 63
	fromEnd := (word ^ -isBelow) >> 11
	above := s.aboveHalf.at(float64(int64(fromEnd) + 1))
	return [2]float64{above, 1 / above}[isBelow] // No processor could predict a branch on this.
}

// ceiling returns a bound on the factor of a word, at the cost of one look-up.
func (s *shadowing) ceiling(word uint64) float64 { return s.byHighByte[word>>56] }

// normalQuantiles returns the curve of the value that x in 2·halfSteps standard normal variates exceed.
var normalQuantiles = sync.OnceValue(func() *curve {
	quantiles := newCurve(func(x float64) float64 { return upperNormalQuantile(x / (2 * halfSteps)) }, 1.25*halfSteps)
	return &quantiles
})

// upperNormalQuantile returns the z for which a standard normal variate exceeds z with probability p, for p up to 0.7.
// It solves ln Q(z) = ln p by Newton's method. That function is concave, so the steps fall steadily to the root.
func upperNormalQuantile(p float64) float64 {
	const lnRootTwoPi = 0.9189385332046727
	logP := portable.Log(p)
	z := math.Sqrt(-2 * logP)
	for {
		logDensity := -float64(z*z/2) - lnRootTwoPi
		ratio := millsRatio(z, logDensity)
		step := float64((logDensity + portable.Log(ratio) - logP) * ratio)
		z += step
		if step > -1e-7 { // The error that is left is about the square of the step.
			return z
		}
	}
}

// millsRatio returns Q(z)/φ(z), given ln φ(z), for z above −1. It sums the series of Abramowitz and Stegun's 26.2.11
// near the centre, and their continued fraction 26.2.14 in the tail.
func millsRatio(z, logDensity float64) float64 {
	const tailFrom, terms = 3, 36
	if z < tailFrom {
		sum, term := 0.0, z
		for k := range terms {
			sum += term
			term = term * z * z / float64(2*k+3)
		}
		return 0.5/portable.Exp(logDensity) - sum
	}
	denominator := z
	for k := terms; k > 0; k-- {
		denominator = z + float64(k)/denominator
	}
	return 1 / denominator
}

// fromDecibels returns the ratio of powers that some decibels stand for.
func fromDecibels(decibels float64) float64 { return portable.Exp(decibels * (math.Ln10 / 10)) }

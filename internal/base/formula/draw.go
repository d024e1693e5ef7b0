package formula

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/portable"
)

// Each random draw takes exactly one uniform variate u from (0, 1), and inverts its distribution function there.
// Like any other function, a draw is NaN for arguments outside its domain.

// median is the variate that stands in for a random one, where only a typical value is wanted.
const median = 0.5

// Uniforms hands the draws of compiled formulas their variates, which it takes from an engine's generator in batches.
type Uniforms struct {
	batch [128]float64
	left  uint // The last so many variates of the batch have not been used.
	fill  func(batch []float64)
}

// NewUniforms returns a source whose variates are those that fill writes, in order. Each must lie strictly between
// 0 and 1.
func NewUniforms(fill func(batch []float64)) *Uniforms { return &Uniforms{fill: fill} }

// Discard drops the variates that were taken and not used. It must be called whenever the generator is given a new key.
func (u *Uniforms) Discard() { u.left = 0 }

// Next returns the next variate.
func (u *Uniforms) Next() float64 {
	if u.left == 0 {
		u.refill()
	}
	u.left--
	return u.batch[^u.left%uint(len(u.batch))]
}

//go:noinline
func (u *Uniforms) refill() {
	u.fill(u.batch[:])
	u.left = uint(len(u.batch))
}

// uniformAt returns the quantile u of the uniform distribution from low to high, which must be finite and in order.
func uniformAt(low, high, u float64) float64 {
	if width := high - low; width >= 0 && width <= math.MaxFloat64 {
		return low + float64(u*width)
	}
	return math.NaN()
}

// exponentialAt returns the value that an exponential variate with a mean of at least 0 exceeds with probability u.
func exponentialAt(mean, u float64) float64 {
	if mean >= 0 {
		return mean * portable.NegLog(u)
	}
	return math.NaN()
}

// geometricScale returns the mean of the exponential variate whose whole part counts the failures before a success
// of probability p. That probability must be above 0 and at most 1.
func geometricScale(p float64) float64 {
	if p > 0 && p <= 1 {
		return 1 / portable.Hazard(p)
	}
	return math.NaN()
}

// geometricAt returns a geometric variate, given its [geometricScale].
func geometricAt(scale, u float64) float64 { return math.Floor(scale * portable.NegLog(u)) }

// accumulate replaces the probabilities of a choice by their running sums, of which the last is exactly 1. It reports
// false if one is negative, or if their total misses 1 by more than rounding could explain.
func accumulate(probabilities []float64) bool {
	const tolerance = 1e-9
	total := 0.0
	for i, probability := range probabilities {
		if probability < 0 {
			return false
		}
		total += probability
		probabilities[i] = total
	}
	for i := range probabilities {
		probabilities[i] /= total
	}
	return math.Abs(total-1) <= tolerance
}

// Table is a choice between constants. It lets a caller that makes many draws check each value only once.
type Table struct {
	Values      []float64
	runningSums []float64
}

// Pick returns the index of the value that the choice gives for a uniform variate.
func (t *Table) Pick(u float64) int { return pick(t.runningSums, u) }

// pick returns the index of the first running sum that exceeds u. It counts in place of searching, since a processor
// could not predict where a search would end.
func pick(runningSums []float64, u float64) int {
	index := 0
	for _, sum := range runningSums[:len(runningSums)-1] {
		passed := 0
		if sum <= u {
			passed = 1
		}
		index += passed
	}
	return index
}

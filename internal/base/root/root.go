package root

import "math"

// Last returns the largest x in [low, high] for which holds(x) is true. The condition must be true up to some point and
// false after that point. It is assumed to hold at low, where it is never called. The range must have 0 ≤ low ≤ high,
// and high may be +Inf.
//
// Non-negative floats are ordered like their bit patterns. Last bisects the patterns and not the values, so it reaches
// the last bit in at most 64 steps at any scale.
func Last(low, high float64, holds func(x float64) bool) float64 {
	lastTrue := math.Float64bits(math.Abs(low)) // Abs clears the sign bit of −0.
	firstFalse := math.Float64bits(high) + 1
	for firstFalse-lastTrue > 1 {
		middle := lastTrue + (firstFalse-lastTrue)/2
		if holds(math.Float64frombits(middle)) {
			lastTrue = middle
		} else {
			firstFalse = middle
		}
	}
	return math.Float64frombits(lastTrue)
}

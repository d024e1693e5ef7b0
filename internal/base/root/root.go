// Package root solves equations: any by bisection, and Lambert's by iteration.
package root

import "math"

// Last returns the largest x in [low, high] for which holds(x) is true, given
// 0 ≤ low and a condition that is true up to some point and false after it. It
// takes the condition to hold at low.
//
// It halves the range of bit patterns, not of values, so it reaches the last
// bit in at most 64 steps at any scale. high may be +Inf.
func Last(low, high float64, holds func(x float64) bool) float64 {
	below, above := math.Float64bits(math.Abs(low)), math.Float64bits(high)+1
	for above-below > 1 {
		if middle := below + (above-below)/2; holds(math.Float64frombits(middle)) {
			below = middle
		} else {
			above = middle
		}
	}
	return math.Float64frombits(below)
}

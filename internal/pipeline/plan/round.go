package plan

import "math"

// Lengths are rounded to a grid, which keeps the last digits of a processor's arithmetic out of them.
// A seed then gives the same run on every machine.

// roundUpCoarsely returns the first of 1, 2, 3, 5, 7, 10, 20, … that is at least the whole part of slots.
func roundUpCoarsely(slots float64) int64 {
	for scale := int64(1); ; scale *= 10 {
		for _, digit := range []int64{1, 2, 3, 5, 7} {
			if float64(digit*scale) >= math.Floor(slots) {
				return digit * scale
			}
		}
	}
}

// RoundUpFinely rounds up to a whole number with two significant digits. It is for lengths that
// should have little to spare.
func RoundUpFinely(length float64) int64 {
	scale := int64(1)
	for length > 100*float64(scale) {
		scale *= 10
	}
	return int64(math.Ceil(length/float64(scale))) * scale
}

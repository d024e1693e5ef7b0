package variate

// These functions let a hot loop act on a random outcome without a branch, which no processor could predict.

// LessMask returns −1, which has every bit set, if a < b, and otherwise 0. The difference a−b must not overflow.
//
//	count -= LessMask(a, b)    // stands for: if a < b { count++ }
//	sum += x & LessMask(a, b)  // stands for: if a < b { sum += x }
func LessMask(a, b int64) int64 { return (a - b) >> 63 }

// OneIf returns 1 if the condition holds, and otherwise 0. The compiler emits no branch for it.
func OneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

package variate

// These let a loop act on a chance event without a branch, which no processor could predict.

// Less returns all ones if a < b, and otherwise zero. Subtracting such a mask
// adds one where it is set.
func Less(a, b int64) int64 { return (a - b) >> 63 }

// OneIf counts an event.
func OneIf(happened bool) int {
	if happened {
		return 1
	}
	return 0
}

package input

import (
	"cmp"
	"slices"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the name with the least edit distance from a misspelt word, and the first such name if there is a
// tie. There must be at least one name.
func Nearest(word string, names []string) string {
	// A longer word is near no name, and the time to compute a distance grows with the word's length.
	const maxBytes = 64
	word = word[:min(len(word), maxBytes)]
	return slices.MinFunc(names, func(a, b string) int {
		return cmp.Compare(levenshtein.ComputeDistance(word, a), levenshtein.ComputeDistance(word, b))
	})
}

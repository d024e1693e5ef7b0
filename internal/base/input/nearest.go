package input

import (
	"cmp"
	"slices"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the name that a misspelt word is closest to.
func Nearest(word string, names []string) string {
	// A long word is near nothing, and distance takes time in its length.
	word = word[:min(len(word), 64)]
	return slices.MinFunc(names, func(a, b string) int {
		return cmp.Compare(levenshtein.ComputeDistance(word, a), levenshtein.ComputeDistance(word, b))
	})
}

package param

import (
	"fmt"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/show"
)

// The values that an LTE cell can broadcast.
var (
	lteFactors = []float64{0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95}
	lteSeconds = []float64{4, 8, 16, 32, 64, 128, 256, 512}
)

// Unsignalled returns a sentence on each barring value that the request's preset could not use, after a space.
func (r Request) Unsignalled() (sentences string) {
	if r.Preset.Name != "lte" || r.Burst.Barring == 0 || r.Burst.Barring == 1 {
		return ""
	}
	check := func(what, unit string, value float64, allowed []float64) {
		at, _ := slices.BinarySearch(allowed, value*(1-1e-9))
		if at == len(allowed) || math.Abs(allowed[at]-value) > 1e-9*value {
			at = min(max(1, at), len(allowed)-1)
			sentences += fmt.Sprintf(" LTE cannot signal a barring %s of %s%s; the nearest are %v and %v%s.", what, show.Value(value), unit, allowed[at-1], allowed[at], unit)
		}
	}
	check("factor", "", r.Burst.Barring, lteFactors)
	check("time", " s", float64(r.Burst.BarringTime)*r.SlotSeconds, lteSeconds)
	return sentences
}

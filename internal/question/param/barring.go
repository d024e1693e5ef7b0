package param

import (
	"fmt"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/show"
)

// The barring factors, and the barring times in seconds, that an LTE cell can broadcast.
var (
	lteBarringFactors = []float64{0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95}
	lteBarringSeconds = []float64{4, 8, 16, 32, 64, 128, 256, 512}
)

// Unsignalled returns a sentence about each barring value of the request that an LTE cell could not
// broadcast, if the preset is lte. Each sentence begins with a space.
func (r Request) Unsignalled() string {
	bars := r.Burst.Barring != 0 && r.Burst.Barring != 1
	if r.Preset.Name != lteName || !bars {
		return ""
	}
	barringSeconds := float64(r.Burst.BarringTime) * r.SlotSeconds
	return noteIfNotAllowed("factor", r.Burst.Barring, "", lteBarringFactors) +
		noteIfNotAllowed("time", barringSeconds, " s", lteBarringSeconds)
}

// noteIfNotAllowed names the two allowed values that are nearest to a value, unless it is allowed itself.
func noteIfNotAllowed(what string, value float64, unit string, allowed []float64) string {
	const tolerance = 1e-9 // for the rounding of slots to seconds
	above, _ := slices.BinarySearch(allowed, value*(1-tolerance))
	if above < len(allowed) && math.Abs(allowed[above]-value) <= tolerance*value {
		return ""
	}
	above = min(max(1, above), len(allowed)-1)
	return fmt.Sprintf(" LTE cannot signal a barring %s of %s%s; the nearest are %v and %v%s.",
		what, show.Value(value), unit, allowed[above-1], allowed[above], unit)
}

package infer

import (
	"sync"

	"gonum.org/v1/gonum/stat/distuv"
)

// mostQuantilesKept bounds the memory of knownQuantiles, which starts afresh when it has this many.
const mostQuantilesKept = 4096

// quantileKey names one quantile of Student's t distribution.
type quantileKey struct{ probability, freedom float64 }

// knownQuantiles holds the quantiles that have been computed. Each takes a search for a root, and the summary
// of one run asks again and again for the same few.
var knownQuantiles = struct {
	sync.Mutex
	values map[quantileKey]float64
}{values: map[quantileKey]float64{}}

// studentsQuantile returns the value below which Student's t distribution has some probability.
func studentsQuantile(probability, freedom float64) float64 {
	knownQuantiles.Lock()
	defer knownQuantiles.Unlock()
	key := quantileKey{probability: probability, freedom: freedom}
	if value, isKnown := knownQuantiles.values[key]; isKnown {
		return value
	}
	if len(knownQuantiles.values) >= mostQuantilesKept {
		clear(knownQuantiles.values)
	}
	value := distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(probability)
	knownQuantiles.values[key] = value
	return value
}

package capacity

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/show"
)

const (
	// promisedRatio is the most by which a size that is known to fail may exceed an answer that is not doubtful.
	promisedRatio = 1.02
	// loadDigits is the significant digits of a load that is tried, so that a user can type it again.
	loadDigits = 4
	// loadRoundingError is more than the relative error of rounding a load to those digits.
	loadRoundingError = 0.001
)

// sizes is the set of sizes that a search may try.
type sizes struct {
	smallest float64
	areNodes bool // the sizes are whole numbers of nodes, and not loads
}

// round returns the nearest size that may be tried.
func (s sizes) round(size float64) float64 {
	if s.areNodes {
		return math.Round(size)
	}
	return show.Round(size, loadDigits)
}

// keepsPromise reports whether an answer is close enough to a larger size that failed.
func (s sizes) keepsPromise(answer, failed float64) bool {
	areNeighbours := s.areNodes && failed == answer+1
	return areNeighbours || failed <= answer*promisedRatio
}

// lowestAnswer returns about the least size that is within the promised ratio of a size that failed.
func (s sizes) lowestAnswer(failed float64) float64 {
	if s.areNodes {
		return math.Ceil(failed / promisedRatio)
	}
	return max(s.smallest, s.round(failed/(promisedRatio-loadRoundingError)))
}

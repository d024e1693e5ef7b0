package capacity

import (
	"cmp"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/question/qualify"
)

// Runs that are each too close to call can together show that a size fails. Near the limit, a margin only falls as
// the size grows. So if the mean margin of some runs is below zero beyond doubt, the largest of their sizes fails.
// That needs no curve. It never makes a size qualify, which only the one fresh run of an answer can do.

// failByPooling marks each look as a failure that the runs at its size and just below it show to be one.
func (s *searcher) failByPooling() {
	for i, try := range s.looks {
		if try.Standing != qualify.TooClose || try.Unmet.Code != qualify.Requirement {
			continue
		}
		for _, margin := range try.margins {
			isRequirement := margin.Constraint.Code == qualify.Requirement
			if isRequirement && failsOnAverage(pointsOf(s.looks, margin.Constraint), try.Size) {
				s.looks[i].Standing = qualify.Fails
				s.looks[i].Unmet = margin.Constraint
				break
			}
		}
	}
}

// failsOnAverage reports whether the points from a size down to some slightly smaller size have a mean margin that
// is below zero by more than its doubt. Each point is weighed by its precision.
func failsOnAverage(points []point, size float64) bool {
	points = slices.DeleteFunc(points, func(p point) bool {
		below := math.Log(size) - p.logSize
		return below < 0 || below > math.Log(promisedRatio)
	})
	slices.SortStableFunc(points, func(a, b point) int { return cmp.Compare(b.logSize, a.logSize) })

	var weight, weightedSum float64
	for i, p := range points {
		own := math.Pow(max(p.Doubt, leastDoubt), -2)
		weight += own
		weightedSum += own * p.Mean
		// One run alone has been judged already, and the runs of one size count all together or not at all.
		endsASize := i+1 == len(points) || points[i+1].logSize < p.logSize
		if i > 0 && endsASize && weightedSum/weight+1/math.Sqrt(weight) < 0 {
			return true
		}
	}
	return false
}

package place

import "math"

// The steps of two sequences that cover an interval and a square evenly, however many of their terms are taken. They
// are the reciprocals of the golden ratio, and of the plastic number and its square.
const (
	intervalStep = 0.6180339887498949
	squareStepX  = 0.7548776662466927
	squareStepY  = 0.5698402909980532
)

// term returns the fraction of a multiple of a step.
func term(k int, step float64) float64 {
	_, fraction := math.Modf(float64(float64(k)*step) + 0.5)
	return fraction
}

// evenIndices picks at most some of a number of indices: one from each of as many equal parts. Its place in the part
// varies, so that a file whose rows follow a pattern is still sampled fairly.
func evenIndices(count, most int) []int {
	indices := make([]int, min(count, most))
	for k := range indices {
		first := int(int64(k) * int64(count) / int64(len(indices)))
		end := int(int64(k+1) * int64(count) / int64(len(indices)))
		indices[k] = first + int(term(k, intervalStep)*float64(end-first))
	}
	return indices
}

// SampleOf returns the indices of at most some of a set's places, which are spread evenly through it.
func SampleOf(s Set, most int) []int { return evenIndices(s.count, most) }

// SampleDisc returns about some number of points that cover a disc about 0,0 evenly. They come in opposite pairs, so
// that their mean is the centre.
func SampleDisc(radius float64, count int) []Point {
	points := make([]Point, 0, count+1)
	for k := 1; len(points) < count; k++ {
		unit := Point{X: float64(2*term(k, squareStepX)) - 1, Y: term(k, squareStepY)}
		if unit.squaredDistance(Point{}) <= 1 {
			p := Point{X: radius * unit.X, Y: radius * unit.Y}
			points = append(points, p, Point{X: -p.X, Y: -p.Y})
		}
	}
	return points
}

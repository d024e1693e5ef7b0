package tune

import "math"

// mostRise is the share by which a neighbour may be worse than the lead, for a parabola to be trusted between them.
const mostRise = 0.4

// isNearMinimum reports whether smaller steps around a candidate could gain no more than the objective's tolerance.
// It goes by a parabola through the candidate and the nearest one on each side, at the ends of their intervals that
// promise the most. It is false if several axes are open, or if a constraint lies on either side.
func (t *tuner) isNearMinimum(lead *candidate) bool {
	if len(t.space.axes()) != 1 || lead.obstacle != noObstacle {
		return false
	}
	// A window is rounded to whole slots, which moves a small one by much of a step.
	place := func(c *candidate) float64 { return c.growth + math.Log2(math.Round(math.Exp2(c.window))) + c.varied[0] }
	offset := func(c *candidate) float64 { return place(c) - place(lead) }
	var below, above *candidate
	for _, c := range t.candidates {
		switch {
		case c.cutoff != lead.cutoff:
		case offset(c) < 0 && (below == nil || offset(c) > offset(below)):
			below = c
		case offset(c) > 0 && (above == nil || offset(c) < offset(above)):
			above = c
		}
	}
	if below == nil || above == nil || below.obstacle != noObstacle || above.obstacle != noObstacle {
		return false
	}

	rise := func(s score) float64 { return max(0, float64(s-lead.objective.mean)) / lead.objective.mean.scale() }
	left, right := below.objective, above.objective
	mostGain := max(
		dipOfParabola(offset(below), rise(left.best), offset(above), rise(right.worst)),
		dipOfParabola(offset(below), rise(left.worst), offset(above), rise(right.best)),
	)
	likelyGain := dipOfParabola(offset(below), rise(left.mean), offset(above), rise(right.mean))
	tolerance := t.Objective.tolerance()
	// The objective is seldom quite a parabola, so half of the tolerance is left for that.
	return max(rise(left.mean), rise(right.mean)) <= mostRise && mostGain <= tolerance && likelyGain <= tolerance/2
}

// dipOfParabola returns how far below zero the parabola goes that passes through the origin and two more points.
// One of those lies on each side of the origin, and neither lies below it.
func dipOfParabola(leftX, leftY, rightX, rightY float64) float64 {
	leftSlope, rightSlope := leftY/leftX, rightY/rightX
	curvature := (rightSlope - leftSlope) / (rightX - leftX)
	if curvature == 0 {
		return 0
	}
	slopeAtOrigin := rightSlope - curvature*rightX
	return slopeAtOrigin * slopeAtOrigin / (4 * curvature)
}

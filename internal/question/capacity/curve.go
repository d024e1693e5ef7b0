package capacity

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/question/qualify"
)

// Each look gives the margin by which a size meets each constraint. Against the logarithm of the size, a margin is
// nearly a straight line close to where it crosses zero. So a line is fitted through all the looks, by least squares
// that weigh each look by its own doubt and by how far the true curve may have bent away from the line there.
// The crossing only says where to look next. No size qualifies or fails by it.

const (
	// At a distance d from its crossing, a curve may have left its tangent by bend·d² times its slope.
	bend = 2
	// refits is how often the weights are worked out again, from the crossing of the last fit.
	refits = 8
	// leastDoubt keeps the weight of an exact margin finite.
	leastDoubt = 1e-6
)

// crossing is where a constraint is expected to cease to hold. Its doubts are in the logarithm of the size, and
// are about three standard errors, like the bounds by which a run decides.
type crossing struct {
	constraint qualify.Constraint
	size       float64
	doubt      float64
	// noise is the doubt of one run, times the root of its work. It is 0 for a test, which lengthens itself.
	noise float64
	work  float64 // of the run that the fit weighs most
}

// doubtOfRun returns how near to the crossing a size may be, for an average run of some work to decide it.
func (c crossing) doubtOfRun(work float64) float64 { return c.noise / math.Sqrt(work) }

// safeDistance returns how far from the crossing a size must be, for a run of some work to decide it about
// nine times in ten. It allows for the luck of that run, and for the error of the crossing.
func (c crossing) safeDistance(work float64) float64 {
	const shareForLuck = 0.4 // of a doubt, which makes 1.3 standard errors
	ofRun := c.doubtOfRun(work)
	return ofRun + shareForLuck*math.Hypot(ofRun, c.doubt)
}

// point is the margin of one constraint in one look.
type point struct {
	qualify.Margin
	logSize float64
	work    float64
}

// pointsOf returns the usable margins of one constraint in some looks.
func pointsOf(looks []Try, constraint qualify.Constraint) []point {
	var points []point
	for _, try := range looks {
		for _, margin := range try.margins {
			if margin.Constraint == constraint && show.Finite(margin.Mean+margin.Doubt) {
				points = append(points, point{Margin: margin, logSize: math.Log(try.Size), work: try.work})
			}
		}
	}
	return points
}

// firstCrossing returns the least size between two bounds at which some constraint is expected to cease to hold.
func firstCrossing(looks []Try, least, most float64) (first crossing, exists bool) {
	var missed []qualify.Constraint
	for _, try := range looks {
		for _, margin := range try.margins {
			if margin.Mean < 0 && !slices.Contains(missed, margin.Constraint) {
				missed = append(missed, margin.Constraint)
			}
		}
	}
	for _, constraint := range missed {
		fitted, falls := fitCrossing(pointsOf(looks, constraint), math.Sqrt(max(least, most/4)*most))
		if falls && fitted.size > least && fitted.size < most && (!exists || fitted.size < first.size) {
			first = fitted
			exists = true
		}
	}
	return first, exists
}

// fitCrossing fits the margins of one constraint, starting from a guess of the size at which they cross zero.
// It reports false unless they fall as the size grows.
func fitCrossing(points []point, guess float64) (found crossing, falls bool) {
	if len(points) < 2 {
		return crossing{}, false
	}
	fitted := line{zero: math.Log(guess), slope: -1}
	for range refits {
		fitted = fitted.refit(points)
		if !(fitted.slope < 0) || !show.Finite(fitted.zero) {
			return crossing{}, false
		}
	}

	// A point that lies further from the line than its doubt allows shows that the curve bends more than was thought.
	misfit := 1.0
	heaviest := points[0]
	for _, p := range points {
		misfit = max(misfit, math.Abs(p.Mean-fitted.slope*(p.logSize-fitted.zero))/fitted.doubtOf(p))
		if fitted.doubtOf(p) < fitted.doubtOf(heaviest) {
			heaviest = p
		}
	}
	found = crossing{
		constraint: heaviest.Constraint,
		size:       math.Exp(fitted.zero),
		doubt:      misfit * fitted.doubtOfZero,
		work:       heaviest.work,
	}
	if !isStability(found.constraint) {
		found.noise = heaviest.Doubt * math.Sqrt(heaviest.work) / -fitted.slope
	}
	return found, true
}

// line is a margin as a straight function of the logarithm of the size.
type line struct {
	zero, slope float64
	doubtOfZero float64
}

// doubtOf returns how far a point may lie from the line, by chance and by the bend of the true curve.
func (l line) doubtOf(p point) float64 {
	distance := p.logSize - l.zero
	return max(leastDoubt, math.Hypot(p.Doubt, bend*l.slope*distance*distance))
}

// refit returns the line of weighted least squares through some points, with the weights that l gives them.
func (l line) refit(points []point) line {
	weightOf := func(p point) float64 { return 1 / (l.doubtOf(p) * l.doubtOf(p)) }
	var weight, meanX, meanY float64
	for _, p := range points {
		weight += weightOf(p)
		meanX += weightOf(p) * p.logSize
		meanY += weightOf(p) * p.Mean
	}
	meanX /= weight
	meanY /= weight

	var squares, products float64
	for _, p := range points {
		squares += weightOf(p) * (p.logSize - meanX) * (p.logSize - meanX)
		products += weightOf(p) * (p.logSize - meanX) * (p.Mean - meanY)
	}
	slope := products / squares
	toZero := -meanY / slope
	return line{
		zero:        meanX + toZero,
		slope:       slope,
		doubtOfZero: math.Sqrt(1/weight+toZero*toZero/squares) / math.Abs(slope),
	}
}

package claimtest

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

const (
	// mostKnots bounds the cost of a fit, which grows with the cube of the knots. Beyond it, the
	// latestKnots are kept and the earlier ones are thinned out.
	mostKnots, latestKnots = 150, 30
	// sameKnotWithin is the distance below which a second knot would make the fit singular.
	sameKnotWithin = 1e-6
	// smoothing lets the surface miss a knot slightly. Runs are noisy, so close ones may disagree.
	smoothing = 1e-5
)

// surface interpolates metrics between the positions of some runs, which are its knots. It uses cubic
// radial basis functions and a plane, because those need no tuning. It fits the logarithm of a metric
// that is positive at every knot, since most metrics are nearly straight on that scale.
type surface struct {
	knots      [][]float64
	means      []metricMeans // The means that were measured at each knot.
	blindSpots [][]float64   // The positions of runs whose means could not be relied on.

	fits   map[measure.Metric]metricFit // It is nil until it is needed, and again after each new knot.
	buffer []float64                    // Memory that basisAt reuses.
}

// metricFit is the interpolant of one metric.
type metricFit struct {
	weights []float64 // One for each basis function.
	inLogs  bool
}

func (s *surface) addKnot(position []float64, means metricMeans) {
	if distance, _ := nearest(s.knots, position); distance <= sameKnotWithin {
		return
	}
	s.knots = append(s.knots, position)
	s.means = append(s.means, means)
	s.fits = nil
}

func (s *surface) addBlindSpot(position []float64) { s.blindSpots = append(s.blindSpots, position) }

// nearest returns which of some positions is nearest to a target. The distance is infinite if there is none.
func nearest(positions [][]float64, target []float64) (distance float64, index int) {
	distance = math.Inf(1)
	for i, position := range positions {
		if d := floats.Distance(position, target, 2); d < distance {
			distance, index = d, i
		}
	}
	return distance, index
}

// interpolate returns a function that estimates each metric at a position. It returns nil if the
// surface has no knot, or if the nearest run is a blind spot.
func (s *surface) interpolate(position []float64) func(measure.Metric) float64 {
	if len(s.knots) == 0 {
		return nil
	}
	if s.fits == nil {
		s.thin()
		s.fit()
	}
	toKnot, knot := nearest(s.knots, position)
	toBlindSpot, _ := nearest(s.blindSpots, position)
	if toBlindSpot <= toKnot {
		return nil
	}
	return func(metric measure.Metric) float64 {
		fit, isFitted := s.fits[metric]
		if !isFitted {
			return s.means[knot][metric]
		}
		value := floats.Dot(fit.weights, s.basisAt(position))
		if fit.inLogs {
			value = math.Exp(value)
		}
		if metric.Definition().Share {
			value = min(1, value)
		}
		return max(0, value)
	}
}

// basisAt returns the value of each basis function at a position: the cubed distance from each knot,
// then 1, and then the coordinates. The result is valid until the next call.
func (s *surface) basisAt(position []float64) []float64 {
	s.buffer = s.buffer[:0]
	for _, knot := range s.knots {
		distance := floats.Distance(knot, position, 2)
		s.buffer = append(s.buffer, distance*distance*distance)
	}
	s.buffer = append(s.buffer, 1)
	s.buffer = append(s.buffer, position...)
	return s.buffer
}

// thin drops early knots at random, until no more than mostKnots are left.
func (s *surface) thin() {
	surplus := len(s.knots) - mostKnots
	if surplus <= 0 {
		return
	}
	early := len(s.knots) - latestKnots
	for i, j := range rand.New(rand.NewPCG(0, 0)).Perm(early) {
		s.knots[i], s.knots[j] = s.knots[j], s.knots[i]
		s.means[i], s.means[j] = s.means[j], s.means[i]
	}
	s.knots = s.knots[surplus:]
	s.means = s.means[surplus:]
}

// fit solves for the weights of each metric. It leaves a metric out if the knots do not determine its
// weights, as when there are too few of them to fix a plane.
func (s *surface) fit() {
	size := len(s.basisAt(s.knots[0]))
	system := mat.NewDense(size, size, nil)
	for i, knot := range s.knots {
		for j, value := range s.basisAt(knot) {
			system.Set(i, j, value)
			system.Set(j, i, value)
		}
		system.Set(i, i, smoothing)
	}

	s.fits = map[measure.Metric]metricFit{}
	for metric := range s.means[0] {
		inLogs := !slices.ContainsFunc(s.means, func(means metricMeans) bool { return means[metric] <= 0 })
		values := mat.NewVecDense(size, nil)
		for i, means := range s.means {
			value := means[metric]
			if inLogs {
				value = math.Log(value)
			}
			values.SetVec(i, value)
		}
		var weights mat.VecDense
		if err := weights.SolveVec(system, values); err == nil {
			s.fits[metric] = metricFit{weights: weights.RawVector().Data, inLogs: inLogs}
		}
	}
}

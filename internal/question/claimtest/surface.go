package claimtest

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// mostKnots bounds the cost of a surface. The latest runs are kept, and the rest thinned out.
const mostKnots, latestKnots = 150, 30

// surface guesses the metrics between some runs, by cubic radial basis functions and a plane, which
// need no tuning. It works in logarithms, where most metrics are nearly straight.
type surface struct {
	knots    [][]float64
	known    []map[measure.Metric]float64
	useless  [][]float64 // where runs decided nothing
	weights  map[measure.Metric][]float64
	inLogs   map[measure.Metric]bool
	nearness []float64 // memory for basis
}

func (s *surface) add(at []float64, means map[measure.Metric]float64) {
	if s.weights = nil; means == nil {
		s.useless = append(s.useless, at)
	} else if distance, _ := nearest(s.knots, at); distance > 1e-6 {
		s.knots, s.known = append(s.knots, at), append(s.known, means)
	}
}

func nearest(places [][]float64, to []float64) (distance float64, index int) {
	distance = math.Inf(1)
	for i, place := range places {
		if d := floats.Distance(place, to, 2); d < distance {
			distance, index = d, i
		}
	}
	return distance, index
}

func (s *surface) basis(at []float64) []float64 {
	s.nearness = s.nearness[:0]
	for _, knot := range s.knots {
		d := floats.Distance(knot, at, 2)
		s.nearness = append(s.nearness, d*d*d)
	}
	s.nearness = append(append(s.nearness, 1), at...)
	return s.nearness
}

// fit leaves a metric without weights if the knots do not determine them.
func (s *surface) fit() {
	if early := len(s.knots) - latestKnots; len(s.knots) > mostKnots {
		for i, from := range rand.New(rand.NewPCG(0, 0)).Perm(early) {
			s.knots[i], s.knots[from], s.known[i], s.known[from] = s.knots[from], s.knots[i], s.known[from], s.known[i]
		}
		s.knots, s.known = s.knots[len(s.knots)-mostKnots:], s.known[len(s.known)-mostKnots:]
	}
	s.weights, s.inLogs = map[measure.Metric][]float64{}, map[measure.Metric]bool{}
	count, size := len(s.knots), len(s.knots)+1+len(s.knots[0])
	system := mat.NewDense(size, size, nil)
	for i, knot := range s.knots {
		for j, value := range s.basis(knot) {
			system.Set(i, j, value)
			system.Set(j, i, value)
		}
		system.Set(i, i, 1e-5) // runs are noisy, so close ones need not be met exactly
	}
	for metric := range s.known[0] {
		s.inLogs[metric] = !slices.ContainsFunc(s.known, func(means map[measure.Metric]float64) bool { return means[metric] <= 0 })
		values := mat.NewVecDense(size, nil)
		for i := range count {
			if values.SetVec(i, s.known[i][metric]); s.inLogs[metric] {
				values.SetVec(i, math.Log(s.known[i][metric]))
			}
		}
		if weights := new(mat.VecDense); weights.SolveVec(system, values) == nil {
			s.weights[metric] = weights.RawVector().Data
		}
	}
}

// guess returns nil where the nearest run decided nothing.
func (s *surface) guess(at []float64) func(measure.Metric) float64 {
	if len(s.knots) > 0 && s.weights == nil {
		s.fit()
	}
	distance, knot := nearest(s.knots, at)
	if toUseless, _ := nearest(s.useless, at); !(distance < toUseless) {
		return nil
	}
	return func(metric measure.Metric) float64 {
		if s.weights[metric] == nil {
			return s.known[knot][metric]
		}
		value := floats.Dot(s.weights[metric], s.basis(at))
		if s.inLogs[metric] {
			value = math.Exp(value)
		}
		if metric.Definition().Share {
			return min(1, max(0, value))
		}
		return max(0, value)
	}
}

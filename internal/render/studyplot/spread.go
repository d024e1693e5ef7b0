package studyplot

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/render/chart"
)

// A plot is about so many markers high and wide, and has room for sideRoom of them beyond its outer points.
const (
	markersHigh = 30
	markersWide = 50
	sideRoom    = 1.5
)

// spread moves sideways the markers that would hide each other or each other's intervals,
// if there is room, and reports whether it moved any.
func spread(panel chart.Panel) (moved bool) {
	columns := map[float64][]*chart.Point{}
	low, high := math.Inf(1), math.Inf(-1)
	for _, s := range panel.Series {
		for i, p := range s.Points {
			if s.Style == chart.Markers {
				columns[panel.X.Position(p.X)] = append(columns[panel.X.Position(p.X)], &s.Points[i])
				low, high = min(low, panel.Y.Position(p.Y)), max(high, panel.Y.Position(p.Y))
			}
		}
	}
	xs, room := slices.Sorted(maps.Keys(columns)), 2*sideRoom
	for i := 1; i < len(xs); i++ {
		room = min(room, markersWide*(xs[i]-xs[i-1])/(xs[len(xs)-1]-xs[0])/2)
	}
	if room < 0.5 {
		return false
	}
	extent := func(p *chart.Point) (from, to float64) {
		half := (high - low) / markersHigh / 2
		from, to = panel.Y.Position(p.Y)-half, panel.Y.Position(p.Y)+half
		if bottom, top := panel.Y.Position(p.Low), panel.Y.Position(p.High); show.Finite(bottom + top) {
			return min(from, bottom), max(to, top)
		}
		return from, to
	}
	for _, column := range columns {
		for _, heap := range overlapping(column, extent) {
			for i, p := range heap {
				if gaps := float64(len(heap) - 1); gaps > 0 {
					p.Shift, moved = (float64(i)-gaps/2)*min(0.9, room/gaps), true
				}
			}
		}
	}
	return moved
}

// overlapping groups the points whose extents meet, each group in the order given.
func overlapping(points []*chart.Point, extent func(*chart.Point) (from, to float64)) (heaps [][]*chart.Point) {
	bottom := func(p *chart.Point) float64 {
		from, _ := extent(p)
		return from
	}
	heapOf, top := map[*chart.Point]int{}, math.Inf(-1)
	for _, p := range slices.SortedFunc(slices.Values(points), func(a, b *chart.Point) int { return cmp.Compare(bottom(a), bottom(b)) }) {
		from, to := extent(p)
		if from > top || heaps == nil {
			heaps = append(heaps, nil)
		}
		heapOf[p], top = len(heaps)-1, max(top, to)
	}
	for _, p := range points {
		heaps[heapOf[p]] = append(heaps[heapOf[p]], p)
	}
	return heaps
}

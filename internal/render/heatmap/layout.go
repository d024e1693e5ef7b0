package heatmap

import (
	"cmp"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/render/chart"
)

// layout is the cells of a map, in columns. The cells of a column have the same X.
type layout struct {
	columns [][]cell // The columns are in order of X, and each is in order of Y.
	// transposed says that the layout's X is the chart's Y, and the other way round. The columns then lie
	// horizontally in the picture.
	transposed bool
}

// cell is a spot with the rectangle that it fills, both in the coordinates of the layout.
type cell struct {
	Spot
	xEdges, yEdges interval
}

type interval struct{ low, high float64 }

// overlap returns the common part of two intervals. If they have none, the result's low is above its high.
func (i interval) overlap(other interval) interval {
	return interval{low: max(i.low, other.low), high: min(i.high, other.high)}
}

// newLayout makes a column for each value of the parameter that has fewer distinct values. If one parameter
// depends on the other, the dependent one takes new values in each column, and so has more.
func newLayout(x, y chart.Axis, spots []Spot) layout {
	swapped := slices.Clone(spots)
	for i, spot := range spots {
		swapped[i].X, swapped[i].Y = spot.Y, spot.X
	}
	if len(distinctXs(spots)) > len(distinctXs(swapped)) {
		return layout{columns: columnsOf(y, x, swapped), transposed: true}
	}
	return layout{columns: columnsOf(x, y, spots)}
}

// chartPoint converts a position in the layout to a point of the chart.
func (l layout) chartPoint(x, y float64) chart.Point {
	if l.transposed {
		return chart.At(y, x)
	}
	return chart.At(x, y)
}

// distinctXs returns the values of X that occur among the spots, in order.
func distinctXs(spots []Spot) []float64 {
	xs := make([]float64, len(spots))
	for i, spot := range spots {
		xs[i] = spot.X
	}
	slices.Sort(xs)
	return slices.Compact(xs)
}

// columnsOf groups the spots by X, and works out the edges of each spot's cell.
func columnsOf(x, y chart.Axis, spots []Spot) [][]cell {
	xs := distinctXs(spots)
	columns := make([][]cell, len(xs))
	byY := func(a, b Spot) int { return cmp.Compare(a.Y, b.Y) }
	for _, spot := range slices.SortedStableFunc(slices.Values(spots), byY) {
		i, _ := slices.BinarySearch(xs, spot.X)
		columns[i] = append(columns[i], cell{Spot: spot, xEdges: edgesAround(xs, i, x.Log)})
	}
	for _, column := range columns {
		ys := make([]float64, len(column))
		for row := range column {
			ys[row] = column[row].Y
		}
		for row := range column {
			column[row].yEdges = edgesAround(ys, row, y.Log)
		}
	}
	return columns
}

// edgesAround returns the edges of the cell round values[i]. The values must be sorted. Each edge is halfway to
// the next value, on a logarithmic scale if log is set.
func edgesAround(values []float64, i int, log bool) interval {
	previous := values[max(0, i-1)]
	next := values[min(len(values)-1, i+1)]
	var edges interval
	if log {
		exponents := halfwayEdges(math.Log(previous), math.Log(values[i]), math.Log(next))
		edges = interval{low: math.Exp(exponents.low), high: math.Exp(exponents.high)}
	} else {
		edges = halfwayEdges(previous, values[i], next)
	}
	if values[0] > 0 {
		// The axis of a parameter that is always positive should show no negative values.
		edges.low = max(edges.low, 0)
	}
	return edges
}

// halfwayEdges returns the points halfway from a centre to its two neighbours. A neighbour that equals the centre
// is taken to be missing. With one neighbour, the cell reaches as far on both sides. With none, its width is a
// fifth of the centre's distance from zero, or 1 at zero itself.
func halfwayEdges(previous, centre, next float64) interval {
	gapBelow := centre - previous
	gapAbove := next - centre
	loneWidth := cmp.Or(math.Abs(centre)/5, 1)
	return interval{
		low:  centre - cmp.Or(gapBelow, gapAbove, loneWidth)/2,
		high: centre + cmp.Or(gapAbove, gapBelow, loneWidth)/2,
	}
}

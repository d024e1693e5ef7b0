// Package heatmap lays out values over two parameters as coloured cells. The points need not
// make a grid, as where one parameter follows the other.
package heatmap

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/render/chart"
)

// Spot is one point, in one of a map's classes.
type Spot struct {
	X, Y, Value float64
	Class       int
	Outlined    bool // a line parts those that are from those that are not
}

// Class is a colour, and what it stands for.
type Class struct {
	Name    string
	Color   color.NRGBA
	Hatched bool // it is no step on the scale of the others
}

type cell struct {
	Spot
	column, row [2]float64 // its edges across its column, and along it
}

// Panel gives each spot the room up to halfway to its neighbours. outline names the line round some.
func Panel(x, y chart.Axis, spots []Spot, classes []Class, outline string) chart.Panel {
	across, along, place := x, y, chart.At
	spots = slices.Clone(spots)
	// Columns run along the parameter that has more values.
	turned := len(distinct(spots, func(s Spot) float64 { return s.X })) > len(distinct(spots, func(s Spot) float64 { return s.Y }))
	if turned {
		across, along, place = y, x, func(across, along float64) chart.Point { return chart.At(along, across) }
		for i, s := range spots {
			spots[i].X, spots[i].Y = s.Y, s.X
		}
	}
	columns := cut(spots, across, along)

	panel := chart.Panel{X: x, Y: y}
	panel.X.Min, panel.X.Max, panel.Y.Min, panel.Y.Max = math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for i, class := range classes {
		series := chart.Series{Name: class.Name, Style: chart.Cells, Fill: class.Color, Hatched: class.Hatched}
		for _, c := range slices.Concat(columns...) {
			if p, low, high := place(c.X, c.Y), place(c.column[0], c.row[0]), place(c.column[1], c.row[1]); c.Class == i {
				p.XLow, p.XHigh, p.Low, p.High, p.Value = low.X, high.X, low.Y, high.Y, c.Value
				series.Points = append(series.Points, p)
				panel.X.Min, panel.X.Max, panel.Y.Min, panel.Y.Max = min(panel.X.Min, low.X), max(panel.X.Max, high.X), min(panel.Y.Min, low.Y), max(panel.Y.Max, high.Y)
			}
		}
		if series.Points != nil {
			panel.Series = append(panel.Series, series)
		}
	}
	if line := borders(columns, place); line != nil {
		panel.Series = append(panel.Series, chart.Series{Name: outline, Color: chart.Black, Points: line})
	}
	return panel
}

func distinct(spots []Spot, of func(Spot) float64) (values []float64) {
	for _, s := range spots {
		values = append(values, of(s))
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// cut returns the cells by column, each in order.
func cut(spots []Spot, across, along chart.Axis) (columns [][]cell) {
	xs := distinct(spots, func(s Spot) float64 { return s.X })
	columns = make([][]cell, len(xs))
	slices.SortStableFunc(spots, func(a, b Spot) int { return cmp.Compare(a.Y, b.Y) })
	for _, s := range spots {
		i, _ := slices.BinarySearch(xs, s.X)
		columns[i] = append(columns[i], cell{Spot: s, column: edges(xs, i, across.Log)})
	}
	for _, column := range columns {
		ys := make([]float64, len(column))
		for j, c := range column {
			ys[j] = c.Y
		}
		for j := range column {
			column[j].row = edges(ys, j, along.Log)
		}
	}
	return columns
}

// edges returns those of one among some sorted values. An outer cell is as wide on either side.
func edges(values []float64, i int, log bool) [2]float64 {
	to, back := func(x float64) float64 { return x }, func(x float64) float64 { return x }
	if log {
		to, back = math.Log, math.Exp
	}
	at := to(values[i])
	below, above := at-to(values[max(0, i-1)]), to(values[min(len(values)-1, i+1)])-at
	lone := cmp.Or(math.Abs(at)/5, 1)
	low, high := back(at-cmp.Or(below, above, lone)/2), back(at+cmp.Or(above, below, lone)/2)
	if values[0] > 0 {
		low = max(low, 0)
	}
	return [2]float64{low, high}
}

// borders returns a broken line along every edge between a cell that is outlined and one that is not.
func borders(columns [][]cell, place func(across, along float64) chart.Point) (line []chart.Point) {
	add := func(from, to chart.Point) { line = append(line, from, to, chart.At(to.X, math.NaN())) }
	for i, column := range columns {
		for j, c := range column {
			if j > 0 && column[j-1].Outlined != c.Outlined {
				add(place(c.column[0], c.row[0]), place(c.column[1], c.row[0]))
			}
			for _, left := range columns[max(0, i-1)] {
				if low, high := max(c.row[0], left.row[0]), min(c.row[1], left.row[1]); i > 0 && low < high && left.Outlined != c.Outlined {
					add(place(c.column[0], low), place(c.column[0], high))
				}
			}
		}
	}
	return line
}

package figures

import (
	"math"

	"github.com/alohabench/alohabench/internal/render/chart"
)

// These are the first colours of the palette of package chart, by index.
const (
	blue = iota
	vermilion
	green
	purple
	orange
	skyBlue
)

// pointsPerCurve is enough for the curve of a formula to look smooth.
const pointsPerCurve = 400

var successAxis = chart.Axis{Label: "success probability p", Max: 1}

func linearQAxis(low, high float64) chart.Axis {
	return chart.Axis{Label: "backoff factor q", Min: low, Max: high}
}

func logQAxis(low, high float64) chart.Axis {
	axis := linearQAxis(low, high)
	axis.Log = true
	return axis
}

func logDelayAxis(low, high float64) chart.Axis {
	return chart.Axis{Label: "mean delay (slots)", Log: true, Min: low, Max: high}
}

// sample returns the curve of a function across an axis.
func sample(axis chart.Axis, f func(x float64) float64) []chart.Point {
	return chart.Sample(axis, pointsPerCurve, f)
}

func solid(name string, color int, points []chart.Point) chart.Series {
	return chart.Series{Name: name, Style: chart.Solid, Color: color, Points: points}
}

func dashed(name string, color int, points []chart.Point) chart.Series {
	return chart.Series{Name: name, Style: chart.Dashed, Color: color, Points: points}
}

func markers(name string, color int, points ...chart.Point) chart.Series {
	return chart.Series{Name: name, Style: chart.Markers, Color: color, Points: points}
}

// guide returns a dotted grey line for reference.
func guide(name string, points ...chart.Point) chart.Series {
	return chart.Series{Name: name, Style: chart.Dotted, Color: chart.Neutral, Points: points}
}

// vertical returns the ends of a line at x that runs the whole height of the axis y.
func vertical(x float64, y chart.Axis) []chart.Point {
	return []chart.Point{chart.At(x, y.Min), chart.At(x, y.Max)}
}

// span returns a bar above the axes that names a range of X.
func span(name string, color int, from, to float64) chart.Series {
	ends := []chart.Point{chart.At(from, math.NaN()), chart.At(to, math.NaN())}
	return chart.Series{Name: name, Style: chart.Span, Color: color, Points: ends}
}

// regionBetween shades the area between two curves that were sampled at the same values of X. There is no
// shading where the lower curve is above the upper one.
func regionBetween(name string, color int, lower, upper []chart.Point) chart.Series {
	region := chart.Series{Name: name, Style: chart.Region, Color: color}
	for i := range lower {
		low, high := lower[i].Y, upper[i].Y
		if low <= high {
			region.Points = append(region.Points, chart.Point{X: lower[i].X, Y: math.NaN(), Low: low, High: high})
		}
	}
	return region
}

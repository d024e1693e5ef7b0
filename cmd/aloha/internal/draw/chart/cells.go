package chart

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// cells draws a series of a map.
type cells struct{ Series }

// Plot implements plot.Plotter.
func (s cells) Plot(c draw.Canvas, drawing *plot.Plot) {
	// Neighbours overlap a little, or a screen would show a seam between them.
	const overlap = 0.1
	x, y := drawing.Transforms(&c)
	for _, p := range s.Points {
		fill(c, s.Fill, vg.Rectangle{Min: vg.Point{X: x(p.XLow) - overlap, Y: y(p.Low) - overlap}, Max: vg.Point{X: x(p.XHigh) + overlap, Y: y(p.High) + overlap}})
	}
}

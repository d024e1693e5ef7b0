package chart

import (
	"image/color"
	"math"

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
		s.fillCell(c, vg.Rectangle{Min: vg.Point{X: x(p.XLow) - overlap, Y: y(p.Low) - overlap}, Max: vg.Point{X: x(p.XHigh) + overlap, Y: y(p.High) + overlap}})
	}
}

func (s Series) fillCell(c draw.Canvas, cell vg.Rectangle) {
	if fill(c, s.Fill, cell); !s.Hatched {
		return
	}
	// The strokes lie on one grid of the page, so that they run on from cell to cell.
	const pitch = 4
	inside, height := draw.Canvas{Canvas: c.Canvas, Rectangle: cell}, cell.Max.Y-cell.Min.Y
	for left := pitch*vg.Length(math.Floor(float64(cell.Min.X-cell.Max.Y)/pitch)) + cell.Min.Y; left < cell.Max.X; left += pitch {
		stroke := []vg.Point{{X: left, Y: cell.Min.Y}, {X: left + height, Y: cell.Max.Y}}
		c.StrokeLines(draw.LineStyle{Color: color.Gray{Y: 0x70}, Width: 0.3}, inside.ClipLinesX(stroke)...)
	}
}

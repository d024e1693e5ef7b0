package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/alohabench/alohabench/internal/base/show"
)

// Neutral is the grey of guide lines, and Black is the palette's.
const (
	Neutral = -1
	Black   = 6
)

// MostColors is the size of the palette.
const MostColors = len(palette)

// palette begins with Okabe and Ito's, which readers with any common colour blindness can
// tell apart, and goes on with Tol's. Markers differ in shape as well.
var palette = [...]color.NRGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
	{0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x00, 0x00, 0x00, 0xff},
	{0x88, 0x22, 0x55, 0xff}, {0x99, 0x99, 0x33, 0xff}, {0x33, 0x22, 0x88, 0xff}, {0xee, 0x33, 0x77, 0xff},
	{0x22, 0x55, 0x22, 0xff}, {0xaa, 0x44, 0x99, 0xff}, {0x66, 0x33, 0x33, 0xff},
}

func (s Series) ink() color.NRGBA {
	if s.Color == Neutral {
		return color.NRGBA{0x55, 0x55, 0x55, 0xff}
	}
	return palette[s.Color]
}

// wash is the ink, paler. It is opaque, so two never blend into a colour that no legend has.
func (s Series) wash() color.NRGBA {
	thinning := uint8(4)
	if s.deeper {
		thinning = 2
	}
	ink, pale := s.ink(), func(part uint8) uint8 { return 0xff - (0xff-part)/thinning }
	return color.NRGBA{pale(ink.R), pale(ink.G), pale(ink.B), 0xff}
}

func (s Series) pen() draw.LineStyle {
	pen := draw.LineStyle{Color: s.ink(), Width: 0.9, Dashes: s.dashes}
	if s.dashes == nil {
		pen.Dashes = dashesOf[s.Style]
	}
	return pen
}

// placer turns values into a position on the canvas.
type placer func(x, y float64) vg.Point

func placeOn(c draw.Canvas, p *plot.Plot) placer {
	return func(x, y float64) vg.Point { return vg.Point{X: c.X(share(p.X, x)), Y: c.Y(share(p.Y, y))} }
}

// shading is the part of a series that goes under everything else.
type shading struct{ Series }

// Plot implements plot.Plotter.
func (s shading) Plot(c draw.Canvas, p *plot.Plot) {
	place := placeOn(c, p)
	var lows, highs []vg.Point
	for _, point := range s.Points {
		if point.Low <= point.High {
			lows, highs = append(lows, place(point.X, point.Low)), append(highs, place(point.X, point.High))
		}
	}
	slices.Reverse(highs)
	c.FillPolygon(s.wash(), c.ClipPolygonXY(slices.Concat(highs, lows)))
}

// Plot implements plot.Plotter.
func (s Series) Plot(c draw.Canvas, p *plot.Plot) {
	place := placeOn(c, p)
	switch s.Style {
	case Markers:
		s.drawMarkers(c, place)
		return
	case Level:
		height := c.Y(share(p.Y, s.Points[0].Y))
		c.StrokeLines(s.pen(), c.ClipLinesY([]vg.Point{{X: c.Min.X, Y: height}, {X: c.Max.X, Y: height}})...)
		return
	}
	var line []vg.Point
	for i, point := range s.Points {
		drawn := show.Finite(point.X + point.Y)
		if drawn {
			line = append(line, place(point.X, point.Y))
		}
		if !drawn || i == len(s.Points)-1 {
			c.StrokeLines(s.pen(), c.ClipLinesXY(line)...)
			line = nil
		}
	}
}

// drawSpan draws a bar at some height above the axes, with its name on it or beside it.
func (s Series) drawSpan(axes draw.Canvas, x plot.Axis, bottom vg.Length) {
	place := func(p Point) vg.Length { return axes.X(max(0, min(1, share(x, p.X)))) }
	from, to := place(s.Points[0]), place(s.Points[len(s.Points)-1])
	fill(axes, s.wash(), vg.Rectangle{Min: vg.Point{X: from, Y: bottom}, Max: vg.Point{X: to, Y: bottom + lineHeight - 1}})
	for _, end := range []vg.Length{from, to} {
		axes.StrokeLine2(draw.LineStyle{Color: s.ink(), Width: 0.4}, end, axes.Min.Y, end, axes.Max.Y)
		axes.StrokeLine2(draw.LineStyle{Color: s.ink(), Width: 0.8}, end, bottom, end, bottom+lineHeight-1)
	}
	width := smallStyle().Width(s.Name)
	left := (from + to - width) / 2
	if width+2 > to-from {
		if left = to + 2; left+width > axes.Max.X {
			left = from - 2 - width
		}
	}
	axes.FillText(smallStyle(), vg.Point{X: left, Y: bottom + lineHeight/2 - 0.5}, s.Name)
}

// share places a value along an axis. What is far outside, or has no logarithm,
// is put where clipping will remove it.
func share(axis plot.Axis, value float64) float64 {
	if _, log := axis.Scale.(plot.LogScale); log && value <= 0 {
		return -100
	}
	return max(-100, min(100, axis.Norm(value)))
}

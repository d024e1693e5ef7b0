package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/alohabench/alohabench/internal/show"
)

// Neutral is the grey of guide lines.
const Neutral = -1

// palette is Okabe and Ito's, which readers with any common colour blindness can
// tell apart. Markers differ in shape as well.
var palette = []color.NRGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
	{0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x00, 0x00, 0x00, 0xff},
}

// Sample evaluates a function at evenly spaced points of an axis.
func Sample(axis Axis, count int, f func(x float64) float64) []Point {
	points := make([]Point, count)
	for i := range points {
		share := float64(i) / float64(count-1)
		x := axis.Min*(1-share) + axis.Max*share
		if axis.Log {
			x = math.Pow(axis.Min, 1-share) * math.Pow(axis.Max, share)
		}
		points[i] = At(x, f(x))
	}
	return points
}

// At returns a point without an interval.
func At(x, y float64) Point { return Point{X: x, Y: y, Low: math.NaN(), High: math.NaN()} }

func (s Series) ink() color.NRGBA {
	if s.Color == Neutral {
		return color.NRGBA{0x55, 0x55, 0x55, 0xff}
	}
	return palette[s.Color%len(palette)]
}

func (s Series) wash() color.NRGBA {
	wash := s.ink()
	wash.A = 0x24
	return wash
}

func (s Series) pen() draw.LineStyle {
	return draw.LineStyle{Color: s.ink(), Width: 1.2, Dashes: map[Style][]vg.Length{Dashed: {5, 2.5}, Dotted: {1.2, 2}}[s.Style]}
}

func (s Series) marker(hollow bool) draw.GlyphStyle {
	shapes := [][2]draw.GlyphDrawer{{draw.CircleGlyph{}, draw.RingGlyph{}}, {draw.BoxGlyph{}, draw.SquareGlyph{}}, {draw.PyramidGlyph{}, draw.TriangleGlyph{}}}
	pair := shapes[max(0, s.Color)%len(shapes)]
	if hollow {
		pair[0] = pair[1]
	}
	return draw.GlyphStyle{Color: s.ink(), Radius: 2.5, Shape: pair[0]}
}

// Plot implements plot.Plotter.
func (s Series) Plot(c draw.Canvas, p *plot.Plot) {
	place := func(x, y float64) vg.Point { return vg.Point{X: c.X(share(p.X, x)), Y: c.Y(share(p.Y, y))} }
	switch s.Style {
	case Span:
		from, to := s.Points[0].X, s.Points[len(s.Points)-1].X
		c.FillPolygon(s.wash(), c.ClipPolygonXY([]vg.Point{place(from, p.Y.Min), place(to, p.Y.Min), place(to, p.Y.Max), place(from, p.Y.Max)}))
	case Region:
		var outline []vg.Point
		for _, point := range s.Points {
			if point.Low <= point.High {
				outline = append([]vg.Point{place(point.X, point.High)}, append(outline, place(point.X, point.Low))...)
			}
		}
		c.FillPolygon(s.wash(), c.ClipPolygonXY(outline))
	case Markers:
		for _, point := range s.Points {
			if show.Finite(point.Low) && show.Finite(point.High) {
				bar := []vg.Point{place(point.X, point.Low), place(point.X, point.High)}
				c.StrokeLines(draw.LineStyle{Color: s.ink(), Width: 0.8}, c.ClipLinesXY(bar)...)
			}
			if show.Finite(point.Y) {
				c.DrawGlyph(s.marker(point.Doubtful), place(point.X, point.Y))
			}
		}
	default:
		var line []vg.Point
		for i, point := range s.Points {
			if show.Finite(point.Y) {
				line = append(line, place(point.X, point.Y))
			}
			if !show.Finite(point.Y) || i == len(s.Points)-1 {
				c.StrokeLines(s.pen(), c.ClipLinesXY(line)...)
				line = nil
			}
		}
	}
}

// share places a value along an axis. What is far outside, or has no logarithm,
// is put where clipping will remove it.
func share(axis plot.Axis, value float64) float64 {
	if _, log := axis.Scale.(plot.LogScale); log && value <= 0 {
		return -100
	}
	return max(-100, min(100, axis.Norm(value)))
}

// Thumbnail implements plot.Thumbnailer.
func (s Series) Thumbnail(c *draw.Canvas) {
	switch middle := c.Center(); s.Style {
	case Span, Region:
		c.FillPolygon(s.wash(), []vg.Point{c.Min, {X: c.Max.X, Y: c.Min.Y}, c.Max, {X: c.Min.X, Y: c.Max.Y}})
	case Markers:
		c.DrawGlyph(s.marker(false), middle)
	default:
		c.StrokeLine2(s.pen(), c.Min.X, middle.Y, c.Max.X, middle.Y)
	}
}

type hollowKey struct{}

func (hollowKey) Thumbnail(c *draw.Canvas) {
	c.DrawGlyph(Series{Color: Neutral}.marker(true), c.Center())
}

package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/alohabench/alohabench/internal/base/show"
)

const markerRadius = vg.Length(1.9)

// shape is the corners of a marker, in radii. A circle has none.
type shape []vg.Point

// star has its first tip some degrees from the top. Its other corners are at the inner radius.
func star(tips int, outer, inner, degrees float64) (s shape) {
	for i := range 2 * tips {
		sin, cos := math.Sincos(math.Pi * (float64(i)/float64(tips) + degrees/180))
		s = append(s, vg.Point{X: vg.Length(sin), Y: vg.Length(cos)}.Scale(vg.Length([]float64{outer, inner}[i%2])))
	}
	return s
}

func polygon(corners int, radius, degrees float64) shape {
	return star(corners, radius, radius*math.Cos(math.Pi/float64(corners)), degrees)
}

func bar(halfWidth, halfHeight vg.Length) shape {
	return shape{{X: -halfWidth, Y: -halfHeight}, {X: halfWidth, Y: -halfHeight}, {X: halfWidth, Y: halfHeight}, {X: -halfWidth, Y: halfHeight}}
}

// shapes has one for each colour of the palette, so that series stay apart in grey.
var shapes = [MostColors]shape{
	nil, bar(0.88, 0.88), polygon(3, 1.35, 0), polygon(4, 1.3, 0), polygon(3, 1.35, 180), star(5, 1.55, 0.7, 0),
	{{X: -1, Y: -1.1}, {X: 1, Y: -1.1}, {X: 0.2}, {X: 1, Y: 1.1}, {X: -1, Y: 1.1}, {X: -0.2}},
	polygon(3, 1.35, 90), polygon(3, 1.35, 270), bar(1.4, 0.55),
	{{X: -1.1, Y: -1}, {Y: -0.2}, {X: 1.1, Y: -1}, {X: 1.1, Y: 1}, {Y: 0.2}, {X: -1.1, Y: 1}},
	star(4, 1.6, 0.6, 0), bar(0.55, 1.4), star(3, 1.6, 0.45, 0),
}

func (s shape) path(at vg.Point, radius vg.Length) (path vg.Path) {
	if s == nil {
		path.Move(vg.Point{X: at.X + radius, Y: at.Y})
		path.Arc(at, radius, 0, 2*math.Pi)
	}
	for i, corner := range s {
		if i == 0 {
			path.Move(at.Add(corner.Scale(radius)))
		} else {
			path.Line(at.Add(corner.Scale(radius)))
		}
	}
	path.Close()
	return path
}

func (s Series) drawMarker(c draw.Canvas, at vg.Point, p Point) {
	if !c.Contains(at) {
		return
	}
	surround := func(radius vg.Length, glyph draw.GlyphDrawer) {
		c.DrawGlyph(draw.GlyphStyle{Color: s.ink(), Radius: radius * markerRadius, Shape: glyph}, at)
	}
	switch p.Caveat {
	case Undecided:
		surround(2.6, draw.TriangleGlyph{})
	case Survivors:
		surround(1.9, draw.RingGlyph{})
		surround(1.9, draw.PlusGlyph{})
	case Metastable, Stuck:
		surround(1.9, draw.RingGlyph{})
	case Lossy:
		surround(2, draw.SquareGlyph{})
	}
	radius := markerRadius
	if p.Caveat.Fails() {
		const arm = 1.6 * markerRadius
		pen := draw.LineStyle{Color: s.ink(), Width: 0.6}
		c.StrokeLine2(pen, at.X-arm, at.Y-arm, at.X+arm, at.Y+arm)
		c.StrokeLine2(pen, at.X-arm, at.Y+arm, at.X+arm, at.Y-arm)
		radius *= 0.85
	}
	path := shapes[max(0, s.Color)].path(at, radius)
	if s.legendText() == "" {
		path = shapes[0].path(at, radius) // as the legend draws the caveats
	}
	if !p.hollow() {
		c.SetColor(s.ink())
		c.Fill(path)
		return
	}
	c.SetColor(color.White)
	c.Fill(path)
	c.SetLineStyle(draw.LineStyle{Color: s.ink(), Width: 0.5})
	c.Stroke(path)
}

func (s Series) drawMarkers(c draw.Canvas, place placer) {
	// Bars and joins go first, so that none crosses a marker of its series.
	at := func(p Point, x, y float64) vg.Point {
		return place(x, y).Add(vg.Point{X: vg.Length(s.Shift+p.Shift) * 2 * markerRadius})
	}
	stroke := func(pen draw.LineStyle, from, to vg.Point) {
		c.StrokeLines(pen, c.ClipLinesXY([]vg.Point{from, to})...)
	}
	for _, ends := range s.joins() {
		stroke(s.joiningPen(), at(ends[0], ends[0].X, ends[0].Y), at(ends[1], ends[1].X, ends[1].Y))
	}
	pen := draw.LineStyle{Color: s.ink(), Width: 0.6}
	for _, p := range s.Points {
		if show.Finite(p.X + p.Y + p.Low + p.High) {
			stroke(pen, at(p, p.X, p.Low), at(p, p.X, p.High))
		}
		if show.Finite(p.X+p.Y) && p.XLow < p.XHigh {
			stroke(pen, at(p, p.XLow, p.Y), at(p, p.XHigh, p.Y))
		}
	}
	for _, p := range s.Points {
		if centre := at(p, p.X, p.Y); show.Finite(p.X + p.Y) {
			if s.drawMarker(c, centre, p); p.Note != "" {
				c.FillText(tagStyle(s.ink()), centre.Add(vg.Point{Y: 3.6 * markerRadius}), p.Note)
			}
		}
	}
}

// joiningPen is thinner than a formula's.
func (s Series) joiningPen() draw.LineStyle { return draw.LineStyle{Color: s.ink(), Width: 0.35} }

// joins returns the ends of the lines between a joined series' points. Where there are two
// states, each is joined only to its like, as no network is halfway between them.
func (s Series) joins() (lines [][2]Point) {
	var before []Point
	for rest := s.Points; s.Joined && len(rest) > 0; {
		here := rest[:1]
		if rest[0].Caveat == Survivors && len(rest) > 1 {
			here = rest[:2]
		}
		for _, from := range before {
			for _, to := range here {
				if show.Finite(from.X+from.Y+to.X+to.Y) && !here[0].AfterGap && (len(before)+len(here) == 2 || from.Caveat.Fails() == to.Caveat.Fails()) {
					lines = append(lines, [2]Point{from, to})
				}
			}
		}
		before, rest = here, rest[len(here):]
	}
	return lines
}

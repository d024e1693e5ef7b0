package chart

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/alohabench/alohabench/internal/base/show"
)

const (
	markerRadius = vg.Length(1.9)
	// crossReach is how far the cross over a marker reaches from its centre, in each of X and Y.
	crossReach = 1.6 * markerRadius
	// A marker that is crossed out shrinks by crossedScale, so that the cross shows.
	crossedScale = 0.85
	// The marker of an Outlined series grows by outlinedScale.
	outlinedScale = 1.3
	// noteRise is the height of a note above its marker, which clears any frame round the marker.
	noteRise = 3.6 * markerRadius
	// hollowWidth is the width of the outline of a hollow marker.
	hollowWidth = vg.Length(0.5)
)

// frame is a glyph that is drawn round a marker. Its size is in marker radii.
type frame struct {
	glyph draw.GlyphDrawer
	size  vg.Length
}

// caveatFrames holds the frames that show each caveat. A caveat may also make the marker hollow, or cross it out.
var caveatFrames = map[Caveat][]frame{
	Undecided:  {{glyph: draw.TriangleGlyph{}, size: 2.6}},
	Survivors:  {{glyph: draw.RingGlyph{}, size: 1.9}, {glyph: draw.PlusGlyph{}, size: 1.9}},
	Metastable: {{glyph: draw.RingGlyph{}, size: 1.9}},
	Stuck:      {{glyph: draw.RingGlyph{}, size: 1.9}},
	Lossy:      {{glyph: draw.SquareGlyph{}, size: 2}},
}

// drawMarkers draws a series of measurements. Joining lines and error bars go first, so that none of them
// crosses a marker of the series.
func (s Series) drawMarkers(canvas draw.Canvas, drawing *plot.Plot) {
	project := projectionOf(canvas, drawing)
	// shifted projects a pair of values, and moves the result sideways as far as the point's marker is moved.
	shifted := func(point Point, x, y float64) vg.Point {
		return project(x, y).Add(vg.Point{X: vg.Length(s.Shift+point.Shift) * 2 * markerRadius})
	}
	stroke := func(width vg.Length, from, to vg.Point) {
		canvas.StrokeLines(s.solidPen(width), canvas.ClipLinesXY([]vg.Point{from, to})...)
	}

	for _, ends := range s.joins() {
		from, to := ends[0], ends[1]
		stroke(joinWidth, shifted(from, from.X, from.Y), shifted(to, to.X, to.Y))
	}
	for _, point := range s.Points {
		if point.isFinite() && show.Finite(point.Low+point.High) {
			stroke(barWidth, shifted(point, point.X, point.Low), shifted(point, point.X, point.High))
		}
		if point.isFinite() && point.hasXInterval() {
			stroke(barWidth, shifted(point, point.XLow, point.Y), shifted(point, point.XHigh, point.Y))
		}
	}
	for _, point := range s.Points {
		if !point.isFinite() {
			continue
		}
		centre := shifted(point, point.X, point.Y)
		s.drawMarker(canvas, centre, point)
		if point.Note != "" {
			canvas.FillText(tagStyle(s.lineColor()), centre.Add(vg.Point{Y: noteRise}), point.Note)
		}
	}
}

// drawMarker draws one point's marker with the signs of its caveat, unless the centre is outside the canvas.
func (s Series) drawMarker(canvas draw.Canvas, centre vg.Point, point Point) {
	if !canvas.Contains(centre) {
		return
	}
	for _, frame := range caveatFrames[point.Caveat] {
		style := draw.GlyphStyle{Color: s.lineColor(), Radius: frame.size * markerRadius, Shape: frame.glyph}
		canvas.DrawGlyph(style, centre)
	}
	radius := markerRadius
	if point.Caveat.Fails() {
		s.drawCross(canvas, centre)
		radius *= crossedScale
	}
	edge := s.solidPen(hollowWidth)
	if s.Outlined {
		radius *= outlinedScale
		edge = draw.LineStyle{Color: color.Black, Width: curveWidth}
	}
	outline := s.markerShape().path(centre, radius)
	if !point.isHollow() && !s.Outlined {
		canvas.SetColor(s.lineColor())
		canvas.Fill(outline)
		return
	}
	canvas.SetColor(color.White)
	canvas.Fill(outline)
	canvas.SetLineStyle(edge)
	canvas.Stroke(outline)
}

func (s Series) drawCross(canvas draw.Canvas, centre vg.Point) {
	left, right := centre.X-crossReach, centre.X+crossReach
	bottom, top := centre.Y-crossReach, centre.Y+crossReach
	canvas.StrokeLine2(s.solidPen(barWidth), left, bottom, right, top)
	canvas.StrokeLine2(s.solidPen(barWidth), left, top, right, bottom)
}

// markerShape returns the shape that goes with the series' colour. A series with no entry in the legend gets
// circles, because that is how the legend draws the caveats.
func (s Series) markerShape() shape {
	if s.Color == Neutral || s.legendText() == "" {
		return circle
	}
	return shapes[s.Color]
}

// joins returns the two ends of each line between the markers of a joined series.
func (s Series) joins() [][2]Point {
	if !s.Joined {
		return nil
	}
	var lines [][2]Point
	var previous []Point
	for remaining := s.Points; len(remaining) > 0; {
		// A run in which only some replications collapsed has two points: the survivors, and then the others.
		current := remaining[:1]
		if remaining[0].Caveat == Survivors && len(remaining) > 1 {
			current = remaining[:2]
		}
		if !current[0].AfterGap {
			lines = append(lines, joinsBetween(previous, current)...)
		}
		previous = current
		remaining = remaining[len(current):]
	}
	return lines
}

// joinsBetween returns the lines from the points of one run to those of the next. If either run has two points,
// a working state is joined only to a working one, and a collapsed state only to a collapsed one, because no
// network is halfway between the two.
func joinsBetween(previous, current []Point) [][2]Point {
	hasTwoStates := len(previous) > 1 || len(current) > 1
	var lines [][2]Point
	for _, from := range previous {
		for _, to := range current {
			if hasTwoStates && from.Caveat.Fails() != to.Caveat.Fails() {
				continue
			}
			if from.isFinite() && to.isFinite() {
				lines = append(lines, [2]Point{from, to})
			}
		}
	}
	return lines
}

package chart

import (
	"github.com/go-text/typesetting/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// outliningCanvas wraps a canvas, and draws as filled outlines any text that the canvas would draw wrongly.
type outliningCanvas struct {
	vg.CanvasSizer
	outlineAllText bool // Unless outlineAllText is set, only text that needs shaping is outlined.
}

// FillString implements vg.Canvas.
func (c outliningCanvas) FillString(face font.Face, at vg.Point, words string) {
	if !c.outlineAllText && !needsShaping(face, words) {
		c.CanvasSizer.FillString(face, at, words)
		return
	}
	c.Push()
	defer c.Pop()
	c.Translate(at)
	sharedTypesetter().typeset(face.Font, words, func(outline vg.Path) {
		// A space has no outline.
		if outline != nil {
			c.Fill(outline)
		}
	})
}

// glyphPath converts the outline of a glyph to a path that is placed at origin. The scale is the length of one of
// the font's units.
func glyphPath(segments []opentype.Segment, origin vg.Point, scale vg.Length) vg.Path {
	var path vg.Path
	var current vg.Point
	for _, segment := range segments {
		// A segment has up to two control points, and then its end.
		var points [3]vg.Point
		for i, arg := range segment.Args {
			points[i] = origin.Add(vg.Point{X: vg.Length(arg.X), Y: vg.Length(arg.Y)}.Scale(scale))
		}
		end := points[len(segment.ArgsSlice())-1]
		switch segment.Op {
		case opentype.SegmentOpMoveTo:
			path.Move(end)
		case opentype.SegmentOpLineTo:
			path.Line(end)
		case opentype.SegmentOpQuadTo:
			// PDF has only cubic Bézier curves. The cubic that equals a quadratic has its control points two
			// thirds of the way from each end to the quadratic's control point.
			path.CubeTo(twoThirdsTowards(current, points[0]), twoThirdsTowards(end, points[0]), end)
		case opentype.SegmentOpCubeTo:
			path.CubeTo(points[0], points[1], end)
		}
		current = end
	}
	return path
}

func twoThirdsTowards(from, to vg.Point) vg.Point { return from.Add(to.Scale(2)).Scale(1.0 / 3) }

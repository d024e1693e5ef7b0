package chart

import (
	"github.com/go-text/typesetting/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// outlined is a canvas on which letters are drawn as shapes, where its own text will not do.
type outlined struct {
	vg.CanvasSizer
	// always is for a PDF, whose text knows only Windows-1252, and would garble Greek, ∞ and the minus sign.
	always bool
}

// FillString implements vg.Canvas.
func (c outlined) FillString(face font.Face, at vg.Point, words string) {
	if !c.always && isSimple(face, words) {
		c.CanvasSizer.FillString(face, at, words)
		return
	}
	c.Push()
	defer c.Pop()
	c.Translate(at)
	sharedTypesetter().set(face.Font, words, func(path vg.Path) {
		if path != nil {
			c.Fill(path)
		}
	})
}

func pathOf(segments []opentype.Segment, origin vg.Point, scale vg.Length) (path vg.Path) {
	var pen vg.Point
	for _, s := range segments {
		var to [3]vg.Point
		for i, p := range s.Args {
			to[i] = origin.Add(vg.Point{X: vg.Length(p.X), Y: vg.Length(p.Y)}.Scale(scale))
		}
		switch s.Op {
		case opentype.SegmentOpMoveTo:
			path.Move(to[0])
		case opentype.SegmentOpLineTo:
			path.Line(to[0])
		case opentype.SegmentOpQuadTo:
			// PDF has only cubic curves.
			path.CubeTo(pen.Add(to[0].Scale(2)).Scale(1.0/3), to[1].Add(to[0].Scale(2)).Scale(1.0/3), to[1])
		case opentype.SegmentOpCubeTo:
			path.CubeTo(to[0], to[1], to[2])
		}
		pen = to[len(s.ArgsSlice())-1]
	}
	return path
}

package chart

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// leastHeld is the width from which a line is held to it. In a wider font, a shorter one still has room.
const leastHeld = vg.Length(60)

// measuring is an SVG that notes the width of each text, or 0 where a reader's font must decide it.
type measuring struct {
	*vgsvg.Canvas
	widths []vg.Length
}

// FillString implements vg.Canvas.
func (c *measuring) FillString(face font.Face, at vg.Point, words string) {
	width := vg.Length(0)
	if isSimple(face, words) {
		width = face.Width(words)
	}
	c.widths = append(c.widths, width)
	c.Canvas.FillString(face, at, words)
}

// writeSVG keeps text as text. Few readers have Liberation Sans, so it names fonts of the same
// widths, and holds long lines to theirs for those who have none of them.
func (p page) writeSVG(w io.Writer) error {
	vector, drawn, out := &measuring{Canvas: vgsvg.New(p.width, p.height)}, new(strings.Builder), bufio.NewWriter(w)
	p.draw(draw.New(vector))
	_, _ = vector.WriteTo(drawn) // writing to memory cannot fail
	families := strings.NewReplacer("font-family:Liberation Sans;", "font-family:Liberation Sans,Arial,Helvetica,sans-serif;white-space:pre;")
	const opening = "<text "
	for i, part := range strings.SplitAfter(drawn.String(), opening) {
		_, _ = families.WriteString(out, part) // Flush reports any failure
		if i < len(vector.widths) && vector.widths[i] >= leastHeld {
			_, _ = fmt.Fprintf(out, `textLength="%.2f" lengthAdjust="spacingAndGlyphs" `, vector.widths[i])
		}
	}
	return out.Flush()
}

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

// leastFixedWidth is the width from which an SVG tells the viewer exactly how wide a text must be. A shorter text
// still has room if the viewer's font is wider than ours.
const leastFixedWidth = vg.Length(60)

// addFallbackFonts names fonts whose letters are as wide as those of Liberation Sans, which few viewers have.
var addFallbackFonts = strings.NewReplacer(
	"font-family:Liberation Sans;",
	"font-family:Liberation Sans,Arial,Helvetica,sans-serif;white-space:pre;",
)

// measuringCanvas is an SVG canvas that records the width of each text that is drawn on it.
type measuringCanvas struct {
	*vgsvg.Canvas
	// textWidths is in the order of drawing. A width is 0 if the text needs a font that the viewer must choose.
	textWidths []vg.Length
}

// FillString implements vg.Canvas.
func (c *measuringCanvas) FillString(face font.Face, at vg.Point, words string) {
	var width vg.Length
	if !needsShaping(face, words) {
		width = face.Width(words)
	}
	c.textWidths = append(c.textWidths, width)
	c.Canvas.FillString(face, at, words)
}

// writeSVG writes the page with its text kept as text, which the viewer draws in a font of its own. So that no
// text runs off the page, gonum's output is edited to name fallback fonts, and to fix the width of each long text.
func (p page) writeSVG(w io.Writer) error {
	canvas := &measuringCanvas{Canvas: vgsvg.New(p.width, p.height)}
	p.draw(draw.New(canvas))
	var unedited strings.Builder
	if _, err := canvas.WriteTo(&unedited); err != nil {
		return err
	}

	// Part i ends just where the attributes of text i begin. Flush reports any failure to write.
	out := bufio.NewWriter(w)
	for i, part := range strings.SplitAfter(unedited.String(), "<text ") {
		_, _ = addFallbackFonts.WriteString(out, part)
		if i < len(canvas.textWidths) && canvas.textWidths[i] >= leastFixedWidth {
			_, _ = fmt.Fprintf(out, `textLength="%.2f" lengthAdjust="spacingAndGlyphs" `, canvas.textWidths[i])
		}
	}
	return out.Flush()
}

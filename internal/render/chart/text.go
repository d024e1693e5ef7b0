package chart

import (
	"regexp"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/alohabench/alohabench/internal/render/usertext"
)

// These two marks are Unicode noncharacters, which the standard keeps for a program's internal use.
const (
	// escapeMark stops the next character from being read as markup. It is never drawn.
	escapeMark = "\ufdd0"
	// unbreakableSpace stands for a space at which wrap does not break a line.
	unbreakableSpace = "\ufdd1"
)

// The size and the height of subscripts and superscripts, as multiples of the font's size.
const (
	scriptScale     = 0.72
	subscriptRise   = -0.2
	superscriptRise = 0.38
)

// markup matches a subscript or a superscript. It captures the sign, _ or ^, and the text between the braces.
var markup = regexp.MustCompile(`([_^])\{([^}]*)\}`)

// escaper escapes what could be read as markup or as a minus sign, and spells out the two marks themselves.
var escaper = strings.NewReplacer(
	"{", escapeMark+"{",
	"-", escapeMark+"-",
	escapeMark, `\ufdd0`,
	unbreakableSpace, `\ufdd1`,
)

// Literal escapes a user's text, so that it is drawn and written as it was typed. The result is never taken for
// markup, and never equals one of the program's own entries in a legend.
func Literal(words string) string {
	if words == "" {
		return ""
	}
	return escapeMark + escaper.Replace(words)
}

// displayed returns the characters that are drawn for some words that have no markup.
func displayed(words string) string {
	return usertext.Visible(strings.ReplaceAll(words, escapeMark, ""))
}

// withoutMarkup returns a line as plain text, in which q_{u} becomes q_u.
func withoutMarkup(line string) string {
	return strings.ReplaceAll(markup.ReplaceAllString(line, "$1$2"), escapeMark, "")
}

// markupHandler measures and draws one line of text with subscripts and superscripts. The fonts lack most of
// Unicode's own characters for those, and gonum's LaTeX handler does not place them.
type markupHandler struct{ text.Handler }

// textPiece is a part of a line that has one size and one baseline.
type textPiece struct {
	text   string
	face   font.Face
	offset vg.Point // offset is from the start of the line's baseline.
}

// layOut cuts a line into pieces at its markup, and returns them with the width of the whole line.
func (h markupHandler) layOut(line string, base font.Font) (pieces []textPiece, width vg.Length) {
	add := func(words string, scale, rise vg.Length) {
		face := h.Cache().Lookup(base, base.Size*scale)
		words = displayed(withMinusSign(words))
		// SVG drops spaces at the start of a piece, so they become part of its offset.
		trimmed := strings.TrimLeft(words, " ")
		if trimmed != "" {
			leadingSpaces := strings.TrimSuffix(words, trimmed)
			offset := vg.Point{X: width + face.Width(leadingSpaces), Y: rise * base.Size}
			pieces = append(pieces, textPiece{text: trimmed, face: face, offset: offset})
		}
		width += widthOfText(face, words)
	}
	done := 0
	for _, match := range markup.FindAllStringSubmatchIndex(line, -1) {
		start, end := match[0], match[1]
		script := line[match[4]:match[5]]
		add(line[done:start], 1, 0)
		if line[start] == '_' {
			add(script, scriptScale, subscriptRise)
		} else {
			add(script, scriptScale, superscriptRise)
		}
		done = end
	}
	add(line[done:], 1, 0)
	return pieces, width
}

// withMinusSign replaces a hyphen at the start of some words, such as a negative number, by a true minus sign.
func withMinusSign(words string) string {
	if rest, isNegative := strings.CutPrefix(words, "-"); isNegative {
		return "−" + rest
	}
	return words
}

// Box implements text.Handler.
func (h markupHandler) Box(line string, base font.Font) (width, height, depth vg.Length) {
	_, height, depth = h.Handler.Box(line, base)
	_, width = h.layOut(line, base)
	return width, height, depth
}

// Draw implements text.Handler.
func (h markupHandler) Draw(canvas vg.Canvas, line string, style text.Style, at vg.Point) {
	pieces, width := h.layOut(line, style.Font)
	_, height, depth := h.Handler.Box(line, style.Font)
	baselineStart := vg.Point{
		X: vg.Length(style.XAlign) * width,
		Y: vg.Length(style.YAlign)*(height+depth) + depth,
	}
	canvas.Push()
	defer canvas.Pop()
	canvas.SetColor(style.Color)
	canvas.Translate(at)
	canvas.Rotate(style.Rotation)
	for _, piece := range pieces {
		canvas.FillString(piece.face, baselineStart.Add(piece.offset), piece.text)
	}
}

package chart

import (
	"image/color"
	"regexp"
	"strings"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/alohabench/alohabench/internal/render/usertext"
)

func restyle(style *text.Style, size vg.Length) {
	style.Font = font.From(font.Font{Typeface: "Liberation", Variant: "Sans"}, size)
	style.Handler = scripts{plot.DefaultTextHandler}
}

func styleOf(size vg.Length) text.Style {
	style := text.Style{Color: color.Black, YAlign: text.YCenter}
	restyle(&style, size)
	return style
}

func smallStyle() text.Style { return styleOf(7) }

func titleStyle() text.Style { return styleOf(8) }

func headingStyle() text.Style {
	style := styleOf(8)
	style.Font.Weight = xfont.WeightBold
	return style
}

// verbatim is a code that Unicode keeps for a program's own use. It stops what follows from being markup.
const verbatim = "\ufdd0"

var literal = strings.NewReplacer("{", verbatim+"{", "-", verbatim+"-", verbatim, `\ufdd0`, tie, `\ufdd1`)

// Literal returns a user's text so that it is drawn and written as it is, and is never
// taken for markup or for one of the legend's own entries.
func Literal(words string) string {
	if words == "" {
		return ""
	}
	return verbatim + literal.Replace(words)
}

// shown returns what is drawn of some words that have no markup.
func shown(words string) string { return usertext.Visible(strings.ReplaceAll(words, verbatim, "")) }

// scripts sets one line of text with subscripts and superscripts. The fonts lack
// most such characters, and the LaTeX handler does not place them.
type scripts struct{ text.Handler }

var markup = regexp.MustCompile(`([_^])\{([^}]*)\}`)

func withoutMarkup(line string) string {
	return strings.ReplaceAll(markup.ReplaceAllString(line, "$1$2"), verbatim, "")
}

type piece struct {
	text string
	face font.Face
	at   vg.Point
}

var negative = regexp.MustCompile(`^-`)

func (s scripts) layout(line string, base font.Font) (pieces []piece, width vg.Length) {
	add := func(words string, scale, rise vg.Length) {
		face := s.Cache().Lookup(base, base.Size*scale)
		words = shown(negative.ReplaceAllString(words, "−"))
		// SVG drops spaces at the start of a piece, so they become an offset.
		trimmed := strings.TrimLeft(words, " ")
		if trimmed != "" {
			pieces = append(pieces, piece{trimmed, face, vg.Point{X: width + face.Width(words[:len(words)-len(trimmed)]), Y: rise * base.Size}})
		}
		width += widthOf(face, words)
	}
	done := 0
	for _, match := range markup.FindAllStringSubmatchIndex(line, -1) {
		add(line[done:match[0]], 1, 0)
		add(line[match[4]:match[5]], 0.72, map[byte]vg.Length{'_': -0.2, '^': 0.38}[line[match[0]]])
		done = match[1]
	}
	add(line[done:], 1, 0)
	return pieces, width
}

// Box implements text.Handler.
func (s scripts) Box(line string, base font.Font) (width, height, depth vg.Length) {
	_, height, depth = s.Handler.Box(line, base)
	_, width = s.layout(line, base)
	return width, height, depth
}

// Draw implements text.Handler.
func (s scripts) Draw(c vg.Canvas, line string, style text.Style, at vg.Point) {
	pieces, width := s.layout(line, style.Font)
	_, height, depth := s.Box(line, style.Font)
	origin := vg.Point{X: vg.Length(style.XAlign) * width, Y: vg.Length(style.YAlign)*(height+depth) + depth}
	c.Push()
	defer c.Pop()
	c.SetColor(style.Color)
	c.Translate(at)
	c.Rotate(style.Rotation)
	for _, p := range pieces {
		c.FillString(p.face, origin.Add(p.at), p.text)
	}
}

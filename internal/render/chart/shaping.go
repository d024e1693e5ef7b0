package chart

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"github.com/go-text/typesetting/di"
	opentypefont "github.com/go-text/typesetting/font"
	"github.com/go-text/typesetting/fontscan"
	"github.com/go-text/typesetting/shaping"
	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// shapingSize is the font size at which text is shaped, before it is scaled down. It is large enough that the
// shaper's rounding does not show.
const shapingSize = 1000

// typesetter shapes text: it chooses glyphs for the letters, and places them. It serves the text that gonum
// cannot draw, because its letters are in another font, join up, or run from right to left. A typesetter is safe
// for concurrent use.
type typesetter struct {
	mutex         sync.Mutex // mutex guards the other fields, which all keep caches.
	regular, bold *fontSet
	segmenter     shaping.Segmenter
	shaper        shaping.HarfbuzzShaper
}

func newTypesetter(addFallbacks func(*fontscan.FontMap)) *typesetter {
	return &typesetter{
		regular: newFontSet(liberationsansregular.TTF, opentypefont.WeightNormal, addFallbacks),
		bold:    newFontSet(liberationsansbold.TTF, opentypefont.WeightBold, addFallbacks),
	}
}

// sharedTypesetter returns the typesetter that falls back on the system's fonts. It is made on first use.
var sharedTypesetter = sync.OnceValue(func() *typesetter { return newTypesetter(addSystemFonts) })

// needsShaping reports whether it would be wrong to draw some words as one of the face's glyphs for each letter,
// from left to right. That is so for a letter that the face lacks, for a combining mark or a formatting
// character, and for Hebrew, which the face has but which runs from the right.
func needsShaping(face font.Face, words string) bool {
	var buffer sfnt.Buffer
	return strings.ContainsFunc(words, func(letter rune) bool {
		if letter < unicode.MaxASCII {
			return false
		}
		glyph, _ := face.Face.GlyphIndex(&buffer, letter) // The index is 0 if there is no glyph, or on an error.
		return glyph == 0 || unicode.In(letter, unicode.Hebrew, unicode.M, unicode.Cf)
	})
}

// widthOfText returns the width of some words that have no markup.
func widthOfText(face font.Face, words string) vg.Length {
	if needsShaping(face, words) {
		return sharedTypesetter().typeset(face.Font, words, nil)
	}
	return face.Width(words)
}

// missingLetters returns the letters of some words that no font can draw.
func (t *typesetter) missingLetters(words string) []rune {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return slices.DeleteFunc([]rune(words), func(letter rune) bool { return t.regular.faceFor(letter) != nil })
}

// typeset shapes some words, and returns their width. Unless drawGlyph is nil, it is called with the outline of
// each glyph, placed on a baseline that starts at the origin.
func (t *typesetter) typeset(style font.Font, words string, drawGlyph func(vg.Path)) vg.Length {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	fonts := t.regular
	if style.Weight == xfont.WeightBold {
		fonts = t.bold
	}
	// The shaper's lengths are in 64ths of a unit, at shapingSize.
	toPoints := func(shaped fixed.Int26_6) vg.Length { return vg.Length(shaped) / 64 / shapingSize * style.Size }

	var width vg.Length
	for _, run := range t.shape(fonts, words) {
		for _, glyph := range run.Glyphs {
			if drawGlyph != nil {
				outline, _ := run.Face.GlyphDataOutline(glyph.GlyphID) // A space has no outline.
				origin := vg.Point{X: width + toPoints(glyph.XOffset), Y: toPoints(glyph.YOffset)}
				fontUnit := style.Size / vg.Length(run.Face.Upem())
				drawGlyph(glyphPath(outline.Segments, origin, fontUnit))
			}
			width += toPoints(glyph.Advance)
		}
	}
	return width
}

// shape returns the glyphs of some words, in runs from left to right. Each run has one direction and one font.
func (t *typesetter) shape(fonts *fontSet, words string) []shaping.Output {
	line := spellOutMissingLetters(fonts, words)
	var runs []shaping.Output
	for _, part := range inVisualOrder(line) {
		input := shaping.Input{
			Text:      line,
			RunStart:  part.Start,
			RunEnd:    part.End,
			Direction: di.DirectionLTR,
			Size:      fixed.I(shapingSize),
		}
		if !part.IsLeftToRight() {
			input.Direction = di.DirectionRTL
		}
		var runsOfPart []shaping.Output
		for _, run := range t.segmenter.Split(input, fonts) {
			runsOfPart = append(runsOfPart, t.shaper.Shape(run))
		}
		if !part.IsLeftToRight() {
			slices.Reverse(runsOfPart)
		}
		runs = append(runs, runsOfPart...)
	}
	return runs
}

// spellOutMissingLetters replaces each letter that no font has by its code, such as [U+7532]. Names then still
// differ, as they would not if every such letter were an empty box.
func spellOutMissingLetters(fonts *fontSet, words string) []rune {
	var line []rune
	for _, letter := range words {
		if fonts.faceFor(letter) == nil {
			line = append(line, []rune(fmt.Sprintf("[%U]", letter))...)
		} else {
			line = append(line, letter)
		}
	}
	return line
}

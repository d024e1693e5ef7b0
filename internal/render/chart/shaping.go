package chart

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/go-text/typesetting/di"
	"github.com/go-text/typesetting/fontscan"
	"github.com/go-text/typesetting/shaping"
	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// shapingEm is the size at which text is shaped, large enough that rounding does not show.
const shapingEm = 1000

// typesetter sets the text that the plotting library cannot: in another font, joined, or from right to left.
type typesetter struct {
	mutex         sync.Mutex
	regular, bold *family
	segmenter     shaping.Segmenter
	shaper        shaping.HarfbuzzShaper
}

func newTypesetter(system func(*fontscan.FontMap)) *typesetter {
	return &typesetter{regular: regularFamily(system), bold: boldFamily(system)}
}

var sharedTypesetter = sync.OnceValue(func() *typesetter { return newTypesetter(addSystemFonts) })

// isSimple reports whether some words are the face's own letters, one after another.
func isSimple(face font.Face, words string) bool {
	var buffer sfnt.Buffer
	return !strings.ContainsFunc(words, func(letter rune) bool {
		if letter < unicode.MaxASCII {
			return false
		}
		index, _ := face.Face.GlyphIndex(&buffer, letter)
		return index == 0 || unicode.In(letter, unicode.Hebrew, unicode.M, unicode.Cf)
	})
}

func widthOf(face font.Face, words string) vg.Length {
	if isSimple(face, words) {
		return face.Width(words)
	}
	return sharedTypesetter().set(face.Font, words, nil)
}

// lacks returns the letters that no font can draw.
func (t *typesetter) lacks(words string) (letters []rune) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return slices.DeleteFunc([]rune(words), func(letter rune) bool { return t.regular.faceFor(letter) != nil })
}

// set returns the width of some words. Unless draw is nil, it gets each glyph's outline, placed from an origin of 0.
func (t *typesetter) set(style font.Font, words string, draw func(vg.Path)) (width vg.Length) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	fonts := t.regular
	if style.Weight == xfont.WeightBold {
		fonts = t.bold
	}
	length := func(shaped fixed.Int26_6) vg.Length { return vg.Length(shaped) / 64 / shapingEm * style.Size }
	for _, run := range t.shape(fonts, words) {
		for _, glyph := range run.Glyphs {
			if draw != nil {
				outline, _ := run.Face.GlyphDataOutline(glyph.GlyphID)
				draw(pathOf(outline.Segments, vg.Point{X: width + length(glyph.XOffset), Y: length(glyph.YOffset)}, style.Size/vg.Length(run.Face.Upem())))
			}
			width += length(glyph.Advance)
		}
	}
	return width
}

// shape returns runs from left to right. A letter that no font has becomes its code, so that names stay apart.
func (t *typesetter) shape(fonts *family, words string) []shaping.Output {
	var text []rune
	for _, letter := range words {
		if fonts.faceFor(letter) == nil {
			text = append(text, []rune(fmt.Sprintf("[%U]", letter))...)
		} else {
			text = append(text, letter)
		}
	}
	var runs []shaping.Output
	for _, part := range inVisualOrder(text) {
		input := shaping.Input{Text: text, RunStart: part.Start, RunEnd: part.End, Direction: di.DirectionLTR, Size: fixed.I(shapingEm)}
		if !part.IsLeftToRight() {
			input.Direction = di.DirectionRTL
		}
		first := len(runs)
		for _, run := range t.segmenter.Split(input, fonts) {
			runs = append(runs, t.shaper.Shape(run))
		}
		if !part.IsLeftToRight() {
			slices.Reverse(runs[first:])
		}
	}
	return runs
}

package chart

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/go-text/typesetting/fontscan"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/image/font/gofont/goregular"
	"gonum.org/v1/plot/vg"
)

func TestWrappingLosesNothingAndFitsItsWidth(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	pieces := []string{"word", " ", " = ", "-", "_{x}", "é", "e\u0301", strings.Repeat("w", 30), "λ"}
	withoutSpaces := func(text string) string { return strings.ReplaceAll(text, " ", "") }
	for range 100 {
		width := vg.Length(40 + random.IntN(200))
		var text strings.Builder
		for range random.IntN(25) {
			text.WriteString(pieces[random.IntN(len(pieces))])
		}
		lines := wrap(Literal(text.String()), smallStyle(), width)
		for _, line := range lines {
			require.LessOrEqual(t, smallStyle().Width(line), width, "%q", line)
		}
		rejoined := withoutMarkup(strings.Join(lines, ""))
		require.Equal(t, withoutSpaces(text.String()), withoutSpaces(rejoined))
	}
}

func TestALongLineKeepsItsWidthInAnyViewersFont(t *testing.T) {
	const long = "a name that is long enough to run off the page"
	picture := rendered(t, figureWithSeries("short", long), SVG)
	assert.Regexp(t, fmt.Sprintf(`<text textLength="%.2f"[^>]*>%s<`, smallStyle().Width(long), long), picture)
	assert.Equal(t, 1, strings.Count(picture, "textLength"))
}

func TestAUsersTextIsNotMarkup(t *testing.T) {
	figure := figureWithSeries("q_{u}", "-6 dB", "<b>&\beta")
	picture := rendered(t, figure, SVG)
	for _, text := range []string{">q_{u}<", ">-6 dB<", `>&lt;b&gt;&amp;\beta<`} {
		assert.Contains(t, picture, text)
	}
	assert.Contains(t, rendered(t, figure, CSV), "1,q_{u},1,0,,,false,,,\n1,'-6 dB,")
}

// countGlyphs returns the number of visible glyphs with which a typesetter draws a letter.
func countGlyphs(setter *typesetter, letter rune) int {
	count := 0
	setter.typeset(smallStyle().Font, string(letter), func(outline vg.Path) {
		if len(outline) > 0 {
			count++
		}
	})
	return count
}

func TestALetterComesFromAnotherFontOrGetsAWarning(t *testing.T) {
	// The Go font has a gopher among the codes for private use, and Liberation Sans has none. Neither has Chinese.
	const gopher, chinese = '\uf800', '甲'
	builtInOnly := newTypesetter(func(*fontscan.FontMap) {})
	withGoFont := newTypesetter(func(fonts *fontscan.FontMap) {
		require.NoError(t, fonts.AddFont(bytes.NewReader(goregular.TTF), "go", ""))
	})
	assert.Equal(t, 1, countGlyphs(withGoFont, gopher))
	assert.Equal(t, len("[U+F800]"), countGlyphs(builtInOnly, gopher))
	assert.Equal(t, []rune{chinese}, withGoFont.missingLetters(string([]rune{'a', gopher, chinese})))

	loadBuiltInOnly := func() *typesetter { return builtInOnly }
	assert.Empty(t, figureWithSeries("λ ∞ é", "שלום").warnings(loadBuiltInOnly))
	warnings := figureWithSeries("甲 one").warnings(loadBuiltInOnly)
	require.Len(t, warnings, 1)
	assert.Contains(t, warnings[0], "can draw 甲, so")
}

// Two names must look different whether or not the machine has a font for them.
func TestNamesInAnyScriptLookDifferent(t *testing.T) {
	assert.NotEqual(t, rendered(t, figureWithSeries("甲组"), PNG), rendered(t, figureWithSeries("乙组"), PNG))
}

func TestTextFromTheRightIsSetInItsOrder(t *testing.T) {
	line := []rune("case אב 12 גד 3 end")
	var runs []string
	for _, run := range inVisualOrder(line) {
		runs = append(runs, string(line[run.Start:run.End]))
	}
	assert.Equal(t, []string{"case ", "3", " גד ", "12", "אב ", " end"}, runs)
}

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

func named(names ...string) Figure {
	var panel Panel
	for i, name := range names {
		panel.Series = append(panel.Series, Series{Name: Literal(name), Style: Markers, Color: i, Points: []Point{At(1, float64(i))}})
	}
	return Figure{panel}
}

func written(t *testing.T, f Figure, format string) string {
	t.Helper()
	var contents strings.Builder
	require.NoError(t, f.Write(&contents, format))
	return contents.String()
}

func TestWrappingLosesNothingAndFitsItsWidth(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	pieces := []string{"word", " ", " = ", "-", "_{x}", "é", "e\u0301", strings.Repeat("w", 30), "λ"}
	for range 100 {
		text, width := "", vg.Length(40+random.IntN(200))
		for range random.IntN(25) {
			text += pieces[random.IntN(len(pieces))]
		}
		lines := wrap(Literal(text), smallStyle(), width)
		for _, line := range lines {
			require.LessOrEqual(t, smallStyle().Width(line), width, "%q", line)
		}
		require.Equal(t, strings.ReplaceAll(text, " ", ""), strings.ReplaceAll(withoutMarkup(strings.Join(lines, "")), " ", ""))
	}
}

func TestALongNameTakesRowsOfTheLegend(t *testing.T) {
	l := newLegend(named("short", strings.Repeat("a long name ", 12), "next")[0].Series, 200)
	require.Greater(t, len(l[1].lines), 1)
	assert.Equal(t, []int{0, 1, 1 + len(l[1].lines)}, []int{l[0].row, l[1].row, l[2].row})
}

func TestALongLineKeepsItsWidthInAnyReadersFont(t *testing.T) {
	const long = "a name that is long enough to run off the page"
	picture := written(t, named("short", long), SVG)
	assert.Regexp(t, fmt.Sprintf(`<text textLength="%.2f"[^>]*>%s<`, smallStyle().Width(long), long), picture)
	assert.Equal(t, 1, strings.Count(picture, "textLength"))
}

func TestAUsersTextIsNotMarkup(t *testing.T) {
	figure := named("q_{u}", "-6 dB", "<b>&\beta")
	for _, text := range []string{">q_{u}<", ">-6 dB<", `>&lt;b&gt;&amp;\beta<`} {
		assert.Contains(t, written(t, figure, SVG), text)
	}
	assert.Contains(t, written(t, figure, CSV), "1,q_{u},1,0,,,false,,,\n1,'-6 dB,")
}

func TestALetterComesFromAnotherFontOrGetsAWarning(t *testing.T) {
	// The Go font has a gopher among the codes for private use, and Liberation Sans has none.
	const gopher, han = '\uf800', '甲'
	bare := newTypesetter(func(*fontscan.FontMap) {})
	rich := newTypesetter(func(fonts *fontscan.FontMap) {
		require.NoError(t, fonts.AddFont(bytes.NewReader(goregular.TTF), "go", ""))
	})
	glyphs := func(setter *typesetter, letter rune) (count int) {
		setter.set(smallStyle().Font, string(letter), func(path vg.Path) { count += min(1, len(path)) })
		return count
	}
	assert.Equal(t, 1, glyphs(rich, gopher))
	assert.Equal(t, len("[U+F800]"), glyphs(bare, gopher))
	assert.Equal(t, []rune{han}, rich.lacks(string([]rune{'a', gopher, han})))

	without := func() *typesetter { return bare }
	assert.Empty(t, named("λ ∞ é", "שלום").warnings(without))
	require.Len(t, named("甲 one").warnings(without), 1)
	assert.Contains(t, named("甲 one").warnings(without)[0], "can draw 甲, so")
}

func TestNamesInAnyScriptLookDifferent(t *testing.T) {
	// This holds with a font for them, and without.
	assert.NotEqual(t, written(t, named("甲组"), PNG), written(t, named("乙组"), PNG))
}

func TestTextFromTheRightIsSetInItsOrder(t *testing.T) {
	text := []rune("case אב 12 גד 3 end")
	var parts []string
	for _, part := range inVisualOrder(text) {
		parts = append(parts, string(text[part.Start:part.End]))
	}
	assert.Equal(t, []string{"case ", "3", " גד ", "12", "אב ", " end"}, parts)
}

package chart

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryStyleIsSavedInEveryFormat(t *testing.T) {
	points := []Point{
		{X: 1, Y: 1, XLow: 0.5, XHigh: 1.5, Low: 0.5, High: 1.5},
		{X: 2, Y: 2, XLow: 1.5, XHigh: 2.5, Low: 1.5, High: 2.5, Note: "note"},
	}
	panel := Panel{Heading: "heading", Footnote: "footnote", Y: Axis{Label: "q_{u}"}}
	for style := Solid; style <= Level; style++ {
		series := Series{Name: "style " + string(rune('A'+style)), Style: style, Joined: true, Hatched: true}
		series.Points = points
		panel.Series = append(panel.Series, series)
	}
	base := filepath.Join(t.TempDir(), "figure")
	require.NoError(t, Figure{panel}.Save(base, Formats(true)))

	for format, signature := range map[string]string{SVG: "<?xml", PNG: "\x89PNG", PDF: "%PDF", CSV: "panel,"} {
		contents, err := os.ReadFile(base + format)
		require.NoError(t, err)
		assert.Equal(t, signature, string(contents[:len(signature)]))
	}
	picture := rendered(t, Figure{panel}, SVG)
	assert.NotContains(t, picture, "NaN")
	for _, series := range panel.Series {
		assert.Contains(t, picture, ">"+series.Name+"<")
	}
}

func TestTheTableOfAMapHasTheValuesOfItsCells(t *testing.T) {
	figure := Figure{{Series: []Series{
		{Name: "low", Style: Cells, Points: []Point{{X: 2, Y: 5, XLow: 1, XHigh: 3, Low: 4, High: 6, Value: 7}}},
		{Name: "q_{u}", Style: Markers, Points: []Point{{X: 2, Y: 5, Low: 4, High: 6, Caveat: Undrained}}},
	}}}
	const want = "panel,series,x,y,low,high,doubtful,caveat,x_low,x_high,value\n" +
		"1,low,2,5,4,6,false,,1,3,7\n" +
		"1,q_u,2,5,4,6,true,did not drain,,,\n"
	assert.Equal(t, want, rendered(t, figure, CSV))
}

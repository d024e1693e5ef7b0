package chart

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// figureWithSeries returns a figure of one panel, which has a series of one marker for each name.
func figureWithSeries(names ...string) Figure {
	var panel Panel
	for i, name := range names {
		series := Series{Name: Literal(name), Style: Markers, Color: i, Points: []Point{At(1, float64(i))}}
		panel.Series = append(panel.Series, series)
	}
	return Figure{panel}
}

// rendered returns the contents of a figure's file in one format.
func rendered(t *testing.T, figure Figure, format string) string {
	t.Helper()
	var contents strings.Builder
	require.NoError(t, figure.Write(&contents, format))
	return contents.String()
}

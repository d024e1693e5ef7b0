package chart

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestALongNameTakesRowsOfTheLegend(t *testing.T) {
	entries := newLegend(figureWithSeries("short", strings.Repeat("a long name ", 12), "next")[0].Series, 200)
	longLines := len(entries[1].lines)
	require.Greater(t, longLines, 1)
	assert.Equal(t, []int{0, 1, 1 + longLines}, []int{entries[0].row, entries[1].row, entries[2].row})
}

func TestALegendListsMeasurementsThenTheoryThenCaveats(t *testing.T) {
	entries := legendEntries([]Series{
		{Name: "a formula", Key: "formulas", Color: 1},
		{Name: "another formula", Key: "formulas", Color: 2},
		{Name: "a range", Style: Span},
		{Name: "runs", Style: Markers, Points: []Point{{Caveat: Lossy, AlsoDoubtful: true}}},
	})
	var texts []string
	for _, entry := range entries {
		texts = append(texts, entry.text)
	}
	require.Equal(t, []string{"runs", "formulas", string(Doubtful), string(Lossy)}, texts)
	assert.Equal(t, Neutral, entries[1].sample.Color)
}

func TestPanelsShareALegendOnlyIfItIsUnambiguous(t *testing.T) {
	runs := Series{Name: "runs", Style: Markers}
	first := Panel{Series: []Series{runs, {Name: "formula", Color: 1}, {Name: "bound", Color: Neutral}}}
	for name, test := range map[string]struct {
		second []Series
		shares bool
	}{
		"the same series":      {second: first.Series, shares: true},
		"a new text and look":  {second: []Series{runs, {Name: "other", Color: 2}}, shares: true},
		"another grey guide":   {second: []Series{runs, {Name: "other", Color: Neutral}}, shares: true},
		"a text in a new look": {second: []Series{runs, {Name: "formula", Color: 2}}},
		"a look with new text": {second: []Series{runs, {Name: "other", Color: 1}}},
		"another first entry":  {second: []Series{{Name: "formula", Color: 1}}},
		"no entries":           {},
	} {
		assert.Equal(t, test.shares, Figure{first, {Series: test.second}}.canShareLegend(), name)
	}
}

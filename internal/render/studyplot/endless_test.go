package studyplot

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/render/chart"
)

const pseudoStableEdge = "the paper's pseudo-stable region"

// endlessNetworks returns a table of made-up results for an infinite cutoff, with one row for each kind of answer.
func endlessNetworks() string {
	return withEveryParameter(
		[]string{"nodes", "load", "q", "cutoff", "throughput", "verdict", "state", "recovers", "tail_index"},
		"50,0.1,0.1,inf,0.1,unsafe,growing,FALSE,0.9",
		"50,0.1,0.5,inf,0.1,safe,stationary,true,3.2",
		"50,0.1,0.9,inf,0.1,uncertain,unjudged,true,2",
		"50,0.4,0.1,inf,0.3,unsafe,unbounded,false,1.1",
		"50,0.4,0.5,inf,0.4,unsafe,unbounded,true,1.5",
		"50,0.4,0.9,inf,0.4,unsafe,unbounded,,1.1")
}

func TestAMapOfAnInfiniteCutoffTellsTheThreeAnswersFromNoAnswer(t *testing.T) {
	panel := mapOf(t, Request{X: "load", Y: "q"}, VerdictColumn, endlessNetworks())
	classAt := map[[2]float64]string{}
	for _, series := range panel.Series {
		for _, point := range series.Points {
			if series.Style == chart.Cells {
				classAt[[2]float64{point.X, point.Y}] = series.Name
			}
		}
	}
	assert.Equal(t, map[[2]float64]string{
		{0.1, 0.1}: noRecoveryName,
		{0.1, 0.5}: "SAFE",
		{0.1, 0.9}: "UNCERTAIN",
		{0.4, 0.1}: noRecoveryName,
		{0.4, 0.5}: pseudoStableName,
		{0.4, 0.9}: undecidedName,
	}, classAt)
}

func TestThePseudoStableRegionIsOneLineOnWhichTheLoadIsJustCarried(t *testing.T) {
	panel := mapOf(t, Request{X: "load", Y: "q"}, VerdictColumn, endlessNetworks())
	index := slices.IndexFunc(panel.Series, func(series chart.Series) bool { return series.Name == pseudoStableEdge })
	require.GreaterOrEqual(t, index, 0)
	edge := slices.DeleteFunc(panel.Series[index].Points, func(point chart.Point) bool { return math.IsNaN(point.Y) })
	require.NotEmpty(t, edge)
	for _, point := range edge {
		load, q := point.X, point.Y
		assert.InDelta(t, load, -math.Log(math.Pow(1-q, 1-q)), 1e-6) // This is −(1−q)·ln(1−q), from (85).
	}
	assert.Less(t, edge[0].Y, 0.1)
	assert.Greater(t, edge[len(edge)-1].Y, 0.9)

	finite := mapOf(
		t,
		Request{X: "load", Y: "q"},
		VerdictColumn,
		strings.ReplaceAll(endlessNetworks(), ",inf,0", ",4,0"),
	)
	assert.NotContains(t, namesOf(finite, chart.Solid), pseudoStableEdge)
}

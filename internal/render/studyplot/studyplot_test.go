package studyplot

import (
	"fmt"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/render/chart"
	"github.com/alohabench/alohabench/internal/study/results"
)

func tableOf(t *testing.T, text string) *results.Table {
	t.Helper()
	path := filepath.Join(t.TempDir(), "results.csv")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o666))
	table, err := results.Read(path)
	require.NoError(t, err)
	return table
}

func panelOf(t *testing.T, r Request, table string) chart.Panel {
	t.Helper()
	r.XScale, r.YScale = Auto, Auto
	figure, _, _, err := r.Figure(tableOf(t, table))
	require.NoError(t, err)
	return figure[0]
}

func TestASmallLossShowsBesideAGreatOne(t *testing.T) {
	for metric, values := range map[string][3]float64{
		"loss_fraction": {0, 0.01, 0.8}, "delivered_fraction": {1, 0.99, 0.2}, "on_time_fraction": {1, 0.99, 0.2},
	} {
		table := fmt.Sprintf("nodes,q,%s\n10,0.1,%g\n20,0.1,%g\n30,0.1,%g\n", metric, values[0], values[1], values[2])
		y := panelOf(t, Request{X: "nodes", Y: metric}, table).Y
		none := y.Position(values[0])
		assert.Greater(t, (y.Position(values[1])-none)/(y.Position(values[2])-none), 0.15, metric)

		figure, _, _, err := Request{X: "nodes", Y: "q", XScale: Auto, YScale: Auto, NoFormulas: true}.Map(tableOf(t, table), metric)
		require.NoError(t, err)
		assert.Len(t, slices.DeleteFunc(figure[0].Series, func(s chart.Series) bool { return s.Style != chart.Cells }), 3, "a colour for each %s", metric)
	}
	assert.Zero(t, panelOf(t, Request{X: "nodes", Y: "loss_fraction"}, "nodes,loss_fraction\n10,0\n20,0.4\n30,0.8\n").Y.Stretch, "none is hidden")
}

func TestVerdictsThatShareAMapDifferInGrey(t *testing.T) {
	for _, classes := range [][]int{{0, 1, 2, 3}, {3, 4, 5, 6}} {
		for i, a := range classes {
			for _, b := range classes[:i] {
				grey := func(class int) float64 { return float64(color.GrayModel.Convert(verdicts[class].Color).(color.Gray).Y) }
				assert.Greater(t, math.Abs(grey(a)-grey(b)), 30.0, "%s and %s", verdicts[a].Name, verdicts[b].Name)
			}
		}
	}
}

func TestOnlyPointsThatWouldHideEachOtherAreMoved(t *testing.T) {
	panel := panelOf(t, Request{X: "nodes", Y: "throughput", By: "q"}, "nodes,q,throughput\n10,0.1,0.3\n20,0.1,0.3\n10,0.2,0.3\n20,0.2,0.1\n")
	first, second := panel.Series[0].Points, panel.Series[1].Points
	assert.Greater(t, second[0].Shift-first[0].Shift, 0.5)
	assert.Zero(t, first[1].Shift)
	assert.Zero(t, second[1].Shift)
}

func TestALineBreaksWhereAPointIsMissingAndASettlingRunIsMarked(t *testing.T) {
	points := panelOf(t, Request{X: "nodes", Y: "mean_delay", Lines: true},
		"nodes,q,mean_delay,state\n10,0.1,3,stationary\n20,0.1,,growing\n30,0.1,4,stationary\n40,0.1,5,settling\n").Series[0].Points
	require.Len(t, points, 3)
	assert.Equal(t, []bool{false, true, false}, []bool{points[0].AfterGap, points[1].AfterGap, points[2].AfterGap})
	assert.Equal(t, []chart.Caveat{"", chart.Doubtful}, []chart.Caveat{points[1].Caveat, points[2].Caveat})
}

func TestATargetIsInTheUnitOfItsAxis(t *testing.T) {
	panel := panelOf(t, Request{X: "nodes", Y: "mean_delay", Targets: []string{"50ms", "4"}}, "nodes,mean_delay,slot_seconds\n10,3,0.005\n20,5,0.005\n")
	require.Equal(t, "mean delay (ms)", panel.Y.Label)
	assert.InDelta(t, 50, panel.Series[1].Points[0].Y, 1e-9)
	assert.InDelta(t, 20, panel.Series[2].Points[0].Y, 1e-9)
}

func TestAClassIsNamedAsItWasWritten(t *testing.T) {
	panel := panelOf(t, Request{X: "Door-Bells.nodes", Y: "Door-Bells.loss_fraction"},
		"nodes,load,classes,door_bells.nodes,door_bells.load,door_bells.loss_fraction\n11,0.2,Door-Bells; x,10,0.1,0\n21,0.2,Door-Bells; x,20,0.1,0\n")
	assert.Regexp(t, "^Door-Bells: ", panel.X.Label)
	assert.Regexp(t, "^Door-Bells: ", panel.Y.Label)
	assert.Contains(t, panel.Title, "Door-Bells.load = 0.1")
	assert.InDelta(t, 0, panel.Y.Min, 0.05, "no share is below 0")
	assert.Greater(t, panel.Y.Max, 1.0)
}

package studyplot

import (
	"fmt"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/render/chart"
	"github.com/alohabench/alohabench/internal/render/heatmap"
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

// figureOf draws a table, which is given as CSV, on automatic scales.
func figureOf(t *testing.T, request Request, table string) chart.Figure {
	t.Helper()
	request.XScale = Auto
	request.YScale = Auto
	figure, _, _, err := request.Figure(tableOf(t, table))
	require.NoError(t, err)
	return figure
}

// panelOf returns the first panel of figureOf.
func panelOf(t *testing.T, request Request, table string) chart.Panel {
	t.Helper()
	return figureOf(t, request, table)[0]
}

// mapOf returns the first panel of a map on automatic scales.
func mapOf(t *testing.T, request Request, colorColumn, table string) chart.Panel {
	t.Helper()
	request.XScale = Auto
	request.YScale = Auto
	figure, _, _, err := request.Map(tableOf(t, table), colorColumn)
	require.NoError(t, err)
	return figure[0]
}

// namesOf returns the names of a panel's series that have one of the styles.
func namesOf(panel chart.Panel, styles ...chart.Style) []string {
	var names []string
	for _, series := range panel.Series {
		if slices.Contains(styles, series.Style) {
			names = append(names, series.Name)
		}
	}
	return names
}

func TestASmallLossShowsBesideAGreatOne(t *testing.T) {
	for metric, values := range map[string]struct{ none, small, great float64 }{
		"loss_fraction":      {none: 0, small: 0.01, great: 0.8},
		"delivered_fraction": {none: 1, small: 0.99, great: 0.2},
		"on_time_fraction":   {none: 1, small: 0.99, great: 0.2},
	} {
		const layout = "nodes,q,%s\n10,0.1,%g\n20,0.1,%g\n30,0.1,%g\n"
		table := fmt.Sprintf(layout, metric, values.none, values.small, values.great)
		y := panelOf(t, Request{X: "nodes", Y: metric}, table).Y
		origin := y.Position(values.none)
		assert.Greater(t, (y.Position(values.small)-origin)/(y.Position(values.great)-origin), 0.15, metric)

		colored := mapOf(t, Request{X: "nodes", Y: "q", NoFormulas: true}, metric, table)
		assert.Len(t, namesOf(colored, chart.Cells), 3, "a colour for each %s", metric)
	}
	panel := panelOf(t, Request{X: "nodes", Y: "loss_fraction"}, "nodes,loss_fraction\n10,0\n20,0.4\n30,0.8\n")
	assert.Zero(t, panel.Y.Stretch, "no loss is hidden")
}

func TestVerdictsThatShareAMapDifferInGrey(t *testing.T) {
	grey := func(class heatmap.Class) float64 { return float64(color.GrayModel.Convert(class.Color).(color.Gray).Y) }
	for _, classes := range [][]heatmap.Class{verdictClasses[:4], verdictClasses[3:]} {
		for i, a := range classes {
			for _, b := range classes[:i] {
				assert.Greater(t, math.Abs(grey(a)-grey(b)), 30.0, "%s and %s", a.Name, b.Name)
			}
		}
	}
}

func TestOnlyPointsThatWouldHideEachOtherAreMoved(t *testing.T) {
	const table = "nodes,q,throughput\n10,0.1,0.3\n20,0.1,0.3\n10,0.2,0.3\n20,0.2,0.1\n"
	panel := panelOf(t, Request{X: "nodes", Y: "throughput", By: "q"}, table)
	first, second := panel.Series[0].Points, panel.Series[1].Points
	assert.Greater(t, second[0].Shift-first[0].Shift, 0.5)
	assert.Zero(t, first[1].Shift)
	assert.Zero(t, second[1].Shift)
	assert.Contains(t, panel.Footnote, "side by side")
}

func TestALineBreaksWhereAPointIsMissingAndASettlingRunIsMarked(t *testing.T) {
	const table = "nodes,q,mean_delay,state\n" +
		"10,0.1,3,stationary\n20,0.1,,growing\n30,0.1,4,stationary\n40,0.1,5,settling\n"
	panel := panelOf(t, Request{X: "nodes", Y: "mean_delay", Lines: true}, table)
	points := panel.Series[0].Points
	require.Len(t, points, 3)
	assert.Equal(t, []bool{false, true, false}, []bool{points[0].AfterGap, points[1].AfterGap, points[2].AfterGap})
	assert.Equal(t, []chart.Caveat{"", chart.Doubtful}, []chart.Caveat{points[1].Caveat, points[2].Caveat})
	assert.Contains(t, panel.Footnote, "backlog does not clear: 1 of 4 points")
}

func TestATargetIsInTheUnitOfItsAxis(t *testing.T) {
	const table = "nodes,mean_delay,slot_seconds\n10,3,0.005\n20,5,0.005\n"
	panel := panelOf(t, Request{X: "nodes", Y: "mean_delay", Targets: []string{"50ms", "4"}}, table)
	require.Equal(t, "mean delay (ms)", panel.Y.Label)
	assert.InDelta(t, 50, panel.Series[1].Points[0].Y, 1e-9)
	assert.InDelta(t, 20, panel.Series[2].Points[0].Y, 1e-9)
}

func TestAClassIsNamedAsItWasWritten(t *testing.T) {
	const table = "nodes,load,classes,door_bells.nodes,door_bells.load,door_bells.loss_fraction\n" +
		"11,0.2,Door-Bells; x,10,0.1,0\n21,0.2,Door-Bells; x,20,0.1,0\n"
	panel := panelOf(t, Request{X: "Door-Bells.nodes", Y: "Door-Bells.loss_fraction"}, table)
	assert.Regexp(t, "^Door-Bells: ", panel.X.Label)
	assert.Regexp(t, "^Door-Bells: ", panel.Y.Label)
	assert.Contains(t, panel.Title, "Door-Bells.load = 0.1")
	assert.InDelta(t, 0, panel.Y.Min, 0.05, "no share is below 0")
	assert.Greater(t, panel.Y.Max, 1.0)
}

func TestTheGravestCaveatMarksAPoint(t *testing.T) {
	for cells, want := range map[string]chart.Caveat{
		"stationary,true,0,":           "",
		"stationary,true,0,mean_delay": chart.Doubtful,
		"stationary,,0,mean_delay":     chart.Undecided,
		"stationary,,0.2,":             chart.Lossy,
		"stationary,FALSE,0.2,":        chart.Stuck,
		"metastable,false,0.2,":        chart.Metastable,
		"growing,false,0.2,":           chart.Growing,
		"jammed,,0,":                   chart.Undrained,
	} {
		table := "nodes,mean_delay,state,recovers,loss_fraction,drifting\n10,3," + cells + "\n"
		panel := panelOf(t, Request{X: "nodes", Y: "mean_delay"}, table)
		assert.Equal(t, want, panel.Series[0].Points[0].Caveat, cells)
	}
}

func TestASplitRunIsDrawnInBothStates(t *testing.T) {
	const table = "nodes,throughput,collapsed_throughput,replications,collapsed_replications\n10,0.3,0.01,16,11\n"
	panel := panelOf(t, Request{X: "nodes", Y: "throughput"}, table)
	points := panel.Series[0].Points
	require.Len(t, points, 2)
	assert.Equal(t, "5/16", points[0].Note)
	assert.Equal(t, []float64{0.3, 0.01}, []float64{points[0].Y, points[1].Y})
	assert.Contains(t, panel.Footnote, "A fraction counts")
}

func TestCasesArePlacesOrSeriesOrPanels(t *testing.T) {
	const header = "case,nodes,q,throughput\n"
	const crossed = header + "a,10,0.1,0.3\na,20,0.1,0.3\nb,10,0.2,0.3\nb,20,0.2,0.3\n"
	for name, test := range map[string]struct {
		table, by  string
		wantPanels int
		wantSeries []string
	}{
		"places": {table: header + "a,10,0.1,0.3\nb,20,0.2,0.3\n", wantPanels: 1, wantSeries: []string{"simulated"}},
		"series": {
			table:      crossed,
			wantPanels: 1,
			wantSeries: []string{chart.Literal("a") + ", simulated", chart.Literal("b") + ", simulated"},
		},
		"panels": {
			table:      crossed + "a,30,0.2,0.3\nb,30,0.1,0.3\n",
			by:         "q",
			wantPanels: 2,
			wantSeries: []string{"q = 0.1, simulated", "q = 0.2, simulated"},
		},
	} {
		figure := figureOf(t, Request{X: "nodes", Y: "throughput", By: test.by}, test.table)
		assert.Len(t, figure, test.wantPanels, name)
		assert.Equal(t, test.wantSeries, namesOf(figure[0], chart.Markers), name)
	}
}

func fourNetworks() string {
	return withEveryParameter(
		[]string{"nodes", "load", "q", "cutoff", "throughput", "success_prob", "verdict", "state"},
		"50,0.1,0.02,1,0.1,0.89,safe,stationary",
		"50,0.2,0.02,1,0.2,0.77,uncertain,unjudged",
		"50,0.1,0.2,1,0.1,0.89,unsafe,metastable",
		"50,0.2,0.2,1,0.01,0.01,unsafe,growing")
}

// withEveryParameter returns a table of some rows that has a column for every parameter, as the formulas need.
func withEveryParameter(header []string, rows ...string) string {
	for _, parameter := range model.Steady.Params() {
		if slices.Contains(header, parameter.Column()) {
			continue
		}
		header = append(header, parameter.Column())
		for i := range rows {
			rows[i] += "," + parameter.Default
		}
	}
	return strings.Join(header, ",") + "\n" + strings.Join(rows, "\n") + "\n"
}

func TestThePapersCurveSolvesItsFixedPoint(t *testing.T) {
	for _, x := range []string{"load", "throughput"} {
		panel := panelOf(t, Request{X: x, Y: "success_prob", By: "q"}, fourNetworks())
		paper := panel.Series[1]
		require.Equal(t, "q = 0.02, paper", paper.Name)
		// In the working state, the probability of success is p = exp(−load/p).
		for _, point := range paper.Points {
			assert.InDelta(t, math.Exp(-point.X/point.Y), point.Y, 1e-6)
		}
		assert.InDelta(t, 0.1, paper.Points[0].X, 1e-9)
		assert.False(t, math.IsNaN(paper.Points[0].Y))
	}
}

func TestAMapOfVerdictsTellsMetastableFromFailingAndHasTheBoundsOnQ(t *testing.T) {
	for _, request := range []Request{{X: "load", Y: "q"}, {X: "q", Y: "load"}} {
		panel := mapOf(t, request, VerdictColumn, fourNetworks())
		assert.ElementsMatch(t, []string{"SAFE", "UNCERTAIN", metastableName, "UNSAFE"}, namesOf(panel, chart.Cells))
		assert.Contains(t, namesOf(panel, chart.Dashed), "the paper's q_{u}")
	}
}

func TestAJobThatCannotBeDrawnIsRefused(t *testing.T) {
	source := tableOf(t, fourNetworks()).Path
	for want, job := range map[string]Job{
		"needs --x and --y":      {},
		"takes no --by":          {Request: Request{X: "load", Y: "q", By: "nodes"}, Color: "throughput"},
		"takes no --lines":       {Request: Request{X: "load", Y: "q", Lines: true}, Color: "throughput"},
		"a map can outline":      {Request: Request{X: "load", Y: "q", Targets: []string{"1"}}, Color: "verdict"},
		"not a column that it":   {Request: Request{X: "load", Y: "nodes"}},
		"needs delays = true":    {Request: Request{X: "load", Y: "delay_p99"}},
		"series run along load":  {Request: Request{X: "load", Y: "throughput", Along: "q"}},
		"out of range":           {Request: Request{X: "load", Y: "success_prob", Targets: []string{"2"}}},
		"not a value of success": {Request: Request{X: "load", Y: "success_prob", Targets: []string{"5ms"}}},
	} {
		job.Source = source
		err := job.Validate()
		if err == nil {
			_, err = job.Draw()
		}
		assert.ErrorContains(t, err, want)
	}
}

func TestAJobIsSavedUnderANameThatHasItsConditions(t *testing.T) {
	where, err := results.ParseConditions("where", []string{"q<=0.1"})
	require.NoError(t, err)
	scale, err := ParseScale("y-scale", "LOG")
	require.NoError(t, err)
	table := tableOf(t, fourNetworks())
	job := Job{
		Request: Request{X: "load", Y: "throughput", YScale: scale, Where: where},
		Source:  table.Path,
		Formats: []string{chart.SVG},
	}
	drawing, err := job.Draw()
	require.NoError(t, err)
	require.NoError(t, drawing.Save())
	assert.FileExists(t, filepath.Join(filepath.Dir(table.Path), "throughput-vs-load-q-to-0.1.svg"))
}

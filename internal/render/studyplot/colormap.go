package studyplot

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/render/chart"
	"github.com/alohabench/alohabench/internal/render/heatmap"
	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/results"
)

// VerdictColumn can colour a map, as any metric can.
const VerdictColumn = "verdict"

// verdicts are darker as they are worse, so that they read in grey and with any common colour blindness.
var verdicts = []heatmap.Class{
	{Name: "SAFE", Color: heatmap.RGB(0xd9ecf8)},
	{Name: "UNSAFE: works, but would not recover", Color: heatmap.RGB(0xf8bd6a)},
	{Name: "UNSAFE", Color: heatmap.RGB(0xd9571c)},
	{Name: "LOSSY", Color: heatmap.RGB(0xb48cc4)},
	{Name: "DELIVERED", Color: heatmap.RGB(0xd9ecf8)},
	{Name: "NOT DRAINED", Color: heatmap.RGB(0xf8bd6a)},
	{Name: "JAMMED", Color: heatmap.RGB(0xd9571c)},
}

// Map returns a figure in which a metric or the verdict is the colour, over the parameters X and Y.
func (r Request) Map(table *results.Table, colour string) (figure chart.Figure, name string, warnings []string, err error) {
	d := &drawing{Request: r, table: table, warnings: table.Warnings}
	_, numbers := d.parameterColumns()
	err = cmp.Or(d.column("x", &d.X, numbers), d.column("y", &d.Y, slices.DeleteFunc(slices.Clone(numbers), func(c string) bool { return c == d.X })),
		d.column("color", &colour, append(table.Metrics(), VerdictColumn)))
	if err == nil && len(d.Targets) > 0 && (colour == VerdictColumn || len(d.Targets) > 1) {
		err = &input.Error{Field: "target", Value: strings.Join(d.Targets, ", "), Reason: "not one that a map can outline", Allowed: "one value of a metric that --color names"}
	}
	if err = cmp.Or(err, d.readTargets(colour, Auto)); err == nil {
		d.rows, err = table.Select(d.Where)
	}
	if err == nil {
		err = d.dropUndrawable()
	}
	if err != nil {
		return nil, "", nil, err
	}
	d.Along = d.X
	others := slices.DeleteFunc(d.others(), func(column string) bool { return d.goesWith(column, d.Y) })
	d.apart = results.Varying(d.rows, append([]string{study.CaseColumn}, others...))
	groups := results.Group(d.rows, d.apart...)
	if len(groups) > maxPanels {
		return nil, "", nil, &input.Error{
			Field: "color", Value: colour, Reason: fmt.Sprintf("gives %d panels, as %s vary", len(groups), strings.Join(d.apart, ", ")),
			Allowed: fmt.Sprintf("up to %d; --where keeps fewer", maxPanels),
		}
	}
	x, y := d.mapAxis(d.X, d.XScale), d.mapAxis(d.Y, d.YScale)
	heading, classes, classify := d.colouring(colour)
	outline := ""
	if d.targets != nil {
		outline = d.targets[0].name
	}
	for _, rows := range groups {
		var spots []heatmap.Spot
		marks := chart.Series{Style: chart.Markers, Color: chart.Black}
		for _, row := range rows {
			spot := heatmap.Spot{X: x.factor * row.Number(d.X), Y: y.factor * row.Number(d.Y)}
			spot.Value, spot.Class = classify(row)
			spot.Outlined = d.targets != nil && row.Number(colour) <= d.targets[0].value && !math.IsNaN(spot.Value)
			mark, judged := chart.At(spot.X, spot.Y), *d
			judged.Y = colour
			if mark.Caveat, mark.AlsoDoubtful = judged.caveat(row), judged.doubtful(row); mark.Caveat != "" && !math.IsNaN(spot.Value) {
				marks.Points = append(marks.Points, mark)
			}
			spots = append(spots, spot)
		}
		panel := heatmap.Panel(x.Axis, y.Axis, spots, classes, outline)
		panel.Title = d.describe(rows[0], slices.DeleteFunc(append([]string{study.CaseColumn}, others...), func(column string) bool {
			p, _ := model.Named(column)
			return rows[0].Given(column) == p.Default && !slices.Contains(d.apart, column)
		}))
		panel.Series = slices.Concat(panel.Series, d.bounds(rows[0], panel, x, y), []chart.Series{marks})
		figure = append(figure, panel)
	}
	figure[0].Heading, figure[len(figure)-1].Footnote = strings.TrimSpace(chart.Literal(d.Title)+"\n"+heading), d.unseen+"Each cell is one simulated network."
	return figure, d.name(colour, "over"), append(d.warnings, figure.Warnings()...), nil
}

// mapAxis is logarithmic too where that spaces the values more evenly.
func (d *drawing) mapAxis(column string, scale Scale) axis {
	a := d.axisOf(column, scale)
	var values []float64
	for _, row := range d.rows {
		values = append(values, row.Number(column))
	}
	slices.Sort(values)
	values = slices.Compact(values)
	if low, middle, high := values[0], values[len(values)/2], values[len(values)-1]; scale == Auto && low > 0 && len(values) > 2 {
		share := float64(len(values)/2) / float64(len(values)-1)
		a.Log = math.Abs(math.Log(middle/low)/math.Log(high/low)-share) < math.Abs((middle-low)/(high-low)-share)
	}
	return a
}

func (d *drawing) colouring(colour string) (heading string, classes []heatmap.Class, classify func(results.Row) (value float64, class int)) {
	if colour == VerdictColumn {
		classes = slices.Clone(verdicts)
		for _, rows := range results.Group(d.rows, VerdictColumn) {
			if word := verdictWord(rows[0]); !slices.ContainsFunc(classes, func(c heatmap.Class) bool { return c.Name == word }) {
				grey := uint32(0xf8 - 0x28*min(3, len(classes)-len(verdicts))) //nolint:gosec // It is a byte.
				classes = append(classes, heatmap.Class{Name: word, Color: heatmap.RGB(grey * 0x010101), Hatched: true})
			}
		}
		return "", classes, func(row results.Row) (float64, int) {
			if row.Text(VerdictColumn) == string(finding.Unsafe) && row.Text("state") == string(finding.Metastable) && !(row.Number(string(measure.LossFraction)) >= finding.NotableLoss) {
				return math.NaN(), 1
			}
			return math.NaN(), slices.IndexFunc(classes, func(c heatmap.Class) bool { return c.Name == verdictWord(row) })
		}
	}
	// A value that drifts says more of the run's length than of the network, and would stretch the scale.
	hasValue := func(row results.Row) bool {
		return show.Finite(row.Number(colour)) && !slices.Contains(strings.Fields(row.Text("drifting")), colour)
	}
	valued := *d
	valued.rows = slices.DeleteFunc(slices.Clone(d.rows), func(row results.Row) bool { return !hasValue(row) })
	classOf, scale := func(float64) int { return 0 }, axis{Axis: chart.Axis{Label: measure.Metric(colour).Definition().Label}}
	if len(valued.rows) > 0 {
		scale = valued.axisOf(colour, Auto)
		var values []float64
		for _, row := range valued.rows {
			values = append(values, scale.factor*row.Number(colour))
		}
		classes, classOf = heatmap.Steps(values, scale.Log)
		if scale.Stretch.Knee > 0 {
			classes, classOf = heatmap.Between(stretchedCuts(scale.Stretch))
		}
	}
	classes = append(classes, heatmap.Class{Name: "no steady value", Color: heatmap.Outside, Hatched: true})
	return "Colour: " + scale.Label, classes, func(row results.Row) (float64, int) {
		if !hasValue(row) {
			return math.NaN(), len(classes) - 1
		}
		return scale.factor * row.Number(colour), classOf(scale.factor * row.Number(colour))
	}
}

func verdictWord(row results.Row) string {
	return strings.ToUpper(strings.ReplaceAll(cmp.Or(row.Text(VerdictColumn), "not given"), "_", " "))
}

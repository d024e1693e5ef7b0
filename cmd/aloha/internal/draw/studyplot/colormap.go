package studyplot

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/cmd/aloha/internal/draw/chart"
	"github.com/alohabench/alohabench/cmd/aloha/internal/draw/heatmap"
	"github.com/alohabench/alohabench/cmd/aloha/internal/study/results"
	"github.com/alohabench/alohabench/internal/answer/finding"
	"github.com/alohabench/alohabench/internal/answer/measure"
	"github.com/alohabench/alohabench/internal/answer/modelof"
	"github.com/alohabench/alohabench/internal/answer/predict"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/study"
)

// VerdictColumn can colour a map, as any metric can.
const VerdictColumn = "verdict"

// verdicts are in blue and orange, which readers with any common colour blindness can tell apart.
var verdicts = []heatmap.Class{
	{Name: "SAFE", Color: heatmap.RGB(0x9ecae1)},
	{Name: "UNSAFE: works, but would not recover", Color: heatmap.RGB(0xfdd9a0)},
	{Name: "UNSAFE", Color: heatmap.RGB(0xe8834a)},
	{Name: "LOSSY", Color: heatmap.RGB(0xd4b9da)},
}

// Map returns a figure in which a metric or the verdict is the colour, over the parameters X and Y.
func (r Request) Map(table *results.Table, colour string) (figure chart.Figure, name string, warnings []string, err error) {
	d := &drawing{Request: r, table: table, warnings: table.Warnings}
	_, numbers := d.parameterColumns()
	err = cmp.Or(d.column("x", &d.X, numbers), d.column("y", &d.Y, slices.DeleteFunc(slices.Clone(numbers), func(c string) bool { return c == d.X })),
		d.column("color", &colour, append(table.Metrics(), VerdictColumn)))
	if err == nil {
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
	for _, rows := range groups {
		var spots []heatmap.Spot
		marks := chart.Series{Style: chart.Markers, Color: chart.Black}
		for _, row := range rows {
			spot := heatmap.Spot{X: x.factor * row.Number(d.X), Y: y.factor * row.Number(d.Y)}
			spot.Value, spot.Class = classify(row)
			mark, judged := chart.At(spot.X, spot.Y), *d
			judged.Y = colour
			if mark.Caveat, mark.AlsoDoubtful = judged.caveat(row), judged.doubtful(row); mark.Caveat != "" && !math.IsNaN(spot.Value) {
				marks.Points = append(marks.Points, mark)
			}
			spots = append(spots, spot)
		}
		panel := heatmap.Panel(x.Axis, y.Axis, spots, classes, "")
		panel.Title = d.describe(rows[0], slices.DeleteFunc(append([]string{study.CaseColumn}, others...), func(column string) bool {
			p, _ := model.Named(column)
			return rows[0].Given(column) == p.Default && !slices.Contains(d.apart, column)
		}))
		panel.Series = slices.Concat(panel.Series, d.bounds(rows[0], panel, x, y), []chart.Series{marks})
		figure = append(figure, panel)
	}
	figure[0].Heading, figure[len(figure)-1].Footnote = heading, d.unseen+"Each cell is one simulated network."
	return figure, colour + "-over-" + d.name(), d.warnings, nil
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
				grey := uint32(0xe0 - 0x18*min(6, len(classes)-len(verdicts))) //nolint:gosec // It is a byte.
				classes = append(classes, heatmap.Class{Name: word, Color: heatmap.RGB(grey * 0x010101)})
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
	}
	classes = append(classes, heatmap.Class{Name: "no steady value", Color: heatmap.Unknown})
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

// edgeOfTwoQueues returns the exact edge of their stable region, if the axes are the loads of such a pair.
func (d *drawing) edgeOfTwoQueues(row results.Row, panel chart.Panel, x, y axis) []chart.Series {
	config, err := d.table.Config(row)
	across, _ := model.Named(d.X)
	up, _ := model.Named(d.Y)
	corners := predict.TwoQueues(config.Network)
	if err != nil || corners == nil || across.Takes != model.Rate || up.Takes != model.Rate || across.Class == "" || up.Class == "" || across.Class == up.Class {
		return nil
	}
	const steps = 60 // a straight line bends on a logarithmic axis
	first := modelof.Config(config).Index(across.Class)
	edge := chart.Series{Name: "exact edge of stability", Style: chart.Solid, Color: chart.Black}
	for i := range 2*steps + 1 {
		from, share := min(1, i/steps), float64(i-min(1, i/steps)*steps)/steps
		at := func(class int) float64 {
			return corners[from][class] + share*(corners[from+1][class]-corners[from][class])
		}
		if p := chart.At(x.factor*at(first), y.factor*at(1-first)); p.X >= panel.X.Min && p.X <= panel.X.Max && p.Y >= panel.Y.Min && p.Y <= panel.Y.Max {
			edge.Points = append(edge.Points, p)
		}
	}
	return []chart.Series{edge}[:min(1, len(edge.Points))]
}

// bounds returns the paper's bounds on q and the recovery bound, if q is on an axis and they apply.
func (d *drawing) bounds(row results.Row, panel chart.Panel, x, y axis) (lines []chart.Series) {
	const samples = 120
	if d.table.Classes() != nil {
		return d.edgeOfTwoQueues(row, panel, x, y)
	}
	other, course := x, panel.X
	if d.X == "q" {
		other, course = y, panel.Y
	} else if d.Y != "q" {
		return nil
	}
	lines = []chart.Series{
		{Name: "the paper's q_{l}", Style: chart.Dotted}, {Name: "the paper's q_{u}", Style: chart.Dashed}, {Name: "recovery bound", Style: chart.Solid},
	}
	p, _ := model.Named(other.column)
	configAt := d.table.Course(row, other.column)
	for _, sample := range chart.Sample(course, samples, func(at float64) float64 { return at / other.factor }) {
		if p.Whole() {
			sample.Y = math.Round(sample.Y)
		}
		qs := []float64{math.NaN(), math.NaN(), math.NaN()}
		if config, err := configAt(show.Exact(sample.Y)); err == nil {
			if theory, err := predict.For(config.Network); err == nil {
				qs = []float64{theory.Paper.QL, theory.Paper.QU, theory.RecoveryBound}
			}
		}
		for i, q := range qs {
			point := chart.At(sample.Y*other.factor, q)
			if d.X == "q" && q > 0 {
				point.X, point.Y = point.Y, point.X
			} else if !(q > 0) {
				point = chart.At(panel.X.Max, math.NaN())
			}
			lines[i].Color, lines[i].Points = chart.Black, append(lines[i].Points, point)
		}
	}
	return slices.DeleteFunc(lines, func(s chart.Series) bool {
		return !slices.ContainsFunc(s.Points, func(p chart.Point) bool {
			return p.X >= panel.X.Min && p.X <= panel.X.Max && p.Y >= panel.Y.Min && p.Y <= panel.Y.Max
		})
	})
}

package studyplot

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/render/chart"
	"github.com/alohabench/alohabench/internal/study/results"
	"github.com/alohabench/alohabench/internal/study/sweep"
)

// mostInTitle is how many fixed parameters a title takes. More go below the figure.
const mostInTitle = 4

// mostNoted is how many points a series may have, and still leave room for words above them.
const mostNoted = 20

func (d *drawing) figure() (figure chart.Figure) {
	x, y := d.axisOf(d.X, d.XScale), d.axisOf(d.Y, d.YScale, d.targets...)
	colors := map[string]int{}
	for i, rows := range results.Group(d.rows, d.by...) {
		colors[rows[0].Key(d.by...)] = i
	}
	varying := results.Varying(d.rows, d.others())
	fixed := slices.DeleteFunc(d.others(), func(column string) bool {
		p, _ := model.Named(column)
		return slices.Contains(varying, column) || slices.Contains(d.by, column) || d.rows[0].Given(column) == p.Default
	})
	titled, footnote := slices.Concat(fixed, d.apart), ""
	if len(fixed) > mostInTitle {
		titled, footnote = d.apart, d.describe(d.rows[0], fixed)+". "
	}
	if d.xIsMetric {
		footnote += "The points of a series differ in " + strings.ReplaceAll(d.Along, "_", " ") + ". "
	}
	moved := false
	for _, rows := range results.Group(d.rows, d.apart...) {
		panel := chart.Panel{Title: d.describe(rows[0], titled), X: x.Axis, Y: y.Axis}
		for _, rows := range results.Group(rows, d.by...) {
			slices.SortStableFunc(rows, func(a, b results.Row) int { return cmp.Compare(a.Number(d.Along), b.Number(d.Along)) })
			panel.Series = append(panel.Series, d.series(rows, colors[rows[0].Key(d.by...)], x, y)...)
		}
		greyShared(panel.Series)
		panel.Series = append(panel.Series, d.targetLines(y)...)
		moved = !d.xIsMetric && spread(panel) || moved
		figure = append(figure, panel)
	}
	if footnote += stretchNote(y, x); moved {
		footnote += "Points that would hide each other are set side by side. "
	}
	if d.noted {
		footnote += "A fraction counts the replications that had not collapsed. "
	}
	figure[0].Heading = chart.Literal(d.Title)
	figure[len(figure)-1].Footnote = d.unseen + footnote + "Bars are 95% intervals, where they are wider than their points."
	return figure
}

// series returns the measurements of some rows, and the formulas that apply to them.
func (d *drawing) series(rows []results.Row, color int, x, y axis) []chart.Series {
	subject := d.describe(rows[0], slices.Concat(d.by, d.tied))
	measured := chart.Series{Name: "simulated", Key: subject, Style: chart.Markers, Joined: d.Lines}
	gaps := d.gapsIn(rows[0])
	for i, row := range rows {
		point := chart.Point{
			X: x.factor * row.Number(d.X), XLow: x.factor * row.Number(d.X+"_low"), XHigh: x.factor * row.Number(d.X+"_high"),
			Y: y.factor * row.Number(d.Y), Low: y.factor * row.Number(d.Y+"_low"), High: y.factor * row.Number(d.Y+"_high"),
			Caveat: d.caveat(row), AlsoDoubtful: d.doubtful(row),
		}
		if i > 0 {
			next, _ := slices.BinarySearch(gaps, rows[i-1].Number(d.Along))
			point.AfterGap = next < len(gaps) && gaps[next] < row.Number(d.Along)
		}
		// A split point is drawn in both of its states.
		collapsed := chart.At(point.X, y.factor*row.Number(sweep.CollapsedPrefix+d.Y))
		if d.xIsMetric {
			collapsed.X = x.factor * row.Number(sweep.CollapsedPrefix+d.X)
		}
		if show.Finite(collapsed.X+collapsed.Y) && (d.YScale != Log || collapsed.Y > 0) && (d.XScale != Log || collapsed.X > 0) {
			point.Caveat, collapsed.Caveat = chart.Survivors, chart.Growing
			if all, fallen := row.Number("replications"), row.Number("collapsed_replications"); len(rows) <= mostNoted && fallen < all {
				point.Note, d.noted = fmt.Sprintf("%.0f/%.0f", all-fallen, all), true
			}
			measured.Points = append(measured.Points, point, collapsed)
		} else {
			measured.Points = append(measured.Points, point)
		}
	}
	all := append([]chart.Series{measured}, d.formulas(rows, x, y)...)
	for i, s := range all {
		all[i].Color, all[i].Key, all[i].Name = color, cmp.Or(s.Key, s.Name), strings.TrimPrefix(subject+", "+s.Name, ", ")
	}
	return all
}

// gapsIn returns the places along a row's series, in order, of the points that are not shown.
func (d *drawing) gapsIn(row results.Row) (gaps []float64) {
	columns := slices.Concat(d.by, d.apart)
	series := row.Key(columns...)
	for _, dropped := range d.dropped {
		if dropped.Key(columns...) == series {
			gaps = append(gaps, dropped.Number(d.Along))
		}
	}
	slices.Sort(gaps)
	return gaps
}

// doubtful holds for every metric of a run that is still settling: one that works off a
// backlog has a steady throughput above its load.
func (d *drawing) doubtful(row results.Row) bool {
	flagged := strings.Fields(row.Text("drifting") + " " + row.Text("unreliable"))
	return row.Text("state") == string(finding.Settling) || slices.Contains(flagged, d.Y) || slices.Contains(flagged, d.X)
}

func (d *drawing) caveat(row results.Row) chart.Caveat {
	state := row.Text("state")
	caveat := chart.CaveatOf(finding.State(state), d.doubtful(row))
	switch {
	case state == string(finding.GivenUp), state == string(finding.Undrained):
		return chart.Undrained
	case caveat == chart.Growing, caveat == chart.Metastable:
	case strings.EqualFold(row.Text("recovers"), "false"):
		return chart.Stuck
	case d.hidesLosses(row):
		return chart.Lossy
	case d.table.Has("recovers") && row.Text("recovers") == "" && !isSaturated(row):
		return chart.Undecided
	}
	return caveat
}

// hidesLosses reports whether a point drops packets, and neither axis shows that. Dropping
// them shortens delays and drain times, so it would pass for the better point.
func (d *drawing) hidesLosses(row results.Row) bool {
	classes := d.table.Classes()
	if classes == nil {
		classes = []string{""}
	}
	return !isSaturated(row) && slices.ContainsFunc(classes, func(class string) bool {
		lost, delivered := string(measure.LossFraction.Of(class)), string(measure.DeliveredFraction.Of(class))
		shown := slices.ContainsFunc([]string{d.X, d.Y}, func(column string) bool { return column == lost || column == delivered })
		return !shown && row.Text(model.Key(class)+".traffic") != "saturated" && (row.Number(lost) >= finding.NotableLoss || 1-row.Number(delivered) >= finding.NotableLoss)
	})
}

func isSaturated(row results.Row) bool {
	return row.Text("start") == "saturated" || row.Text("traffic") == "saturated"
}

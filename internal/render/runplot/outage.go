package runplot

import (
	"fmt"
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/question/outage"
	"github.com/alohabench/alohabench/internal/render/chart"
)

// Outage shows some against time. Where they had two fates, each has a line of its own.
func Outage(r outage.Result, t outage.Timeline) Plot {
	const label = "time since the outage began"
	all := newCourse(r.Working, label, t.All)
	figure, rows := all.figure(), periodRows(t.All, r.Working.SlotTime.Seconds())
	if t.Collapsed != nil {
		back, down := newCourse(r.Working, label, t.Recovered), newCourse(r.Working, label, t.Collapsed)
		for i, q := range []quantity{throughput, backlog, attempts} {
			of := []string{"delivered, in ", "", ""}[i]
			guides := slices.DeleteFunc(figure[i].Series, func(s chart.Series) bool { return s.Color != chart.Neutral })
			figure[i].Series = append([]chart.Series{
				back.line(fmt.Sprintf("%sthe %d that recovered", of, r.Recovered), 0, q), down.line(fmt.Sprintf("%sthe %d that collapsed", of, r.Collapsed), 1, q),
			}, guides...)
		}
		rows[0] = append(rows[0], "recovered_backlog", "collapsed_backlog")
		for i := range t.All {
			rows[1+i] = append(rows[1+i], show.Cell(t.Recovered[i].Backlog.Mean), show.Cell(t.Collapsed[i].Backlog.Mean))
		}
	}
	figure[1].Series = append(figure[1].Series, all.level(fmt.Sprint("recovered at ", r.Level, " or less"), float64(r.Level)))
	for i := range figure {
		figure[i].Series = append(figure[i].Series, chart.Series{Name: "outage", Style: chart.Span, Color: chart.Neutral, Points: []chart.Point{chart.At(0, 0), chart.At(all.scale*float64(r.For), 0)}})
	}
	figure[0].Heading, figure[2].Footnote = r.Headline(), model.Label(r.Working.Config)+". "+describeMeans(r.Count())
	return Plot{figure, rows}
}

package runplot

import (
	"fmt"
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/render/chart"
	"github.com/alohabench/alohabench/internal/render/wording"
)

// shownShare of a burst's packets have left where its picture ends. The last few can take
// many times as long as the rest.
const shownShare = 0.999

const fewestShown = 20

// Timeline shows a summary's run against time.
func Timeline(s finding.Summary, periods []pipeline.Period) Plot {
	shown := untilDrained(s, periods)
	figure := newCourse(s, "time", shown).figure()
	figure[0].Heading, figure[2].Footnote = wording.Heading(s), model.Label(s.Config)+". "+describeMeans(s.Replications)
	if len(shown) < len(periods) {
		figure[2].Footnote += fmt.Sprintf(" The last %.1f%% of the packets leave later.", 100*(1-shownShare))
	}
	return Plot{figure, periodRows(periods, s.SlotTime.Seconds())}
}

func untilDrained(s finding.Summary, periods []pipeline.Period) []pipeline.Period {
	left := 0.0
	for i, p := range periods {
		if left += (p.Throughput.Mean + p.LossRate.Mean) * float64(p.Slots); s.Kind() == model.Bursts && left >= shownShare*float64(s.Config.Nodes) && i >= fewestShown {
			return periods[:i+1]
		}
	}
	return periods
}

type quantity struct {
	column string
	of     func(pipeline.Period) measure.Interval
}

var (
	backlog    = quantity{"backlog", func(p pipeline.Period) measure.Interval { return p.Backlog }}
	attempts   = quantity{"attempt_rate", func(p pipeline.Period) measure.Interval { return p.AttemptRate }}
	throughput = quantity{"throughput", func(p pipeline.Period) measure.Interval { return p.Throughput }}
	arrivals   = quantity{"arrival_rate", func(p pipeline.Period) measure.Interval { return p.ArrivalRate }}
	losses     = quantity{"loss_rate", func(p pipeline.Period) measure.Interval { return p.LossRate }}
)

func periodRows(periods []pipeline.Period, slotSeconds float64) [][]string {
	quantities, columns := []quantity{backlog, attempts, throughput, arrivals, losses}, []string{"slot", "slots"}
	for _, q := range quantities {
		columns = append(columns, intervalColumns(q.column)...)
	}
	if slotSeconds > 0 {
		columns = append(columns, "seconds")
	}
	rows := [][]string{columns}
	for _, p := range periods {
		row := []string{fmt.Sprint(p.Slot), fmt.Sprint(p.Slots)}
		for _, q := range quantities {
			row = append(row, intervalCells(q.of(p))...)
		}
		if slotSeconds > 0 {
			row = append(row, secondsCell(float64(p.Slot), slotSeconds))
		}
		rows = append(rows, row)
	}
	return rows
}

// course is some periods along an axis of time.
type course struct {
	model   model.Model
	periods []pipeline.Period
	x       chart.Axis
	scale   float64
}

func newCourse(s finding.Summary, label string, periods []pipeline.Period) course {
	c, last := course{model: s.Model(), periods: periods}, periods[len(periods)-1]
	c.x, c.scale = chart.TimeAxis(label, float64(last.Slot+last.Slots), s.SlotTime.Seconds())
	c.x.Min, c.x.Max = c.scale*float64(periods[0].Slot), c.scale*float64(last.Slot+last.Slots)
	return c
}

func (c course) line(name string, color int, q quantity) chart.Series {
	series := chart.Series{Name: name, Style: chart.Banded, Color: color}
	for _, p := range c.periods {
		series.Points = append(series.Points, pointOf(c.scale*(float64(p.Slot)+float64(p.Slots)/2), q.of(p)))
	}
	return series
}

func (c course) level(name string, y float64) chart.Series {
	return guide(name, chart.At(c.x.Min, y), chart.At(c.x.Max, y))
}

// figure has a panel each for the flow of packets, the backlog and the attempts. Each begins with its chief line.
func (c course) figure() chart.Figure {
	panel := func(title, unit string, series ...chart.Series) chart.Panel {
		return chart.Panel{Title: title, Short: true, X: c.x, Y: chart.Axis{Label: unit, FromZero: true}, Series: series}
	}
	flow := []chart.Series{c.line("delivered", 2, throughput)}
	if slices.ContainsFunc(c.periods, func(p pipeline.Period) bool { return p.LossRate.Mean > 0 }) {
		flow = append(flow, c.line("dropped", 1, losses))
	}
	switch traffic := c.model.Traffic; {
	case traffic.Over > c.periods[len(c.periods)-1].Slots:
		arriving := c.line("arriving", chart.Neutral, arrivals)
		arriving.Style = chart.Dashed
		flow = append(flow, arriving)
	case traffic.Arrivals != model.OneEach && !c.model.Any(model.Class.IsSaturated):
		flow = append(flow, c.level("arriving", traffic.Load))
	}
	senders, _ := c.model.Receiver.Peak()
	peak := "beyond this, throughput falls"
	if senders*c.model.Room() == c.model.Channels() {
		peak = "one for each channel: beyond it, throughput falls"
	}
	contention := []chart.Series{c.line("", 3, attempts)}
	if c.model.Access != model.Sensing {
		contention = append(contention, c.level(peak, senders*c.model.Room()))
	}
	return chart.Figure{
		panel("Packets arriving and leaving", "packets per slot", flow...),
		panel("Packets waiting", "backlog", c.line("", 0, backlog)),
		panel("Contention", "attempts per slot", contention...),
	}
}

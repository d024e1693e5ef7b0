package timeline

import (
	"fmt"
	"slices"

	"github.com/alohabench/alohabench/cmd/aloha/internal/draw/chart"
	"github.com/alohabench/alohabench/internal/answer"
	"github.com/alohabench/alohabench/internal/answer/modelof"
	"github.com/alohabench/alohabench/internal/answer/wording"
	"github.com/alohabench/alohabench/internal/base/model"
)

// shownShare of a burst's packets have left where its picture ends. The last few can take
// many times as long as the rest.
const shownShare = 0.999

const fewestShown = 20

func (r Run) figure(periods []answer.Period) chart.Figure {
	shown := r.shown(periods)
	last := shown[len(shown)-1]
	x, scale := chart.TimeAxis("time", float64(last.Slot+last.Slots), r.SlotTime.Seconds())
	x.Max = scale * float64(last.Slot+last.Slots)
	line := func(name string, color int, q quantity) chart.Series {
		series := chart.Series{Name: name, Style: chart.Banded, Color: color}
		for _, p := range shown {
			i := q.of(p)
			series.Points = append(series.Points, chart.Point{X: scale * (float64(p.Slot) + float64(p.Slots)/2), Y: i.Mean, Low: i.Low, High: i.High})
		}
		return series
	}
	level := func(name string, y float64) chart.Series {
		return chart.Series{Name: name, Style: chart.Dotted, Color: chart.Neutral, Points: []chart.Point{chart.At(0, y), chart.At(x.Max, y)}}
	}
	panel := func(title, unit string, series ...chart.Series) chart.Panel {
		return chart.Panel{Title: title, Short: true, X: x, Y: chart.Axis{Label: unit, FromZero: true}, Series: series}
	}

	flow := []chart.Series{line("delivered", 2, throughput)}
	if slices.ContainsFunc(shown, func(p answer.Period) bool { return p.LossRate.Mean > 0 }) {
		flow = append(flow, line("dropped", 1, losses))
	}
	switch traffic := r.Model().Traffic; {
	case traffic.Over > last.Slots:
		arriving := line("arriving", chart.Neutral, arrivals)
		arriving.Style = chart.Dashed
		flow = append(flow, arriving)
	case traffic.Arrivals == model.Random:
		flow = append(flow, level("arriving", traffic.Load))
	}
	figure := chart.Figure{
		panel("Packets arriving and leaving", "packets per slot", flow...),
		panel("Packets waiting", "backlog", line("", 0, backlog)),
		panel("Contention", "attempts per slot", line("", 3, attempts), level("one for each channel: beyond it, throughput falls", r.Model().Channels())),
	}
	figure[0].Heading = wording.Heading(r.Summary)
	figure[2].Footnote = r.footnote(len(shown) < len(periods))
	return figure
}

func (r Run) footnote(cut bool) string {
	note := fmt.Sprintf("%s. Means of %d replications, shaded by 95%% intervals.", modelof.Label(r.Config), r.Replications)
	if r.Replications == 1 {
		note = modelof.Label(r.Config) + ". One replication."
	}
	if cut {
		note += fmt.Sprintf(" The last %.1f%% of the packets leave later.", 100*(1-shownShare))
	}
	return note
}

func (r Run) shown(periods []answer.Period) []answer.Period {
	left := 0.0
	for i, p := range periods {
		if left += (p.Throughput.Mean + p.LossRate.Mean) * float64(p.Slots); r.Kind() == model.Bursts && left >= shownShare*float64(r.Config.Nodes) && i >= fewestShown {
			return periods[:i+1]
		}
	}
	return periods
}

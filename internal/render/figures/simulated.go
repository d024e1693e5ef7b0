package figures

import (
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/render/chart"
)

func queueTrace(l *lab) chart.Figure {
	config := fastsim.Config{Network: network(50, 0.3, 0.8, inf), Slots: 2e6, Windows: 4000, Observe: fastsim.Observe{Trace: true}}
	trace := chart.Series{Name: "one node, in one run"}
	for _, c := range l.counts(config, 1) {
		for i, packets := range c.Trace {
			trace.Points = append(trace.Points, chart.At(float64(int64(i+1)*c.Windows[i].Slots)/1e6, float64(packets)))
		}
	}
	return chart.Figure{{
		Title: "A queue under K = ∞, at n = 50, load 0.3 and q = 0.8",
		X:     chart.Axis{Label: "time (10^{6} slots)"}, Y: chart.Axis{Label: "queue length (packets)"}, Series: []chart.Series{trace},
	}}
}

// smallPanel sets simulation beside the paper for the network of Figs. 13 and 14.
func (l *lab) smallPanel(metric measure.Metric, y chart.Axis) chart.Panel {
	x, a := factorAxis(0.05, 0.37, false), l.predict(10, 0.1, 0.2, inf).Paper
	panel := chart.Panel{Title: "n = 10, load 0.1", X: x, Y: y, Series: []chart.Series{span("stable region of K = ∞", chart.Neutral, a.QL, a.QU)}}
	for i, cutoff := range []int{1, 2, inf} {
		config := fastsim.Config{Network: network(10, 0.1, 0, cutoff), Warmup: 1e5, Slots: 4e6}
		stable := factorAxis(max(x.Min, 1.001*l.predict(10, 0.1, 0.2, cutoff).Paper.QL), 0.999*a.QU, false)
		simulated := l.sweep(cutoffName(cutoff)+", simulated", i, config, metric, 0.12, 0.15, 0.2, 0.25, 0.3, 0.35)
		simulated.Shift = 1.2 * float64(i-1)
		panel.Series = append(panel.Series, simulated)
		// Only ρ depends on K in the paper, so for the others one line serves.
		switch {
		case metric == measure.BusyFraction:
			panel.Series = append(panel.Series, l.byPaper(cutoffName(cutoff)+", paper", i, stable, config.Network, metric))
		case cutoff == 1:
			panel.Series = append(panel.Series, l.byPaper("paper, for every K", chart.Black, stable, config.Network, metric))
		}
	}
	return panel
}

func offeredLoad(l *lab) chart.Figure {
	panel := l.smallPanel(measure.BusyFraction, chart.Axis{Label: "share of busy nodes ρ", Log: true, Min: 0.01, Max: 0.2})
	for i := range panel.Series {
		panel.Series[i].Shift = 0 // these are far enough apart, and their curves are steep
	}
	return chart.Figure{panel}
}

func smallNetwork(l *lab) chart.Figure {
	figure := chart.Figure{
		l.smallPanel(measure.SuccessProb, chart.Axis{Label: successAxis.Label, Min: 0.84, Max: 0.94}),
		l.smallPanel(measure.AttemptRate, chart.Axis{Label: "attempt rate G", Min: 0.105, Max: 0.12}),
		l.smallPanel(measure.Throughput, chart.Axis{Label: "throughput", Min: 0.095, Max: 0.105}),
	}
	figure[2].Footnote = "Points at one q are set slightly apart."
	return figure
}

// bothBackoffs sets simulation beside the paper for the network of Figs. 15 and 16.
func (l *lab) bothBackoffs(metric measure.Metric, y chart.Axis) chart.Figure {
	geometric, exponential := l.regionsPanel(1, metric, y), l.regionsPanel(inf, metric, y)
	config := fastsim.Config{Network: network(50, 0.3, 0, 1), Warmup: 1e6, Slots: 1e6}
	geometric.Series = append(geometric.Series,
		l.sweep("simulated, from empty", 0, config, metric, 0.0012, 0.002, 0.0035, 0.006, 0.01, 0.016, 0.025, 0.034, 0.06, 0.08, 0.12, 0.2))
	config.Start.Backlog = 100
	geometric.Series = append(geometric.Series, l.sweep("simulated, from a backlog", 1, config, metric, 0.013, 0.02, 0.028, 0.032, 0.035, 0.042, 0.05))
	config = fastsim.Config{Network: network(50, 0.3, 0, inf), Warmup: 1e6, Slots: 2e6}
	exponential.Series = append(exponential.Series,
		l.sweep("simulated, from empty", 0, config, metric, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.87, 0.95))
	config.Start.Backlog = 100
	exponential.Series = append(exponential.Series,
		l.sweep("simulated, from a backlog", 1, config, metric, 0.15, 0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.91))
	return chart.Figure{geometric, exponential}
}

func success(l *lab) chart.Figure { return l.bothBackoffs(measure.SuccessProb, successAxis) }

func throughput(l *lab) chart.Figure {
	return l.bothBackoffs(measure.Throughput, chart.Axis{Label: "throughput", Min: -0.01, Max: 0.35})
}

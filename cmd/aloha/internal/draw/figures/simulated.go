package figures

import (
	"github.com/alohabench/alohabench/cmd/aloha/internal/draw/chart"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify/estimate"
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
func (l *lab) smallPanel(metric estimate.Metric, y chart.Axis, cutoffs ...int) chart.Panel {
	x, a := factorAxis(0.05, 0.37, false), l.predict(10, 0.1, 0.2, inf).Paper
	panel := chart.Panel{Title: "n = 10, load 0.1", X: x, Y: y, Series: []chart.Series{span("stable region of K = ∞", chart.Neutral, a.QL, a.QU)}}
	for i, cutoff := range cutoffs {
		config := fastsim.Config{Network: network(10, 0.1, 0, cutoff), Warmup: 1e5, Slots: 4e6}
		stable := x
		stable.Min, stable.Max = max(x.Min, 1.001*l.predict(10, 0.1, 0.2, cutoff).Paper.QL), 0.999*a.QU
		panel.Series = append(panel.Series,
			l.byPaper(cutoffName(cutoff)+", paper", i, stable, config.Network, metric),
			l.sweep(cutoffName(cutoff)+", simulated", i, config, metric, 0.12, 0.15, 0.2, 0.25, 0.3, 0.35))
	}
	return panel
}

func offeredLoad(l *lab) chart.Figure {
	return chart.Figure{l.smallPanel(estimate.BusyFraction, chart.Axis{Label: "share of busy nodes ρ", Log: true, Min: 0.01, Max: 0.2}, 1, 2, inf)}
}

func smallNetwork(l *lab) chart.Figure {
	return chart.Figure{
		l.smallPanel(estimate.SuccessProb, chart.Axis{Label: successAxis.Label, Min: 0.84, Max: 0.94}, 1, inf),
		l.smallPanel(estimate.AttemptRate, chart.Axis{Label: "attempt rate G", Min: 0.105, Max: 0.12}, 1, inf),
		l.smallPanel(estimate.Throughput, chart.Axis{Label: "throughput", Min: 0.095, Max: 0.105}, 1, inf),
	}
}

// bothBackoffs sets simulation beside the paper for the network of Figs. 15 and 16.
func (l *lab) bothBackoffs(metric estimate.Metric, y chart.Axis) chart.Figure {
	geometric, exponential := l.regionsPanel(1, metric, y), l.regionsPanel(inf, metric, y)
	config := fastsim.Config{Network: network(50, 0.3, 0, 1), Warmup: 1e6, Slots: 1e6}
	geometric.Series = append(geometric.Series,
		l.sweep("simulated, from empty", 0, config, metric, 0.0012, 0.002, 0.0035, 0.006, 0.01, 0.016, 0.025, 0.034, 0.06, 0.08, 0.12, 0.2))
	config.Start.Backlog = 100
	geometric.Series = append(geometric.Series, l.sweep("simulated, from a backlog", 1, config, metric, 0.013, 0.02, 0.028, 0.032, 0.035, 0.042, 0.05))
	config = fastsim.Config{Network: network(50, 0.3, 0, inf), Warmup: 1e6, Slots: 2e6}
	exponential.Series = append(exponential.Series,
		l.sweep("simulated, from empty", 0, config, metric, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.87, 0.95))
	return chart.Figure{geometric, exponential}
}

func success(l *lab) chart.Figure { return l.bothBackoffs(estimate.SuccessProb, successAxis) }

func throughput(l *lab) chart.Figure {
	return l.bothBackoffs(estimate.Throughput, chart.Axis{Label: "throughput", Min: -0.01, Max: 0.35})
}

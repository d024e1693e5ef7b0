package figures

import (
	"fmt"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/render/chart"
)

func formulaError(l *lab) chart.Figure {
	const metric = measure.BusyFraction
	x := chart.Axis{Label: "n·q", Log: true, Min: 0.19, Max: 1.7}
	margin := chart.Series{Name: "within 5%", Style: chart.Region, Color: chart.Neutral, Points: chart.Sample(x, 2, func(float64) float64 { return 0 })}
	for i := range margin.Points {
		margin.Points[i].Low, margin.Points[i].High = -5, 5
	}
	panel := chart.Panel{
		Title: "How far ρ is from the paper's (7), at K = 1 and load 0.3",
		X:     x, Y: chart.Axis{Label: "measured above predicted (%)", Min: -40, Max: 10},
		Series: []chart.Series{margin},
	}
	for i, nodes := range []int{20, 200, 10_000} {
		series := chart.Series{Name: fmt.Sprintf("simulated, n = %d", nodes), Style: chart.Markers, Color: i}
		for _, nq := range []float64{0.2, 0.25, 0.35, 0.5, 0.7, 1, 1.4} {
			q := nq / float64(nodes)
			config := fastsim.Config{Network: network(nodes, 0.3, q, 1), Warmup: 1e5 + int64(120/nq*float64(nodes)), Slots: 1e6}
			point, predicted := l.measure(nq, config, metric), l.predict(nodes, 0.3, q, 1).Paper.OfferedLoad
			point.Y, point.Low, point.High = percentOff(point.Y, predicted), percentOff(point.Low, predicted), percentOff(point.High, predicted)
			series.Points = append(series.Points, point)
		}
		panel.Series = append(panel.Series, series)
	}
	panel.Series = append(panel.Series, curve("refined model, n = 10000", chart.Dashed, chart.Black, x, func(nq float64) float64 {
		p := l.predict(10_000, 0.3, nq/10_000, 1)
		return percentOff(p.ByRefined().Of(string(metric)), p.Paper.OfferedLoad)
	}))
	return chart.Figure{panel}
}

func percentOff(value, predicted float64) float64 { return 100 * (value/predicted - 1) }

func recovery(l *lab) chart.Figure {
	const nodes, load, packets = 50, 0.3, 100
	bounds, x := l.predict(nodes, load, 0.02, 1), chart.Axis{Label: "time (10^{3} slots)", Max: 410}
	panel := chart.Panel{
		Title: fmt.Sprintf("From a backlog at n = 50: recovery bound %.4f, q_{u} = %.4f", bounds.RecoveryBound, bounds.Paper.QU),
		X:     x, Y: chart.Axis{Label: "backlog (packets)", Min: -300, Max: 18_000},
	}
	for i, q := range []float64{0.025, 0.029, 0.032, 0.035} {
		config := fastsim.Config{Network: network(nodes, load, q, 1), Start: fastsim.Start{Backlog: packets}, Slots: 4e5, Windows: 20}
		counts := l.counts(config, replications)
		series := chart.Series{Name: fmt.Sprintf("q = %g, simulated", q), Key: fmt.Sprintf("q = %g", q), Style: chart.Markers, Color: i}
		for w := range config.Windows {
			var backlogs []float64
			for _, c := range counts {
				backlogs = append(backlogs, float64(c.Windows[w].Backlog))
			}
			e := infer.Mean(backlogs)
			series.Points = append(series.Points, chart.Point{X: 20 * float64(w+1), Y: e.Mean, Low: e.Mean - e.HalfWidth(0.05), High: e.Mean + e.HalfWidth(0.05)})
		}
		drift := load - l.predict(nodes, load, q, 1).SaturatedThroughput
		saturated := curve(fmt.Sprintf("q = %g, if saturated", q), chart.Solid, i, x, func(thousands float64) float64 {
			return max(0, nodes*packets+1e3*thousands*drift)
		})
		saturated.Key = "exact, while every queue is busy"
		panel.Series = append(panel.Series, series, saturated)
	}
	return chart.Figure{panel}
}

func delay(l *lab) chart.Figure {
	const nodes, metric = 1000, measure.MeanDelay
	x, y := factorAxis(1e-4, 0.3, true), chart.Axis{Label: "mean delay (slots)", Log: true, Min: 30, Max: 1e5}
	bound := l.predict(nodes, 0.3, 0.5, 1).RecoveryBound
	panel := chart.Panel{Title: "Mean delay from empty, at n = 1000 and load 0.3", X: x, Y: y}
	for i, c := range []struct {
		cutoff  int
		factors []float64
	}{
		{1, []float64{1.5e-4, 2.5e-4, 4e-4, 6e-4, 1e-3, 1.5e-3}},
		{2, []float64{0.008, 0.011, 0.015, 0.021, 0.03, 0.04}},
		{4, []float64{0.085, 0.1, 0.125, 0.16, 0.2}},
	} {
		config := fastsim.Config{Network: network(nodes, 0.3, 0, c.cutoff), Warmup: 2e6, Slots: 1e6}
		panel.Series = append(panel.Series, l.sweep(cutoffName(c.cutoff)+", simulated", i, config, metric, c.factors...))
		if c.cutoff <= 2 {
			near := factorAxis(0.8*c.factors[0], c.factors[len(c.factors)-1], true)
			panel.Series = append(panel.Series, l.byRefined(cutoffName(c.cutoff)+", refined model", i, near, config.Network, metric))
		}
	}
	panel.Series = append(panel.Series, guide("recovery bound of K = 1", bound, y.Min, bound, y.Max))
	return chart.Figure{panel}
}

func lifetime(l *lab) chart.Figure {
	const nodes, load = 50, 0.3
	bounds, x := l.predict(nodes, load, 0.02, 1), factorAxis(3e-3, 0.13, true)
	mortal := []float64{bounds.Paper.QU, 0.04, 0.045, 0.05, 0.06, 0.075, 0.1}
	marked := func(panel chart.Panel, series chart.Series) chart.Panel {
		upright := func(name string, color int, q float64) chart.Series {
			line := guide(fmt.Sprintf("%s = %.3g", name, q), q, panel.Y.Min, q, panel.Y.Max)
			line.Style, line.Color = chart.Dashed, color
			return line
		}
		panel.Series = append(panel.Series, series, span("recovers: no collapse", 2, x.Min, bounds.RecoveryBound),
			upright("q_{l}", chart.Neutral, bounds.Paper.QL), upright("recovery bound", 2, bounds.RecoveryBound), upright("q_{u}", 1, bounds.Paper.QU))
		return panel
	}
	config := fastsim.Config{Network: network(nodes, load, 0, 1), Warmup: 1e5, Slots: 4e5}
	delays := l.sweep("simulated", 0, config, measure.MeanDelay, 0.0035, 0.005, 0.007, 0.01, 0.014, 0.02, 0.028)
	// Runs must be short to stay in the working state.
	config.Warmup, config.Slots = 5e3, 5e4
	delays.Points = append(delays.Points, l.sweep("", 0, config, measure.MeanDelay, mortal[:5]...).Points...)
	times := chart.Series{Name: "simulated", Style: chart.Markers}
	for _, config.Q = range mortal {
		times.Points = append(times.Points, l.timeToCollapse(config.Q, config.Network))
	}
	return chart.Figure{
		marked(chart.Panel{Title: "A larger q lowers the delay (n = 50, load 0.3, K = 1)", X: x, Y: chart.Axis{Label: "mean delay (slots)", Log: true, Min: 10, Max: 1000}}, delays),
		marked(chart.Panel{Title: "Past the recovery bound, it shortens the lifetime", X: x, Y: chart.Axis{Label: "mean time to collapse (slots)", Log: true, Min: 2e3, Max: 5e17}}, times),
	}
}

package figures

import (
	"fmt"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/render/chart"
)

// The four figures in this file are not in the paper.

// formulaError shows by how many per cent the measured share of busy nodes differs from the paper's (7), with
// K = 1. The error is drawn against n·q, so that networks of different sizes can be compared.
func formulaError(data *source) chart.Figure {
	const (
		marginPercent = 5 // A published claim holds if it is within this margin.
		mostNodes     = 10_000
	)
	x := chart.Axis{Label: "n·q", Log: true, Min: 0.19, Max: 1.7}
	series := []chart.Series{{
		Name:  "within 5%",
		Style: chart.Region,
		Color: chart.Neutral,
		Points: []chart.Point{
			{X: x.Min, Low: -marginPercent, High: marginPercent},
			{X: x.Max, Low: -marginPercent, High: marginPercent},
		},
	}}
	for color, nodes := range []int{20, 200, mostNodes} {
		simulated := markers(fmt.Sprintf("simulated, n = %d", nodes), color)
		for _, nq := range []float64{0.2, 0.25, 0.35, 0.5, 0.7, 1, 1.4} {
			simulated.Points = append(simulated.Points, measureFormulaError(data, nodes, nq))
		}
		series = append(series, simulated)
	}
	refined := sample(x, func(nq float64) float64 {
		network := fastsim.Network{Nodes: mostNodes, Load: heavyLoad, Cutoff: geometric}
		prediction := data.predict(network, nq/mostNodes)
		return percentAbove(prediction.ByRefined().Of(string(measure.BusyFraction)), prediction.Paper.OfferedLoad)
	})
	return chart.Figure{{
		Title:  "How far ρ is from the paper's (7), at K = 1 and load 0.3",
		X:      x,
		Y:      chart.Axis{Label: "measured above predicted (%)", Min: -40, Max: 10},
		Series: append(series, dashed("refined model, n = 10000", chart.Black, refined)),
	}}
}

// measureFormulaError returns one point of formulaError, at the given product n·q.
func measureFormulaError(data *source, nodes int, nq float64) chart.Point {
	// A packet that has collided waits 1/q slots on average, so the warm-up grows with that wait.
	const leastWarmup, waitsInWarmup = 1e5, 120
	q := nq / float64(nodes)
	config := fastsim.Config{
		Network: fastsim.Network{Nodes: nodes, Load: heavyLoad, Cutoff: geometric},
		Warmup:  leastWarmup + int64(waitsInWarmup/nq*float64(nodes)),
		Slots:   1e6,
	}
	measured := data.measure(config, measure.BusyFraction, q)
	predicted := data.predict(config.Network, q).Paper.OfferedLoad
	return chart.Point{
		X:      nq,
		Y:      percentAbove(measured.Y, predicted),
		Low:    percentAbove(measured.Low, predicted),
		High:   percentAbove(measured.High, predicted),
		Caveat: measured.Caveat,
	}
}

func percentAbove(value, reference float64) float64 { return 100 * (value/reference - 1) }

// slotsPerTimeUnit is the unit of the time axis of recoveryFromBacklog.
const slotsPerTimeUnit = 1e3

// recoveryFromBacklog shows the large network's backlog over time, from a deep backlog with K = 1. The backlog
// drains if q is below the recovery bound and grows if q is above it, even where q is below the paper's q_u.
func recoveryFromBacklog(data *source) chart.Figure {
	network := largeNetwork(geometric)
	bounds := data.predictBounds(network)
	const title = "From a backlog at n = 50: recovery bound %.4f, q_{u} = %.4f"
	panel := chart.Panel{
		Title: fmt.Sprintf(title, bounds.RecoveryBound, bounds.Paper.QU),
		X:     chart.Axis{Label: "time (10^{3} slots)", Max: 410},
		Y:     chart.Axis{Label: "backlog (packets)", Min: -300, Max: 18_000},
	}
	initialPackets := float64(network.Nodes * deepBacklog)
	for color, q := range []float64{0.025, 0.029, 0.032, 0.035} {
		network.Q = q
		simulated := markers(fmt.Sprintf("q = %g, simulated", q), color, measureBacklog(data, network)...)
		simulated.Key = fmt.Sprintf("q = %g", q)

		// While every queue is busy, the mean backlog changes by exactly the load minus the saturated throughput.
		growthPerSlot := network.Load - data.predict(network, q).SaturatedThroughput
		expected := sample(panel.X, func(time float64) float64 {
			return max(0, initialPackets+slotsPerTimeUnit*time*growthPerSlot)
		})
		saturated := solid(fmt.Sprintf("q = %g, if saturated", q), color, expected)
		saturated.Key = "exact, while every queue is busy"

		panel.Series = append(panel.Series, simulated, saturated)
	}
	return chart.Figure{panel}
}

// measureBacklog starts a network from a deep backlog, and returns its mean backlog at the end of each window of
// time, with a 95% confidence interval.
func measureBacklog(data *source, network fastsim.Network) []chart.Point {
	const (
		windows        = 20
		slotsPerWindow = 20_000
		alpha          = 0.05
	)
	config := fastsim.Config{
		Network: network,
		Start:   fastsim.Start{Backlog: deepBacklog},
		Slots:   windows * slotsPerWindow,
		Windows: windows,
	}
	runs := data.rawCounts(config, replications)
	points := make([]chart.Point, windows)
	for window := range points {
		backlogs := make([]float64, len(runs))
		for i, run := range runs {
			backlogs[i] = float64(run.Windows[window].Backlog)
		}
		estimate := infer.Mean(backlogs)
		points[window] = chart.Point{
			X:    slotsPerWindow / slotsPerTimeUnit * float64(window+1),
			Y:    estimate.Mean,
			Low:  estimate.Mean - estimate.HalfWidth(alpha),
			High: estimate.Mean + estimate.HalfWidth(alpha),
		}
	}
	return points
}

// delayByCutoff shows the mean delay of 1000 nodes against q, for three cutoffs.
func delayByCutoff(data *source) chart.Figure {
	panel := chart.Panel{
		Title: "Mean delay from empty, at n = 1000 and load 0.3",
		X:     logQAxis(1e-4, 0.3),
		Y:     logDelayAxis(30, 1e5),
	}
	sweeps := []struct {
		cutoff           int
		qs               []float64
		withRefinedModel bool
	}{
		{cutoff: 1, qs: []float64{1.5e-4, 2.5e-4, 4e-4, 6e-4, 1e-3, 1.5e-3}, withRefinedModel: true},
		{cutoff: 2, qs: []float64{0.008, 0.011, 0.015, 0.021, 0.03, 0.04}, withRefinedModel: true},
		{cutoff: 4, qs: []float64{0.085, 0.1, 0.125, 0.16, 0.2}},
	}
	network := fastsim.Network{Nodes: 1000, Load: heavyLoad}
	for color, sweep := range sweeps {
		network.Cutoff = sweep.cutoff
		config := fastsim.Config{Network: network, Warmup: 2e6, Slots: 1e6}
		measured := data.sweep(config, measure.MeanDelay, sweep.qs...)
		panel.Series = append(panel.Series, markers(cutoffName(sweep.cutoff)+", simulated", color, measured...))
		if sweep.withRefinedModel {
			nearMeasurements := logQAxis(0.8*slices.Min(sweep.qs), slices.Max(sweep.qs))
			refined := data.refinedCurve(network, measure.MeanDelay, nearMeasurements)
			panel.Series = append(panel.Series, dashed(cutoffName(sweep.cutoff)+", refined model", color, refined))
		}
	}
	network.Cutoff = geometric
	bound := data.predictBounds(network).RecoveryBound
	panel.Series = append(panel.Series, guide("recovery bound of K = 1", vertical(bound, panel.Y)...))
	return chart.Figure{panel}
}

// delayAndLifetime shows what a larger q buys and costs in the large network with K = 1. It lowers the delay, but
// above the recovery bound the network collapses sooner or later, and the sooner the larger q is.
func delayAndLifetime(data *source) chart.Figure {
	network := largeNetwork(geometric)
	bounds := data.predictBounds(network)
	x := logQAxis(3e-3, 0.13)

	// The values of q are grouped by how long the network lives. Runs of one that can collapse must be short, to
	// stay in the working state, and at the largest values no delay is measured.
	recovering := []float64{0.0035, 0.005, 0.007, 0.01, 0.014, 0.02, 0.028}
	longLived := []float64{bounds.Paper.QU, 0.04, 0.045, 0.05, 0.06}
	shortLived := []float64{0.075, 0.1}
	longRuns := fastsim.Config{Network: network, Warmup: 1e5, Slots: 4e5}
	shortRuns := fastsim.Config{Network: network, Warmup: 5e3, Slots: 5e4}
	delays := slices.Concat(
		data.sweep(longRuns, measure.MeanDelay, recovering...),
		data.sweep(shortRuns, measure.MeanDelay, longLived...),
	)
	lifetimes := data.lifetimes(network, slices.Concat(longLived, shortLived)...)

	panelWithBounds := func(title string, y chart.Axis, measured []chart.Point) chart.Panel {
		boundLine := func(name string, color int, q float64) chart.Series {
			return dashed(fmt.Sprintf("%s = %.3g", name, q), color, vertical(q, y))
		}
		series := []chart.Series{
			markers("simulated", blue, measured...),
			span("recovers: no collapse", green, x.Min, bounds.RecoveryBound),
			boundLine("q_{l}", chart.Neutral, bounds.Paper.QL),
			boundLine("recovery bound", green, bounds.RecoveryBound),
			boundLine("q_{u}", vermilion, bounds.Paper.QU),
		}
		return chart.Panel{Title: title, X: x, Y: y, Series: series}
	}
	lifetimeAxis := chart.Axis{Label: "mean time to collapse (slots)", Log: true, Min: 2e3, Max: 5e17}
	return chart.Figure{
		panelWithBounds("A larger q lowers the delay (n = 50, load 0.3, K = 1)", logDelayAxis(10, 1000), delays),
		panelWithBounds("Past the recovery bound, it shortens the lifetime", lifetimeAxis, lifetimes),
	}
}

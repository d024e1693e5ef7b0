package figures

import (
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/render/chart"
)

// queueTrace builds Fig. 12: the length of one node's queue over time, with K = ∞.
func queueTrace(data *source) chart.Figure {
	const slotsPerUnit = 1e6
	config := fastsim.Config{
		Network: largeNetwork(exponential),
		Slots:   2e6,
		Windows: 4000,
		Observe: fastsim.Observe{Trace: true},
	}
	config.Q = 0.8
	var trace []chart.Point
	for _, run := range data.rawCounts(config, 1) {
		for window, packets := range run.Trace {
			endSlot := int64(window+1) * run.Windows[window].Slots
			trace = append(trace, chart.At(float64(endSlot)/slotsPerUnit, float64(packets)))
		}
	}
	return chart.Figure{{
		Title:  "A queue under K = ∞, at n = 50, load 0.3 and q = 0.8",
		X:      chart.Axis{Label: "time (10^{6} slots)"},
		Y:      chart.Axis{Label: "queue length (packets)"},
		Series: []chart.Series{solid("one node, in one run", blue, trace)},
	}}
}

// simulatedOfferedLoad builds Fig. 13: the share of busy nodes in the small network.
func simulatedOfferedLoad(data *source) chart.Figure {
	y := chart.Axis{Label: "share of busy nodes ρ", Log: true, Min: 0.01, Max: 0.2}
	return chart.Figure{smallNetworkPanel(data, measure.BusyFraction, y)}
}

// simulatedStablePoint builds Fig. 14: the success probability, attempt rate and throughput of the small network.
// The paper says that none of them depends on q or K inside the stable region.
func simulatedStablePoint(data *source) chart.Figure {
	success := smallNetworkPanel(data, measure.SuccessProb, chart.Axis{Label: successAxis.Label, Min: 0.84, Max: 0.94})
	attempts := smallNetworkPanel(data, measure.AttemptRate, chart.Axis{Label: "attempt rate G", Min: 0.105, Max: 0.12})
	throughput := smallNetworkPanel(data, measure.Throughput, chart.Axis{Label: "throughput", Min: 0.095, Max: 0.105})
	throughput.Footnote = "Points at one q are set slightly apart."
	return chart.Figure{success, attempts, throughput}
}

// smallNetworkPanel compares the small network's simulations with the paper's predictions, for three cutoffs.
func smallNetworkPanel(data *source, metric measure.Metric, y chart.Axis) chart.Panel {
	// markerSpacing is the distance, in marker widths, between markers that would otherwise hide each other.
	const markerSpacing = 1.2
	x := linearQAxis(0.05, 0.37)
	region := data.predictBounds(smallNetwork(exponential)).Paper
	series := []chart.Series{span("stable region of K = ∞", chart.Neutral, region.QL, region.QU)}
	// In the paper, only ρ depends on K. For any other metric, one line serves, and the markers crowd round it.
	dependsOnCutoff := metric == measure.BusyFraction

	for i, cutoff := range []int{geometric, 2, exponential} {
		network := smallNetwork(cutoff)
		config := fastsim.Config{Network: network, Warmup: 1e5, Slots: 4e6}
		measured := data.sweep(config, metric, 0.12, 0.15, 0.2, 0.25, 0.3, 0.35)
		simulated := markers(cutoffName(cutoff)+", simulated", i, measured...)
		if !dependsOnCutoff {
			simulated.Shift = markerSpacing * float64(i-1)
		}
		series = append(series, simulated)

		// A line stops just inside the stable region, at whose ends the prediction jumps.
		stableQs := linearQAxis(max(x.Min, 1.001*data.predictBounds(network).Paper.QL), 0.999*region.QU)
		switch {
		case dependsOnCutoff:
			series = append(series, solid(cutoffName(cutoff)+", paper", i, data.paperCurve(network, metric, stableQs)))
		case cutoff == geometric:
			predicted := data.paperCurve(network, metric, stableQs)
			series = append(series, solid("paper, for every K", chart.Black, predicted))
		}
	}
	return chart.Panel{Title: "n = 10, load 0.1", X: x, Y: y, Series: series}
}

// simulatedSuccess builds Fig. 15: the success probability of the large network.
func simulatedSuccess(data *source) chart.Figure {
	return largeNetworkFigure(data, measure.SuccessProb, successAxis)
}

// simulatedThroughput builds Fig. 16: the throughput of the large network.
func simulatedThroughput(data *source) chart.Figure {
	return largeNetworkFigure(data, measure.Throughput, chart.Axis{Label: "throughput", Min: -0.01, Max: 0.35})
}

// largeNetworkFigure compares the large network's simulations with the predictions, for K = 1 and for K = ∞. Runs
// start both from empty and from a deep backlog, because the network may have two states at one q.
func largeNetworkFigure(data *source, metric measure.Metric, y chart.Axis) chart.Figure {
	fromEmpty := func(config fastsim.Config, qs ...float64) chart.Series {
		return markers("simulated, from empty", blue, data.sweep(config, metric, qs...)...)
	}
	fromBacklog := func(config fastsim.Config, qs ...float64) chart.Series {
		config.Start.Backlog = deepBacklog
		return markers("simulated, from a backlog", vermilion, data.sweep(config, metric, qs...)...)
	}

	upper := geometricPanel(data, metric, y)
	geometricRuns := fastsim.Config{Network: largeNetwork(geometric), Warmup: 1e6, Slots: 1e6}
	upper.Series = append(upper.Series,
		fromEmpty(geometricRuns, 0.0012, 0.002, 0.0035, 0.006, 0.01, 0.016, 0.025, 0.034, 0.06, 0.08, 0.12, 0.2),
		fromBacklog(geometricRuns, 0.013, 0.02, 0.028, 0.032, 0.035, 0.042, 0.05),
	)

	lower := exponentialPanel(data, metric, y)
	exponentialRuns := fastsim.Config{Network: largeNetwork(exponential), Warmup: 1e6, Slots: 2e6}
	lower.Series = append(lower.Series,
		fromEmpty(exponentialRuns, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.87, 0.95),
		fromBacklog(exponentialRuns, 0.15, 0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.91),
	)
	return chart.Figure{upper, lower}
}

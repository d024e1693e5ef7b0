package figures

import (
	"math"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/render/chart"
)

// The paper does not give the parameters of Figs. 4 to 11, so they use the two networks of its Section VI.

// lambertW builds Fig. 3: the two real branches of the Lambert W function, the inverse of z = w·exp(w).
func lambertW(*source) chart.Figure {
	// Even steps of w, and not of z, keep the curve smooth where it turns.
	branch := func(fromW, toW float64, solve func(z float64) float64) []chart.Point {
		points := sample(chart.Axis{Min: fromW, Max: toW}, func(w float64) float64 { return w * math.Exp(w) })
		for i, point := range points {
			z := point.Y
			points[i] = chart.At(z, solve(z))
		}
		return points
	}
	return chart.Figure{{
		Title: "The Lambert W function",
		X:     chart.Axis{Label: "z", Min: -0.5, Max: 1},
		Y:     chart.Axis{Label: "W(z)", Min: -5, Max: 1},
		Series: []chart.Series{
			solid("W_{0}(z)", blue, branch(-1, 0.6, analytic.LambertW0)),
			dashed("W_{-1}(z)", vermilion, branch(-5, -1, analytic.LambertWMinus1)),
			markers("branch point (−1/e, −1)", chart.Neutral, chart.At(-1/math.E, -1)),
		},
	}}
}

// successFixedPoints builds Fig. 4: the two roots of p = exp(−load/p), of which the larger is stable.
func successFixedPoints(data *source) chart.Figure {
	paper := data.predictBounds(largeNetwork(geometric)).Paper
	nextSuccess := func(p float64) float64 { return math.Exp(-heavyLoad / p) }
	return chart.Figure{{
		Title: "Stable points of p, at load 0.3",
		X:     successAxis,
		Y:     chart.Axis{Label: "y", Max: 1},
		Series: []chart.Series{
			solid("y = exp(−load/p)", blue, sample(successAxis, nextSuccess)),
			guide("y = p", chart.At(0, 0), chart.At(1, 1)),
			markers("p_{L}, stable", green, chart.At(paper.PL, paper.PL)),
			markers("p_{S}, unstable", vermilion, chart.At(paper.PS, paper.PS)),
			span("p tends to p_{L}", blue, paper.PS, 1),
		},
	}}
}

// attemptFixedPoints builds Fig. 5: the same two roots, as the attempt rates at which throughput equals the load.
func attemptFixedPoints(data *source) chart.Figure {
	paper := data.predictBounds(largeNetwork(geometric)).Paper
	unstableRate := -math.Log(paper.PS)
	x := chart.Axis{Label: "attempt rate G", Max: 5}
	throughput := func(attemptRate float64) float64 { return attemptRate * math.Exp(-attemptRate) }
	return chart.Figure{{
		Title: "Stable points of G, at load 0.3",
		X:     x,
		Y:     chart.Axis{Label: "throughput", Max: 0.4},
		Series: []chart.Series{
			solid("G·exp(−G)", blue, sample(x, throughput)),
			guide("load", chart.At(x.Min, heavyLoad), chart.At(x.Max, heavyLoad)),
			markers("−ln p_{L}, stable", green, chart.At(paper.AttemptRate, heavyLoad)),
			markers("−ln p_{S}, unstable", vermilion, chart.At(unstableRate, heavyLoad)),
			span("G tends to −ln p_{L}", blue, 0, unstableRate),
		},
	}}
}

// predictedOfferedLoad builds Fig. 6: each node's offered load ρ against q, for several cutoffs.
func predictedOfferedLoad(data *source) chart.Figure {
	// An infinite ρ would break the line, so it is replaced by a value that is far above the axis.
	const farAbove = 1e3
	panel := chart.Panel{
		Title: "Offered load by (6), at n = 10 and load 0.1",
		X:     logQAxis(1e-3, 0.9),
		Y:     chart.Axis{Label: "offered load ρ", Log: true, Min: 0.01, Max: 1},
	}
	for color, cutoff := range []int{geometric, 2, 4, exponential} {
		offeredLoad := func(q float64) float64 {
			return min(farAbove, data.predict(smallNetwork(cutoff), q).Paper.OfferedLoad)
		}
		panel.Series = append(panel.Series, solid(cutoffName(cutoff), color, sample(panel.X, offeredLoad)))
	}
	paper := data.predictBounds(smallNetwork(geometric)).Paper
	panel.Series = append(panel.Series, guide("q_{u}", vertical(paper.QU, panel.Y)...))
	return chart.Figure{panel}
}

// predictedGeometricSuccess builds Fig. 10: the success probability against q, with K = 1.
func predictedGeometricSuccess(data *source) chart.Figure {
	return chart.Figure{geometricPanel(data, measure.SuccessProb, successAxis)}
}

// predictedExponentialSuccess builds Fig. 11: the success probability against q, with K = ∞.
func predictedExponentialSuccess(data *source) chart.Figure {
	panel := exponentialPanel(data, measure.SuccessProb, successAxis)
	panel.Footnote = "Inside S* the line is p_{L}. Outside it is p_{A}, which is close to 1 − q."
	return chart.Figure{panel}
}

// geometricPanel shows the predictions of a metric against q, for the large network with K = 1. The metric is the
// success probability or the throughput.
func geometricPanel(data *source, metric measure.Metric, y chart.Axis) chart.Panel {
	network := largeNetwork(geometric)
	bounds := data.predictBounds(network)
	x := logQAxis(1e-3, 0.25)

	// Above the recovery bound, the network has a second state: once every queue is busy, it stays so. Its
	// success probability is then the paper's p_A.
	saturated := sample(logQAxis(bounds.RecoveryBound, x.Max), func(q float64) float64 {
		success := data.predict(network, q).Paper.PA
		if metric == measure.Throughput {
			return -success * math.Log(success)
		}
		return success
	})
	series := []chart.Series{
		span("absolute stable region S", skyBlue, bounds.Paper.QL, bounds.Paper.QU),
		guide("recovery bound", vertical(bounds.RecoveryBound, y)...),
		solid("paper", chart.Black, data.paperCurve(network, metric, x)),
		dashed("second state: every queue busy", vermilion, saturated),
	}
	if metric == measure.SuccessProb {
		series = append(series, dashed("refined model", green, data.refinedCurve(network, metric, x)))
	}
	return chart.Panel{Title: "K = 1, n = 50, load 0.3", X: x, Y: y, Series: series}
}

// exponentialPanel shows the paper's prediction of a metric against q, for the large network with K = ∞. It needs
// no line for the state in which every queue is busy, because that is already the paper's line outside S*.
func exponentialPanel(data *source, metric measure.Metric, y chart.Axis) chart.Panel {
	network := largeNetwork(exponential)
	paper := data.predictBounds(network).Paper
	x := linearQAxis(0.01, 0.99)
	return chart.Panel{
		Title: "K = ∞, n = 50, load 0.3",
		X:     x,
		Y:     y,
		Series: []chart.Series{
			span("asymptotic stable region S*", purple, paper.QL, paper.QUStar),
			span("pseudo-stable region", orange, 1-paper.PL, 1-paper.PS),
			solid("paper", chart.Black, data.paperCurve(network, metric, x)),
		},
	}
}

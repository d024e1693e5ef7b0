package figures

import (
	"math"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/internal/render/chart"
)

// The paper does not give the parameters of Figs. 4 to 11. These use the two
// networks of its Section VI.

func lambertW(*lab) chart.Figure {
	// Sampling along w, not z, keeps the curve smooth where it turns.
	branch := func(name string, style chart.Style, color int, from, to float64, solve func(float64) float64) chart.Series {
		series := curve(name, style, color, chart.Axis{Min: from, Max: to}, func(w float64) float64 { return w * math.Exp(w) })
		for i, p := range series.Points {
			series.Points[i] = chart.At(p.Y, solve(p.Y))
		}
		return series
	}
	return chart.Figure{{
		Title: "The Lambert W function",
		X:     chart.Axis{Label: "z", Min: -0.5, Max: 1}, Y: chart.Axis{Label: "W(z)", Min: -5, Max: 1},
		Series: []chart.Series{
			branch("W_{0}(z)", chart.Solid, 0, -1, 0.6, analytic.LambertW0),
			branch("W_{-1}(z)", chart.Dashed, 1, -5, -1, analytic.LambertWMinus1),
			mark("branch point (−1/e, −1)", chart.Neutral, -1/math.E, -1),
		},
	}}
}

func successFixedPoints(l *lab) chart.Figure {
	a, x := l.predict(50, 0.3, 0.02, 1).Paper, chart.Axis{Label: "success probability p", Max: 1}
	return chart.Figure{{
		Title: "Stable points of p, at load 0.3", X: x, Y: chart.Axis{Label: "y", Max: 1},
		Series: []chart.Series{
			curve("y = exp(−load/p)", chart.Solid, 0, x, func(p float64) float64 { return math.Exp(-0.3 / p) }),
			guide("y = p", 0, 0, 1, 1),
			mark("p_{L}, stable", 2, a.PL, a.PL), mark("p_{S}, unstable", 1, a.PS, a.PS),
			span("p tends to p_{L}", 0, a.PS, 1),
		},
	}}
}

func attemptFixedPoints(l *lab) chart.Figure {
	a, x := l.predict(50, 0.3, 0.02, 1).Paper, chart.Axis{Label: "attempt rate G", Max: 5}
	return chart.Figure{{
		Title: "Stable points of G, at load 0.3", X: x, Y: chart.Axis{Label: "throughput", Max: 0.4},
		Series: []chart.Series{
			curve("G·exp(−G)", chart.Solid, 0, x, func(g float64) float64 { return g * math.Exp(-g) }),
			guide("load", 0, 0.3, 5, 0.3),
			mark("−ln p_{L}, stable", 2, a.AttemptRate, 0.3), mark("−ln p_{S}, unstable", 1, -math.Log(a.PS), 0.3),
			span("G tends to −ln p_{L}", 0, 0, -math.Log(a.PS)),
		},
	}}
}

func offeredLoadTheory(l *lab) chart.Figure {
	x, upper := factorAxis(1e-3, 0.9, true), l.predict(10, 0.1, 0.2, 1).Paper.QU
	panel := chart.Panel{Title: "Offered load by (6), at n = 10 and load 0.1", X: x, Y: chart.Axis{Label: "offered load ρ", Log: true, Min: 0.01, Max: 1}}
	for i, cutoff := range []int{1, 2, 4, inf} {
		panel.Series = append(panel.Series, curve(cutoffName(cutoff), chart.Solid, i, x, func(q float64) float64 {
			return min(1e3, l.predict(10, 0.1, q, cutoff).Paper.OfferedLoad)
		}))
	}
	panel.Series = append(panel.Series, guide("q_{u}", upper, 0.01, upper, 1))
	return chart.Figure{panel}
}

// regionPanel draws q_l and q_u against the load, and shades the region between.
func (l *lab) regionPanel(title string, nodes, cutoff int, y chart.Axis) (panel chart.Panel, bound boundCurve) {
	loads := chart.Axis{Min: 1e-4, Max: 1 / math.E}
	bound = func(name string, style chart.Style, color int, pick func(predict.Prediction) float64) chart.Series {
		return curve(name, style, color, loads, func(load float64) float64 { return pick(l.predict(nodes, load, 0.5, cutoff)) })
	}
	lower := bound("q_{l}", chart.Solid, 2, func(p predict.Prediction) float64 { return p.Paper.QL })
	upper := bound("q_{u}", chart.Solid, 0, func(p predict.Prediction) float64 { return p.Paper.QU })
	most := l.predict(nodes, 0, 0.5, cutoff).Paper.MaxStableThroughput
	return chart.Panel{
		Title: title, X: chart.Axis{Label: "load (packets per slot), up to 1/e", Max: loads.Max}, Y: y,
		Series: []chart.Series{lower, upper, between("absolute stable region S", 0, lower, upper), guide("maximum stable throughput", most, y.Min, most, y.Max)},
	}, bound
}

type boundCurve func(name string, style chart.Style, color int, pick func(predict.Prediction) float64) chart.Series

func between(name string, color int, lower, upper chart.Series) chart.Series {
	region := chart.Series{Name: name, Style: chart.Region, Color: color}
	for i, p := range lower.Points {
		if p.Y <= upper.Points[i].Y {
			region.Points = append(region.Points, chart.Point{X: p.X, Y: math.NaN(), Low: p.Y, High: upper.Points[i].Y})
		}
	}
	return region
}

func geometricRegion(l *lab) chart.Figure {
	panel, bound := l.regionPanel("Stable region of K = 1, at n = 50", 50, 1, factorAxis(0, 0.15, false))
	panel.Series = append(panel.Series, bound("recovery bound (exact)", chart.Dashed, 1, func(p predict.Prediction) float64 { return p.RecoveryBound }))
	return chart.Figure{panel}
}

func exponentialRegion(l *lab) chart.Figure {
	panel, _ := l.regionPanel("Stable region of K = ∞, at n = 10", 10, inf, factorAxis(0, 0.8, false))
	panel.Series = append(panel.Series, mark("limit of binary backoff", 1, 5*math.Exp(-5), 0.5))
	return chart.Figure{panel}
}

func asymptoticRegion(l *lab) chart.Figure {
	panel, bound := l.regionPanel("Asymptotic stable region of K = ∞, at n = 10", 10, inf, factorAxis(0, 0.8, false))
	upper := bound("q_{u}*", chart.Solid, 1, func(p predict.Prediction) float64 { return p.Paper.QUStar })
	// S* contains S, which is drawn over it.
	panel.Series = append([]chart.Series{between("the rest of the asymptotic stable region S*", 1, panel.Series[0], upper)}, append(panel.Series, upper)...)
	return chart.Figure{panel}
}

// regionsPanel draws the paper's prediction of a metric against q, for 50 nodes
// at load 0.3, over its stable regions.
func (l *lab) regionsPanel(cutoff int, metric measure.Metric, y chart.Axis) chart.Panel {
	n, p := network(50, 0.3, 0.5, cutoff), l.predict(50, 0.3, 0.5, cutoff)
	panel := chart.Panel{Title: cutoffName(cutoff) + ", n = 50, load 0.3", X: factorAxis(0.01, 0.99, false), Y: y}
	panel.Series = []chart.Series{span("asymptotic stable region S*", 3, p.Paper.QL, p.Paper.QUStar), span("pseudo-stable region", 4, 1-p.Paper.PL, 1-p.Paper.PS)}
	if cutoff == 1 {
		panel.X = factorAxis(1e-3, 0.25, true)
		panel.Series = []chart.Series{span("absolute stable region S", 5, p.Paper.QL, p.Paper.QU), guide("recovery bound", p.RecoveryBound, y.Min, p.RecoveryBound, y.Max)}
	}
	panel.Series = append(panel.Series, l.byPaper("paper", chart.Black, panel.X, n, metric))
	if cutoff == 1 {
		panel.Series = append(panel.Series, l.secondState(factorAxis(p.RecoveryBound, panel.X.Max, true), metric))
	}
	if cutoff == 1 && metric == measure.SuccessProb {
		panel.Series = append(panel.Series, l.byRefined("refined model", 2, panel.X, n, metric))
	}
	return panel
}

// secondState is the network with K = 1 once every queue is busy, where it stays if q is above
// the recovery bound. With K = ∞ that state, p_A, is already the paper's line outside S*.
func (l *lab) secondState(x chart.Axis, metric measure.Metric) chart.Series {
	return curve("second state: every queue busy", chart.Dashed, 1, x, func(q float64) float64 {
		success := l.predict(50, 0.3, q, 1).Paper.PA
		if metric == measure.Throughput {
			return -success * math.Log(success)
		}
		return success
	})
}

var successAxis = chart.Axis{Label: "success probability p", Max: 1}

func geometricSuccessTheory(l *lab) chart.Figure {
	return chart.Figure{l.regionsPanel(1, measure.SuccessProb, successAxis)}
}

func exponentialSuccessTheory(l *lab) chart.Figure {
	panel := l.regionsPanel(inf, measure.SuccessProb, successAxis)
	panel.Footnote = "Inside S* the line is p_{L}. Outside it is p_{A}, which is close to 1 − q."
	return chart.Figure{panel}
}

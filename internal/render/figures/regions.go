package figures

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/internal/render/chart"
)

// stableLoads is the range of loads, in packets per slot, at which the paper's model has a stable point.
var stableLoads = chart.Axis{Min: 1e-4, Max: 1 / math.E}

// qBound picks a bound on q out of a prediction.
type qBound func(predict.Prediction) float64

func lowerBound(p predict.Prediction) float64           { return p.Paper.QL }
func upperBound(p predict.Prediction) float64           { return p.Paper.QU }
func asymptoticUpperBound(p predict.Prediction) float64 { return p.Paper.QUStar }
func recoveryBound(p predict.Prediction) float64        { return p.RecoveryBound }

// boundCurve returns a bound on q against the load. It ignores the network's own load.
func boundCurve(data *source, network fastsim.Network, bound qBound) []chart.Point {
	return sample(stableLoads, func(load float64) float64 {
		network.Load = load
		return bound(data.predictBounds(network))
	})
}

// stableRegionPanel shows q_l and q_u against the load, and shades the absolute stable region between them. It
// ignores the network's own load.
func stableRegionPanel(data *source, title string, network fastsim.Network, y chart.Axis) chart.Panel {
	lower := boundCurve(data, network, lowerBound)
	upper := boundCurve(data, network, upperBound)
	largestStableLoad := data.predictBounds(network).Paper.MaxStableThroughput
	return chart.Panel{
		Title: title,
		X:     chart.Axis{Label: "load (packets per slot), up to 1/e", Max: stableLoads.Max},
		Y:     y,
		Series: []chart.Series{
			solid("q_{l}", green, lower),
			solid("q_{u}", blue, upper),
			regionBetween("absolute stable region S", blue, lower, upper),
			guide("maximum stable throughput", vertical(largestStableLoad, y)...),
		},
	}
}

// geometricRegion builds Fig. 7: the stable region of K = 1. It adds the exact recovery bound.
func geometricRegion(data *source) chart.Figure {
	network := largeNetwork(geometric)
	panel := stableRegionPanel(data, "Stable region of K = 1, at n = 50", network, linearQAxis(0, 0.15))
	recovery := dashed("recovery bound (exact)", vermilion, boundCurve(data, network, recoveryBound))
	panel.Series = append(panel.Series, recovery)
	return chart.Figure{panel}
}

// exponentialRegion builds Fig. 8: the stable region of K = ∞.
func exponentialRegion(data *source) chart.Figure {
	network := smallNetwork(exponential)
	panel := stableRegionPanel(data, "Stable region of K = ∞, at n = 10", network, linearQAxis(0, 0.8))

	// Binary backoff has q = 1/2. The upper bound q_u falls to that value at the load n·q·exp(−n·q).
	const binaryQ = 0.5
	attemptRate := float64(network.Nodes) * binaryQ
	limit := chart.At(attemptRate*math.Exp(-attemptRate), binaryQ)
	panel.Series = append(panel.Series, markers("limit of binary backoff", vermilion, limit))
	return chart.Figure{panel}
}

// asymptoticRegion builds Fig. 9: the asymptotic stable region S* of K = ∞, which contains the stable region S.
func asymptoticRegion(data *source) chart.Figure {
	network := smallNetwork(exponential)
	panel := stableRegionPanel(data, "Asymptotic stable region of K = ∞, at n = 10", network, linearQAxis(0, 0.8))
	lower := boundCurve(data, network, lowerBound)
	upper := boundCurve(data, network, asymptoticUpperBound)

	// S* goes first, so that S is drawn over it.
	asymptotic := regionBetween("the rest of the asymptotic stable region S*", vermilion, lower, upper)
	panel.Series = slices.Insert(panel.Series, 0, asymptotic)
	panel.Series = append(panel.Series, solid("q_{u}*", vermilion, upper))
	return chart.Figure{panel}
}

package studyplot

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/render/chart"
)

const (
	// hidingRatio is the ratio of the greatest loss to the least, from which the least would pass for no loss
	// on a linear axis.
	hidingRatio = 15
	// leastStretchedLoss is the smallest loss that gets a decade of its own.
	leastStretchedLoss = 1e-6
)

// stretchFor decides whether the axis of a metric is stretched near the end at which nothing is lost. It is, if
// the metric is a share of packets lost or kept, and a linear axis would hide one of the losses. Unlike a
// logarithmic axis, a stretched one can still show a loss of 0. The zero Stretch is a linear axis.
func stretchFor(metric measure.Metric, values []float64) chart.Stretch {
	own := metric.WithoutClass()
	if own == measure.LossFraction {
		losses := filter(values, func(loss float64) bool { return loss > 0 })
		if hidesLeast(losses) {
			least := max(slices.Min(losses), leastStretchedLoss)
			return chart.Stretch{Knee: math.Pow10(int(math.Floor(math.Log10(least))))}
		}
	}
	isShareKept := own == measure.DeliveredFraction || own == measure.OnTimeFraction
	if isShareKept && hidesLeast(shortfalls(values)) {
		return chart.Stretch{Knee: finding.NotableLoss, FromOne: true}
	}
	return chart.Stretch{}
}

// shortfalls returns how far each share is below 1. It leaves out a shortfall that would round to nothing
// beside a notable loss, since the third decimal of a share that is kept is too fine to matter.
func shortfalls(shares []float64) []float64 {
	var losses []float64
	for _, share := range shares {
		if loss := 1 - share; loss >= finding.NotableLoss/2 {
			losses = append(losses, loss)
		}
	}
	return losses
}

// hidesLeast reports whether a linear axis would hide the least of some positive losses.
func hidesLeast(losses []float64) bool {
	return len(losses) > 0 && hidingRatio*slices.Min(losses) <= slices.Max(losses)
}

// stretchedCuts returns the values at which the colour changes, in a map of a metric whose axis is stretched.
func stretchedCuts(stretch chart.Stretch) []float64 {
	if stretch.FromOne {
		return []float64{0.5, 0.8, 0.9, 0.95, 0.99, 0.999}
	}
	return []float64{0.001, 0.01, 0.05, 0.1, 0.2, 0.5}
}

// stretchNote returns the footnote's sentence on the first of the axes that is stretched, if any is.
func stretchNote(axes ...axis) string {
	for _, candidate := range axes {
		switch {
		case candidate.Stretch.FromOne:
			return "The scale is stretched near 1, to show small losses. "
		case candidate.Stretch.Knee > 0:
			return "The scale is stretched near 0, to show small losses. "
		}
	}
	return ""
}

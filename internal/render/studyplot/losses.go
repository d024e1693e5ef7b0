package studyplot

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/render/chart"
)

const (
	// A loss that is dwarfed times less than the greatest would pass for none on a linear axis.
	dwarfed = 15
	// A loss below leastStretched gets no decade of its own.
	leastStretched = 1e-6
)

// stretchOf returns the scale for some values of a metric, if it counts packets lost or kept and a linear one would hide a loss.
func stretchOf(metric measure.Metric, values []float64) chart.Stretch {
	kept := metric.Own() == measure.DeliveredFraction || metric.Own() == measure.OnTimeFraction
	if !kept && metric.Own() != measure.LossFraction {
		return chart.Stretch{}
	}
	losses := slices.Clone(values)
	for i, value := range values {
		if kept {
			losses[i] = 1 - value
		}
	}
	// Of a share that is kept, the third decimal is too fine to matter.
	if losses = slices.DeleteFunc(losses, func(loss float64) bool { return !(loss > 0) || kept && loss < finding.NotableLoss/2 }); len(losses) == 0 {
		return chart.Stretch{}
	}
	switch least := slices.Min(losses); {
	case dwarfed*least > slices.Max(losses):
		return chart.Stretch{}
	case kept:
		return chart.Stretch{Knee: finding.NotableLoss, FromOne: true}
	default:
		return chart.Stretch{Knee: math.Pow10(int(math.Floor(math.Log10(max(least, leastStretched)))))}
	}
}

// stretchedCuts part the colours of a map whose axis would be stretched.
func stretchedCuts(s chart.Stretch) []float64 {
	if s.FromOne {
		return []float64{0.5, 0.8, 0.9, 0.95, 0.99, 0.999}
	}
	return []float64{0.001, 0.01, 0.05, 0.1, 0.2, 0.5}
}

// stretchNote tells the reader of a scale that is neither linear nor logarithmic.
func stretchNote(axes ...axis) string {
	for _, a := range axes {
		switch {
		case a.Stretch.FromOne:
			return "The scale is stretched near 1, to show small losses. "
		case a.Stretch.Knee > 0:
			return "The scale is stretched near 0, to show small losses. "
		}
	}
	return ""
}

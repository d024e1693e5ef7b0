package diagnose

import (
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/regime"
)

// SetApartCollapses divides the replications of a run as [regime.SetApart] does. It keeps them all
// if the run has too few windows to show how each ended, or is saturated and so has no backlog.
func SetApartCollapses(config fastsim.Config, counts []fastsim.Counts) (kept, collapsed []fastsim.Counts) {
	network := model.Of(config)
	if config.Windows < minWindows || network.IsSaturated() {
		return counts, nil
	}
	return regime.SetApart(network, counts)
}

// EndedMetrics are the metrics that describe a collapse. They leave out the backlog and the delay,
// which may have no limit.
var EndedMetrics = []measure.Metric{
	measure.SuccessProb, measure.AttemptRate, measure.Throughput, measure.BusyFraction, measure.LossFraction,
}

// MeansAtCollapse returns the means of the [EndedMetrics], without intervals, given the joined last windows
// of the replications that collapsed.
func MeansAtCollapse(network model.Model, lastWindows fastsim.Tally) measure.Set {
	means := measure.Set{}
	for _, metric := range EndedMetrics {
		definition := metric.Definition()
		ratio := definition.Row(lastWindows, network)
		means[metric] = definition.Bounded(infer.Estimate{Mean: ratio[0] / ratio[1], StdErr: math.NaN()}, network)
	}
	return means
}

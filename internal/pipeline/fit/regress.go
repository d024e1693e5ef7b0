package fit

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

const (
	// fewestReplications are needed for the jackknife of a regression.
	fewestReplications = 4
	// rowsPerCoefficient is how many windows a regression needs, in all, for each slope and for its intercept.
	rowsPerCoefficient = 4
	// FewestCollisions is how many failed attempts a window needs on average for any regression.
	// The shares of lost and of late packets are fitted only if a window has as many of those.
	FewestCollisions = 20
)

// Fits holds the regressions of one run. Their responses are the numerator and the denominator of
// each fitted metric in turn.
type Fits struct {
	fromAnyStart  *infer.Fit // on the control variates whose mean is always zero
	inSteadyState *infer.Fit // on the changes of state too; nil unless the run is steady

	rareLosses bool // too few packets were lost to fit their share
	rareMisses bool // too few were lost or late to fit the share that is on time
}

// Regress regresses a run's counts on its control variates, over the windows from a given one on.
// If the run is too small for that, it returns the code of a warning that says why.
func Regress(config fastsim.Config, counts []fastsim.Counts, firstWindow int, steady bool) (Fits, finding.Code) {
	network := model.Of(config)
	total := measure.Total(counts)
	windows := config.Windows - firstWindow
	hasRowsFor := func(slopes int) bool { return len(counts)*windows >= rowsPerCoefficient*(1+slopes) }
	fewestFailures := int64(FewestCollisions * len(counts) * config.Windows)

	columns := usableColumns(counts, firstWindow)
	controls := columns.unweighted
	if len(controls) > 0 && hasRowsFor(len(controls)+len(columns.weighted)+len(columns.stateChanges)) {
		controls = append(controls, columns.weighted...)
	}
	switch {
	case len(counts) < fewestReplications || !hasRowsFor(len(controls)+len(columns.stateChanges)):
		return Fits{}, finding.FewReplicationsToFit
	case len(controls) == 0:
		return Fits{}, finding.FewEventsToFit
	case network.CanFail() && total.Attempts-float64(total.Successes) < float64(fewestFailures):
		return Fits{}, finding.FewCollisionsToFit
	}

	responses := responseColumns(counts, network, firstWindow, steady)
	fits := Fits{
		fromAnyStart: infer.NewFit(controls, responses, windows),
		rareLosses:   total.Losses < fewestFailures,
		rareMisses:   total.Losses+total.Late < fewestFailures,
	}
	if steady {
		fits.inSteadyState = infer.NewFit(slices.Concat(controls, columns.stateChanges), responses, windows)
	}
	return fits, ""
}

// fitted lists the metrics of the networks that have control variates, which a cell does not.
var fitted = slices.DeleteFunc(slices.Clone(measure.Steady), func(d measure.Definition) bool { return d.OfCell })

// responseColumns returns two columns for each fitted metric. Those of a metric that is no ratio are zero.
func responseColumns(counts []fastsim.Counts, network model.Model, firstWindow int, steady bool) [][]float64 {
	columns := make([][]float64, 2*len(fitted))
	for _, replication := range counts {
		for _, window := range replication.Windows[firstWindow:] {
			if steady && KeepsAllPackets(network) {
				// By Little's law the two have the same mean, and the control variates explain more of this one.
				window.DelaySum = window.PacketSlots
			}
			for metric, d := range fitted {
				row := []float64{0, 0}
				if d.Ratio != nil {
					row = d.Row(window, network)
				}
				above, below := columnsOf(metric)
				columns[above] = append(columns[above], row[0])
				columns[below] = append(columns[below], row[1])
			}
		}
	}
	return columns
}

// columnsOf returns the responses that hold the metric with some index in fitted.
func columnsOf(index int) (above, below int) { return 2 * index, 2*index + 1 }

// Variances returns the variance in one window of each fitted ratio that a run's state is judged by,
// as a share of the ratio's square. The windows must be independent in batches of the given size.
// A size of 0 means that only whole replications are independent, and takes the jackknife's variance.
func (f Fits) Variances(batchWindows int) map[measure.Metric]float64 {
	variances := map[measure.Metric]float64{}
	for index, d := range fitted {
		if f.covers(d) && d.DecidesState() {
			above, below := columnsOf(index)
			variances[d.Metric] = f.fitFor(d.Metric).RowVariance(above, below, batchWindows)
		}
	}
	return variances
}

// Coefficients returns how many coefficients the regression of the backlog has, with its intercept.
func (f Fits) Coefficients() int { return f.fitFor(measure.MeanBacklog).Rank() }

// covers reports whether a metric has a controlled estimate.
func (f Fits) covers(d measure.Definition) bool {
	switch d.Metric {
	case measure.LossFraction:
		return !f.rareLosses
	case measure.OnTimeFraction:
		return !f.rareMisses
	}
	return d.Ratio != nil
}

// fitFor returns the regression that a metric is estimated from. Throughput and losses are there
// to show a backlog that grows, and the changes of state would take that very growth out.
func (f Fits) fitFor(metric measure.Metric) *infer.Fit {
	if metric == measure.Throughput || metric == measure.LossFraction || f.inSteadyState == nil {
		return f.fromAnyStart
	}
	return f.inSteadyState
}

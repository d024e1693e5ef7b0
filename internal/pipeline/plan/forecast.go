package plan

import (
	"maps"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

const (
	// memoryFillings is the filling times after which the residuals of a regression count as independent.
	memoryFillings = 4
	// fewestResidualBatches are cut from each replication, even if they are then not independent.
	fewestResidualBatches = 4
)

// variances holds each metric's asymptotic variance under one estimator. That is the variance of the
// estimate, as a share of the metric's square, times the slots of all replications together.
type variances struct {
	ofMetric map[measure.Metric]float64
	freedom  float64 // the degrees of freedom with which they were measured
	// These describe the regression whose residuals gave the variances. They are zero for any other variances.
	coefficients int
	windowSlots  float64
}

// forecast is what a pilot that settled says of any run of its network.
type forecast struct {
	network         model.Model
	steady          fastsim.Tally // the counts of the pilot, after its transient
	cost            cost.Rate
	fillingSlots    float64            // the time in which the backlog comes a factor of e nearer to its mean
	sinking         []diagnose.Sinking // of each class, or nil if the warm-up is not to wait for it
	backlogVariance float64
	fails           bool // the network is known to be lossy or unsafe, whatever a longer run would show
	lacksMeanDelay  bool // the mean delay is infinite, or may be

	warmup             int64   // the fewest slots of a sound warm-up
	warmupForAge       float64 // the same for the age of information; zero if the run does not measure it
	shortestRun        float64 // the fewest slots of a controlled run; a plain run has twice as many
	fewestReplications int

	// These are known only of a large network.
	lagSlots float64 // the filling time that its backlog showed, which may be less than fillingSlots
	halvings int     // the most that a head start may have; zero if there can be none

	plain      variances
	controlled variances // has no metrics if control variates are of no use
	// ofOffsets is, with timers, the relative variance of one replication that no length lowers.
	ofOffsets      map[measure.Metric]float64
	offsetsFreedom float64 // the degrees of freedom with which ofOffsets was measured
	// mayControl means that nothing known of the network rules control variates out.
	mayControl bool
	// triedControls means that they were tried on a run that was long enough for a regression.
	triedControls bool
}

// newForecast measures plain variances from the batches of a pilot, for the metrics that a summary
// of the pilot finds sound. The caller fills in the lengths.
func newForecast(summary finding.Summary, batches []fastsim.Counts) forecast {
	network := summary.Model()
	steady := measure.Total(batches)
	var backlogs []float64
	for _, batch := range batches {
		for _, window := range batch.Windows {
			backlogs = append(backlogs, float64(window.Backlog))
		}
	}
	f := forecast{
		network:            network,
		steady:             steady,
		cost:               cost.Of(network).RateOf(steady),
		backlogVariance:    stat.Variance(backlogs, nil),
		fails:              isPlainlyLossy(summary),
		lacksMeanDelay:     summary.Signs.Unbounded || summary.Signs.MayBeUnbounded,
		warmupForAge:       slotsToSettleAge(summary),
		fewestReplications: diagnose.FewReplications,
		plain:              variances{ofMetric: map[measure.Metric]float64{}},
	}
	for _, d := range metricsToAwait(summary) {
		f.plain.ofMetric[d.Metric] = 0
	}
	f.measurePlain(batches)
	return f
}

// slotsToSettleAge returns the warm-up after which the nodes' ages have forgotten that they began at 0, by the summary
// of a pilot. If the pilot was too short for the ages, the time between a node's deliveries stands in for their mean.
func slotsToSettleAge(summary finding.Summary) (slots float64) {
	const meanAges = 8 // An exponential time lasts so long once in 3,000.
	for _, class := range summary.EachClass() {
		age, isMeasured := class.Metrics[measure.MeanAge]
		throughput := class.Metrics[measure.Throughput].Mean
		if !isMeasured || !(throughput > 0) {
			continue
		}
		if age.Drifts {
			age.Mean = float64(class.Model().Nodes) / throughput
		}
		slots = max(slots, meanAges*age.Mean)
	}
	return slots
}

// metricsToAwait lists the ratios that decide a run's length, and that a pilot could measure reliably.
func metricsToAwait(summary finding.Summary) []measure.Definition {
	var awaited []measure.Definition
	for _, d := range measure.WithClasses(measure.Steady, summary.Model().ClassNames()...) {
		interval := summary.Metrics[d.Metric]
		isSound := interval.Mean > 0 && !interval.Unreliable && !deliversNextToNothing(summary, d.Metric)
		if d.CanBeAwaited() && isSound {
			awaited = append(awaited, d)
		}
	}
	return awaited
}

// measurePlain measures the plain variances afresh, by the method of batch means.
func (f *forecast) measurePlain(batches []fastsim.Counts) {
	slots := float64(measure.Total(batches).Slots)
	f.plain.freedom = float64(len(batches) - 1)
	for metric := range f.plain.ofMetric {
		f.plain.ofMetric[metric] = f.relativeVariance(metric, batches) * slots
	}
}

// relativeVariance returns the variance of a metric's estimate from some batches, as a share of its square.
func (f *forecast) relativeVariance(metric measure.Metric, batches []fastsim.Counts) float64 {
	pooled := metric.Definition().Pool(batches, f.network)
	return pooled.StdErr * pooled.StdErr / (pooled.Mean * pooled.Mean)
}

// measureControlled measures the controlled variances afresh, by a regression on a pilot's windows
// from a given one on. The residuals are summed in batches of some windows; see fit.Fits.Variances.
// If there can be no regression, control variates are taken to be of no use.
func (f *forecast) measureControlled(run sample, firstWindow, batchWindows int) {
	f.controlled = variances{}
	if !fit.HasControls(run.counts) {
		return
	}
	fits, whyNot := fit.Regress(run.config, run.counts, firstWindow, true)
	if whyNot != "" {
		return
	}
	ofMetric := maps.Clone(f.plain.ofMetric)
	for metric, ofWindow := range fits.Variances(batchWindows) {
		if ofMetric[metric] > 0 {
			ofMetric[metric] = ofWindow * float64(run.config.Slots) / float64(run.config.Windows)
		}
	}
	if fit.KeepsAllPackets(f.network) {
		delete(ofMetric, measure.Throughput) // Its error follows from backlogVariance instead.
	}
	// A backlog that never varies, as in a jam of full buffers, leaves nothing to control.
	backlogVaries := ofMetric[measure.MeanBacklog] > 0
	if !backlogVaries {
		return
	}

	f.controlled = variances{ofMetric: ofMetric, freedom: float64(len(run.counts) - 1)}
	if batchWindows > 0 {
		// Sums of residuals are not normal, so each batch counts for half a degree of freedom.
		batches := len(run.counts) * (run.config.Windows - firstWindow) / batchWindows
		f.controlled.freedom = float64(batches) / 2
		f.controlled.coefficients = fits.Coefficients()
		f.controlled.windowSlots = float64(run.config.Slots) / float64(run.config.Windows)
	}
}

// canControl reports whether a regression has shown what control variates would gain.
func (f *forecast) canControl() bool { return f.controlled.ofMetric != nil }

// residualBatch returns over how many of a pilot's windows the residuals are related: those in
// which the network forgets its state.
func (f *forecast) residualBatch(run sample, firstWindow int) int {
	windowSlots := float64(run.config.Slots) / float64(run.config.Windows)
	toForget := math.Ceil(memoryFillings * f.fillingSlots / windowSlots)
	longest := float64(run.config.Windows-firstWindow) / fewestResidualBatches
	return max(1, int(min(toForget, longest)))
}

// work returns the events that a design costs.
func (f *forecast) work(d design) float64 {
	return float64(d.replications) * f.cost.Replication(d.simulatedWarmup(), d.slots, d.controlled)
}

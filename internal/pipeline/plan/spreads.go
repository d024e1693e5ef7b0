package plan

import (
	"maps"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/fit"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// sample is a run with its counts.
type sample struct {
	config fastsim.Config
	counts []fastsim.Counts
}

// batches cuts each replication, from a window on, into some of equal length.
func (s sample) batches(from, each int) (batches []fastsim.Counts) {
	size := (s.config.Windows - from) / each
	for _, c := range s.counts {
		for w := from; w+size <= len(c.Windows); w += size {
			batch := measure.Reshape(c, func(c fastsim.Counts) fastsim.Counts {
				return fastsim.Counts{Tally: measure.Join(c.Windows[w : w+size]), Windows: c.Windows[w : w+size]}
			})
			for _, k := range c.Controls {
				if k.Observed = k.Observed[w : w+size]; k.Expected != nil {
					k.Expected = k.Expected[w : w+size]
				}
				batch.Controls = append(batch.Controls, k)
			}
			batches = append(batches, batch)
		}
	}
	return batches
}

// newForecast has no lengths yet. It waits for the ratios that a summary of the batches finds sound.
func newForecast(s finding.Summary, batches []fastsim.Counts) forecast {
	f := forecast{model: s.Model(), steady: measure.Total(batches), fewestReplications: diagnose.FewReplications, plain: spreads{of: map[measure.Metric]float64{}}}
	for _, d := range steadyMetrics(s) {
		f.plain.of[d.Metric] = 0
	}
	f.measurePlain(batches)
	var backlogs []float64
	for _, batch := range batches {
		for _, window := range batch.Windows {
			backlogs = append(backlogs, float64(window.Backlog))
		}
	}
	f.swing, f.lossy = stat.Variance(backlogs, nil), float64(f.steady.Losses) > plainlyLossy*float64(f.steady.Arrivals)
	return f
}

// plainlyLossy is a share of packets so far above the most that is safe, that a rough figure tells.
const plainlyLossy = 5 * finding.NotableLoss

// steadyMetrics lists the ratios that are worth waiting for.
func steadyMetrics(s finding.Summary) []measure.Definition {
	var steady []measure.Definition
	for _, d := range measure.WithClasses(measure.Steady, s.Model().Names()...) {
		if interval := s.Metrics[d.Metric]; d.Decides() && interval.Mean > 0 && !interval.Unreliable {
			steady = append(steady, d)
		}
	}
	return steady
}

// measurePlain scales the spread of some batch means.
func (f *forecast) measurePlain(batches []fastsim.Counts) {
	f.plain.freedom = float64(len(batches) - 1)
	for metric := range f.plain.of {
		e := metric.Definition().Pool(batches, f.model)
		f.plain.of[metric] = e.StdErr * e.StdErr / (e.Mean * e.Mean) * float64(measure.Total(batches).Slots)
	}
}

// measureControlled fits a sample's windows from a given one on, and sums its residuals in batches
// of some size; see fit.Fits.Variances. If it cannot, controls are taken to be of no use.
func (f *forecast) measureControlled(s sample, from, batch int) {
	f.controlled = spreads{}
	if !fit.HasControls(s.counts) {
		return
	}
	fits, whyNot := fit.Regress(s.config, s.counts, from, true)
	if whyNot != "" {
		return
	}
	of := maps.Clone(f.plain.of)
	for metric, variance := range fits.Variances(batch) {
		if of[metric] > 0 {
			of[metric] = variance * float64(s.config.Slots) / float64(s.config.Windows)
		}
	}
	if fit.KeepsAllPackets(f.model) {
		delete(of, measure.Throughput) // it goes by the swing
	}
	// A backlog that never varies, as in a jam of full buffers, leaves nothing to control.
	if !(of[measure.MeanBacklog] > 0) {
		return
	}
	if f.controlled = (spreads{of, float64(len(s.counts) - 1)}); batch > 0 {
		// Such batches are not normal, so they count half.
		f.controlled.freedom = float64(len(s.counts)*(s.config.Windows-from)/batch) / 2
	}
}

// residualBatch returns the windows over which residuals are related: those in which the network forgets its state.
func (f forecast) residualBatch(s sample, from int) int {
	window := float64(s.config.Slots) / float64(s.config.Windows)
	return max(1, int(min(math.Ceil(4*f.filling/window), float64(s.config.Windows-from)/4)))
}

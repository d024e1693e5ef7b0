package fit

import (
	"maps"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// The control variates remove the bias of starting empty as they remove noise, though not all of it.
// A controlled mean can bear a bias of so many standard errors of the plain mean, or of its own.
const (
	bearablePlainErrors      = 2
	bearableControlledErrors = 10
)

// ControlsApply reports whether a network's controlled intervals are known to cover. With an infinite
// cutoff, the noise that is left is heavy-tailed. The engines have no control variates for classes,
// for periodic traffic, for time without slots, or for nodes that are not plain.
func ControlsApply(network model.Model) bool {
	hasControls := network.Classes == nil && network.Access == model.Slotted && network.HasMemorylessTraffic()
	return hasControls && network.HasPlainNodes() && network.DeepestPhase() != model.Infinite
}

// TooHeavy reports whether tails are so heavy, or events so few, that they would defeat a regression.
func TooHeavy(metrics measure.Set) bool {
	return metrics[measure.BusyFraction].Unreliable || metrics[measure.MeanDelay].Unreliable
}

// KeepsAllPackets reports whether every packet that arrives is delivered in the end.
func KeepsAllPackets(network model.Model) bool { return !network.CanLose() && !network.IsSaturated() }

// IsByBalance reports whether a summary's metric is a throughput that was estimated from the load.
func IsByBalance(summary finding.Summary, metric measure.Metric) bool {
	return metric == measure.Throughput && summary.Estimator == finding.Controlled && KeepsAllPackets(summary.Model())
}

// Control replaces a summary's plain intervals with controlled ones, if those can be trusted.
// If only the size of the run or of its warm-up forbids that, it adds a warning that says so.
//
// The summary's state must have been judged already, on the plain counts. Unfilled is the share by
// which the mean backlog falls short for having started empty.
func Control(summary *finding.Summary, counts []fastsim.Counts, unfilled float64) {
	if !mayControl(*summary, counts) {
		return
	}
	fits, whyNot := Regress(summary.Config, counts, 0, summary.IsSteady())
	if whyNot != "" {
		summary.Warn(whyNot)
		return
	}
	controlled := fits.narrow(*summary, counts)

	backlog := controlled[measure.MeanBacklog]
	plainError := summary.Metrics[measure.MeanBacklog].StdErr
	bearableBias := max(bearablePlainErrors*plainError, bearableControlledErrors*backlog.StdErr)
	if summary.IsSteady() && unfilled*backlog.Mean > bearableBias {
		summary.Warn(finding.ShortWarmupToFit)
		return
	}
	summary.Metrics = controlled
	summary.Estimator = finding.Controlled
}

func mayControl(summary finding.Summary, counts []fastsim.Counts) bool {
	collected := summary.Config.Observe.Controls && ControlsApply(summary.Model()) && HasControls(counts)
	// A run that drifts has no one mean to estimate.
	sawNoDrift := summary.IsSteady() || summary.State() == finding.Unjudged
	return collected && sawNoDrift && !TooHeavy(summary.Metrics)
}

// narrow returns a summary's metrics, with a controlled interval for each that varies and was fitted.
func (f Fits) narrow(summary finding.Summary, counts []fastsim.Counts) measure.Set {
	network := summary.Model()
	controlled := maps.Clone(summary.Metrics)
	for metric, d := range fitted {
		varies := summary.Metrics[d.Metric].StdErr > 0
		if !varies || !f.covers(d) {
			continue
		}
		if d.Metric == measure.Throughput && KeepsAllPackets(network) && summary.Config.Windows > 1 {
			controlled[d.Metric] = d.Bounded(throughputByBalance(summary.Config, counts), network)
		} else {
			controlled[d.Metric] = d.Bounded(f.fitFor(d.Metric).Ratio(columnsOf(metric)), network)
		}
	}
	return controlled
}

// throughputByBalance estimates the throughput of a network that loses nothing, as its load less
// the growth of its backlog. That takes the arrivals as the one control variate, with a slope of 1,
// and so needs no regression.
//
// The growth is taken between the mean backlogs of two windows, since one slot's backlog, which is
// mostly 0 or 1, is too coarse. The first window lies a quarter into the run, because what is left
// of the filling from empty biases a growth more than it biases any mean.
func throughputByBalance(config fastsim.Config, counts []fastsim.Counts) infer.Estimate {
	rates := make([]float64, len(counts))
	for i, replication := range counts {
		late := replication.Windows[config.Windows/4:]
		first, last := late[0], late[len(late)-1]
		growth := last.PacketSlots/float64(last.Slots) - first.PacketSlots/float64(first.Slots)
		slotsBetweenMiddles := float64(measure.Join(late).Slots) - float64(first.Slots+last.Slots)/2
		rates[i] = config.Load - growth/slotsBetweenMiddles
	}
	return infer.Mean(rates)
}

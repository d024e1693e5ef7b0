package fit

import (
	"maps"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

const (
	// A fit needs this many replications, and this many windows in all for each control.
	fewestControlled = 4
	rowsPerControl   = 4
	// A count that sees fewer events than this in a window is too skewed to fit.
	fewestPerWindow = 5
	// FewestCollisions is the failed attempts that a window needs for any fit, and the losses for theirs.
	FewestCollisions = 20
	// A weighted control needs fewestWeighted attempts in each window, from its group of phases.
	fewestWeighted = 20
	// The controls remove the bias of starting empty as they do noise. So a controlled mean can bear
	// mostUnfilled standard errors of the plain one, or mostUnfilledOwn of its own.
	mostUnfilled, mostUnfilledOwn = 2, 10
)

// Applies reports whether a network's controlled intervals are known to cover.
// With an infinite cutoff, the noise that is left is heavy-tailed. Classes and timers have no controls, nor has time without slots.
func Applies(m model.Model) bool {
	return m.DeepestPhase() != model.Infinite && m.Classes == nil && m.Access == model.Slotted && m.Traffic.Arrivals != model.Periodic
}

// Fits holds a run's regressions. Their counts are the two of each definition in turn.
type Fits struct {
	always *infer.Fit // on the controls that have mean zero from any start
	steady *infer.Fit // on the changes of state too, if the run is steady

	rareLosses, rareMisses bool
}

func (f Fits) fitted(d measure.Definition) bool {
	return d.Ratio != nil && (d.Metric != measure.LossFraction || !f.rareLosses) && (d.Metric != measure.OnTimeFraction || !f.rareMisses)
}

// Variances returns that of each fitted ratio in a window, as a share of its square. Windows
// must be independent in batches of some size. With 0 for that, it goes by the jackknife.
func (f Fits) Variances(batch int) map[measure.Metric]float64 {
	variances := map[measure.Metric]float64{}
	for i, d := range measure.Steady {
		if f.fitted(d) && d.Decides() {
			variances[d.Metric] = f.of(d.Metric).RowVariance(2*i, 2*i+1, batch)
		}
	}
	return variances
}

// of returns the fit for a metric. Changes of state would hide the very growth that
// throughput and losses are there to show.
func (f Fits) of(metric measure.Metric) *infer.Fit {
	if metric == measure.Throughput || metric == measure.LossFraction || f.steady == nil {
		return f.always
	}
	return f.steady
}

// Regress regresses on the windows from a given one on. It returns a reason if
// the run is too small for that.
func Regress(config fastsim.Config, counts []fastsim.Counts, from int, steady bool) (f Fits, whyNot finding.Code) {
	m, total, windows := model.Of(config), measure.Total(counts), config.Windows-from
	f.rareLosses = total.Losses < int64(FewestCollisions*len(counts)*config.Windows)
	f.rareMisses = total.Losses+total.Late < int64(FewestCollisions*len(counts)*config.Windows)
	var always, weighted, changes [][]float64
	for i, control := range counts[0].Controls {
		switch column := controlColumn(counts, i, from); {
		case column == nil:
		case control.Kind == fastsim.StateChange:
			changes = append(changes, column)
		case control.Kind == fastsim.Weighted:
			weighted = append(weighted, column)
		default:
			always = append(always, column)
		}
	}
	if len(counts)*windows >= rowsPerControl*(1+len(always)+len(weighted)+len(changes)) && len(always) > 0 {
		always = append(always, weighted...)
	}
	switch {
	case len(counts) < fewestControlled, len(counts)*windows < rowsPerControl*(1+len(always)+len(changes)):
		return f, finding.FewReplicationsToFit
	case len(always) == 0:
		return f, finding.FewEventsToFit
	case m.CanFail() && total.Attempts-float64(total.Successes) < FewestCollisions*float64(len(counts)*config.Windows):
		return f, finding.FewCollisionsToFit
	}

	columns := make([][]float64, 2*len(measure.Steady))
	for _, c := range counts {
		for _, window := range c.Windows[from:] {
			if steady && KeepsAllPackets(m) {
				window.DelaySum = window.PacketSlots // the same mean, by Little's law, and less noise
			}
			for i, d := range measure.Steady {
				row := []float64{0, 0}
				if d.Ratio != nil {
					row = d.Row(window, m)
				}
				columns[2*i], columns[2*i+1] = append(columns[2*i], row[0]), append(columns[2*i+1], row[1])
			}
		}
	}
	if f.always = infer.NewFit(always, columns, windows); steady {
		f.steady = infer.NewFit(slices.Concat(always, changes), columns, windows)
	}
	return f, ""
}

// KeepsAllPackets reports whether every packet that comes is delivered in the end.
func KeepsAllPackets(m model.Model) bool { return !m.CanLose() && !m.IsSaturated() }

// IsByBalance reports whether a summary's metric is a throughput that was estimated from the load.
func IsByBalance(s finding.Summary, metric measure.Metric) bool {
	return metric == measure.Throughput && s.Estimator == finding.Controlled && KeepsAllPackets(s.Model())
}

// throughputByBalance needs no fit. Its one control is the arrivals, with a slope of 1,
// which leaves the load less the growth of the backlog. That is taken between the means
// of two windows: one slot's backlog, mostly 0 or 1, is too coarse. The first lies a quarter into
// the run, as what is left of the filling biases a growth more than it does any mean.
func throughputByBalance(config fastsim.Config, counts []fastsim.Counts) infer.Estimate {
	rates := make([]float64, len(counts))
	for i, c := range counts {
		late := c.Windows[config.Windows/4:]
		first, last := late[0], late[len(late)-1]
		growth := last.PacketSlots/float64(last.Slots) - first.PacketSlots/float64(first.Slots)
		rates[i] = config.Load - growth/(float64(measure.Join(late).Slots)-float64(first.Slots+last.Slots)/2)
	}
	return infer.Mean(rates)
}

// TooHeavy reports tails so heavy, or events so few, that they would defeat a regression.
func TooHeavy(metrics measure.Set) bool {
	return metrics[measure.BusyFraction].Unreliable || metrics[measure.MeanDelay].Unreliable
}

// Control narrows the intervals of a run that has controls. Its state has been judged by
// then, on the plain counts, and so has the share by which its backlog is unfilled.
func Control(s *finding.Summary, counts []fastsim.Counts, unfilled float64) {
	config, m := s.Config, s.Model()
	// A run that drifts has no one mean to estimate.
	if !config.Observe.Controls || !Applies(m) || !HasControls(counts) || !s.Steady() && s.State() != finding.Unjudged || TooHeavy(s.Metrics) {
		return
	}
	f, whyNot := Regress(config, counts, 0, s.Steady())
	if whyNot != "" {
		s.Warn(whyNot)
		return
	}
	controlled := maps.Clone(s.Metrics)
	for i, d := range measure.Steady {
		switch {
		case !f.fitted(d), !(s.Metrics[d.Metric].StdErr > 0):
		case d.Metric == measure.Throughput && KeepsAllPackets(m) && config.Windows > 1:
			controlled[d.Metric] = d.Bounded(throughputByBalance(config, counts), m)
		default:
			controlled[d.Metric] = d.Bounded(f.of(d.Metric).Ratio(2*i, 2*i+1), m)
		}
	}
	plain, backlog := s.Metrics[measure.MeanBacklog], controlled[measure.MeanBacklog]
	if s.Steady() && unfilled*backlog.Mean > max(mostUnfilled*plain.StdErr, mostUnfilledOwn*backlog.StdErr) {
		s.Warn(finding.ShortWarmupToFit)
		return
	}
	s.Metrics, s.Estimator = controlled, finding.Controlled
}

package estimate

import (
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/predict"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
)

// Estimator is a way to get from counts to means.
type Estimator string

// The estimators.
const (
	// Controlled takes out the noise that fastsim's controls explain, which is most of it.
	Controlled Estimator = "controlled"
	// Plain pools the counts as they are.
	Plain Estimator = "plain"
)

func (e Estimator) validate() error {
	if e != "" && e != Controlled && e != Plain {
		return input.Refuse("estimator", string(e), "not a known estimator")
	}
	return nil
}

const (
	// A fit needs this many replications, and this many windows in all for each control.
	fewestControlled = 4
	rowsPerControl   = 4
	// A count that sees fewer events than this in a window is too skewed to fit.
	fewestPerWindow = 5
	// A window needs this many collided attempts for any fit, and losses for theirs.
	fewestCollisions = 20
	// mostUnfilledErrors is the bias of a plain mean, from starting empty, that a
	// controlled one can bear, in its standard errors. The controls remove most of it.
	mostUnfilledErrors = 10
)

// controlsApply reports whether a network's controlled intervals are known to cover.
// With an infinite cutoff, the noise that is left is heavy-tailed.
func controlsApply(n fastsim.Network) bool { return predict.DeepestPhase(n) != fastsim.Infinite }

// controlledWindows returns as many windows as 16 replications need for a good fit.
func controlledWindows(n fastsim.Network) int {
	phases := min(predict.DeepestPhase(n), 8) + 1
	if n.MaxAttempts > 0 {
		phases = min(n.MaxAttempts, 9)
	}
	return reportedWindows * phases
}

// coarsen merges the many windows of a controlled run into fewer, so that its state
// is judged as a plain run's is.
func coarsen(config fastsim.Config, counts []fastsim.Counts, windows int) (fastsim.Config, []fastsim.Counts) {
	if !config.Observe.Controls || config.Windows <= windows {
		return config, counts
	}
	counts = slices.Clone(counts)
	for i, c := range counts {
		counts[i].Windows = make([]fastsim.Tally, windows)
		for w := range windows {
			counts[i].Windows[w] = join(c.Windows[w*config.Windows/windows : (w+1)*config.Windows/windows])
		}
	}
	config.Windows = windows
	return config, counts
}

// fits holds a run's regressions. Their counts are the two of each definition in turn.
type fits struct {
	always *infer.Fit // on the controls that have mean zero from any start
	steady *infer.Fit // on the changes of state too, if the run is steady
}

// of returns the fit for a metric. Changes of state would hide the very growth that
// throughput and losses are there to show.
func (f fits) of(metric Metric) *infer.Fit {
	if metric == Throughput || metric == LossFraction || f.steady == nil {
		return f.always
	}
	return f.steady
}

// fitControls regresses on the windows from a given one on. It returns a reason if
// the run is too small for that.
func fitControls(config fastsim.Config, counts []fastsim.Counts, from int, steady bool) (f fits, whyNot string) {
	total, windows := join(totalsOf(counts)), config.Windows-from
	var always, changes [][]float64
	for i, control := range counts[0].Controls {
		switch column := controlColumn(counts, i, from); {
		case column == nil:
		case control.Kind == fastsim.StateChange:
			changes = append(changes, column)
		default:
			always = append(always, column)
		}
	}
	switch {
	case len(counts) < fewestControlled, len(counts)*windows < rowsPerControl*(1+len(always)+len(changes)):
		return f, "too few replications"
	case len(always) == 0:
		return f, "too few chance events"
	case config.Nodes > 1 && total.Attempts-float64(total.Successes) < fewestCollisions*float64(len(counts)*config.Windows):
		return f, "too few collisions"
	}

	columns := make([][]float64, 2*len(definitions))
	for _, c := range counts {
		for _, window := range c.Windows[from:] {
			if steady && keepsAllPackets(config) {
				window.DelaySum = window.PacketSlots // the same mean, by Little's law, and less noise
			}
			for i, d := range definitions {
				var above, below float64
				if d.ratio != nil {
					above, below = d.ratio(window, config.Network)
				}
				columns[2*i], columns[2*i+1] = append(columns[2*i], above), append(columns[2*i+1], below)
			}
		}
	}
	if f.always = infer.NewFit(always, columns, windows); steady {
		f.steady = infer.NewFit(slices.Concat(always, changes), columns, windows)
	}
	return f, ""
}

// controlColumn returns a control's value in each window, or nil if it is so seldom
// anything but its usual value that a fit would rest on a few windows.
func controlColumn(counts []fastsim.Counts, index, from int) (column []float64) {
	var events, seen float64
	for _, c := range counts {
		control := c.Controls[index]
		for w, observed := range control.Observed[from:] {
			if observed != 0 {
				seen++
			}
			if events += observed; control.Kind != fastsim.StateChange {
				observed -= control.Expected[from+w]
			}
			column = append(column, observed)
		}
	}
	rows, sparse := float64(len(column)), false
	switch counts[0].Controls[index].Kind {
	case fastsim.EventCount:
		sparse = events < fewestPerWindow*rows
	case fastsim.QueueSum:
		sparse = events < fewestPerWindow*rows || seen < 0.9*rows
	case fastsim.StateChange:
		sparse = seen < rows/16
	}
	// What is left of a certain event is rounding.
	if sparse || floats.Norm(column, 1) < 1e-9*events+1e-2*rows {
		return nil
	}
	return column
}

// hasControls reports whether every replication has the same controls, in every window.
func hasControls(counts []fastsim.Counts) bool {
	return !slices.ContainsFunc(counts, func(c fastsim.Counts) bool {
		return len(c.Controls) == 0 || !slices.EqualFunc(c.Controls, counts[0].Controls, func(a, b fastsim.Control) bool {
			whole := len(a.Observed) == len(c.Windows) && (a.Kind == fastsim.StateChange || len(a.Expected) == len(c.Windows))
			return whole && a.Name == b.Name && a.Group == b.Group && a.Kind == b.Kind
		})
	})
}

func keepsAllPackets(c fastsim.Config) bool {
	return c.Buffer == 0 && c.MaxAttempts == 0 && !c.Start.Saturated
}

// throughputByBalance needs no fit. Its one control is the arrivals, with a slope of 1,
// which leaves the load less the growth of the backlog. That is taken between the means
// of the first and last windows: one slot's backlog, mostly 0 or 1, is too coarse.
func throughputByBalance(config fastsim.Config, counts []fastsim.Counts) infer.Estimate {
	rates := make([]float64, len(counts))
	for i, c := range counts {
		first, last := c.Windows[0], c.Windows[config.Windows-1]
		growth := last.PacketSlots/float64(last.Slots) - first.PacketSlots/float64(first.Slots)
		rates[i] = config.Load - growth/(float64(c.Slots)-float64(first.Slots+last.Slots)/2)
	}
	return infer.Mean(rates)
}

func lossesCanBeFitted(config fastsim.Config, counts []fastsim.Counts) bool {
	return join(totalsOf(counts)).Losses >= int64(fewestCollisions*len(counts)*config.Windows)
}

// tooHeavyToControl reports tails so heavy, or events so few, that they would defeat a regression.
func (s Summary) tooHeavyToControl() bool {
	return s.Metrics[BusyFraction].Unreliable || s.Metrics[MeanDelay].Unreliable
}

// control narrows the intervals of a run that has controls. The state has been judged
// by then, on the plain counts.
func (s *Summary) control(counts []fastsim.Counts) {
	config, total := s.Config, join(totalsOf(counts))
	// A run that drifts has no one mean to estimate.
	if !config.Observe.Controls || !controlsApply(config.Network) || !hasControls(counts) ||
		s.State != Stationary && s.State != Unjudged || s.tooHeavyToControl() {
		return
	}
	f, whyNot := fitControls(config, counts, 0, s.State == Stationary)
	if whyNot != "" {
		s.warn(fmt.Sprintf("These are plain means: there were %s to fit the controls.", whyNot))
		return
	}
	controlled := maps.Clone(s.Metrics)
	for i, d := range definitions {
		plain := s.Metrics[d.metric]
		tooRare := d.metric == LossFraction && !lossesCanBeFitted(config, counts)
		switch {
		case d.ratio == nil, !(plain.StdErr > 0), tooRare:
		case d.metric == Throughput && keepsAllPackets(config) && config.Windows > 1:
			controlled[d.metric] = d.bounded(throughputByBalance(config, counts), config.Network)
		default:
			controlled[d.metric] = d.bounded(f.of(d.metric).Ratio(2*i, 2*i+1), config.Network)
		}
	}
	backlog := controlled[MeanBacklog]
	if s.State == Stationary && unfilled(config, fillingTime(config, total)) > mostUnfilledErrors*backlog.StdErr/backlog.Mean {
		s.warn("These are plain means: the warm-up is too short for the narrower intervals of controlled ones.")
		return
	}
	s.Metrics, s.Estimator = controlled, Controlled
}

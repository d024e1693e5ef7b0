package measure

import (
	"math"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Alpha is the chance that an Interval misses.
const Alpha = 0.05

// Interval converts to and from package estimate's, which documents it.
type Interval struct {
	Mean, StdErr, Low, High float64
	Drifts, Unreliable      bool
}

// Undefined returns the interval of a metric that has no value.
func Undefined() Interval {
	return Interval{Mean: math.NaN(), StdErr: math.NaN(), Low: math.NaN(), High: math.NaN()}
}

// Bounded returns the interval of a quantity from 0 to a ceiling.
func Bounded(e infer.Estimate, ceiling float64) Interval {
	if math.IsNaN(e.Mean) || math.IsInf(e.Mean, 0) {
		return Undefined()
	}
	half := e.HalfWidth(Alpha)
	within := func(value float64) float64 { return min(ceiling, max(0, value)) }
	return Interval{Mean: within(e.Mean), StdErr: e.StdErr, Low: within(e.Mean - half), High: within(e.Mean + half)}
}

// Bounded returns the metric's interval, within its range.
func (d Definition) Bounded(e infer.Estimate, m model.Model) Interval {
	switch {
	case d.Share:
		return Bounded(e, 1)
	case d.Metric == Throughput && m.Access == model.Slotted:
		return Bounded(e, m.Channels()*float64(m.Receiver.Decode))
	}
	return Bounded(e, math.Inf(1))
}

// Plain returns the metric's interval from the counts as they are.
func (d Definition) Plain(counts []fastsim.Counts, m model.Model) Interval {
	switch d, counts, m = d.within(counts, m); {
	case d.Queueing && m.Any(model.Class.IsSaturated):
		return Undefined()
	case d.Percentile > 0:
		return d.PercentileOf(counts, m, Alpha)
	}
	return d.Bounded(d.Pool(counts, m), m)
}

// RelativeHalfWidth is what a precision is compared with.
func (i Interval) RelativeHalfWidth() float64 { return (i.High - i.Low) / 2 / i.Mean }

// Times scales an interval.
func (i Interval) Times(factor float64) Interval {
	i.Mean, i.StdErr, i.Low, i.High = factor*i.Mean, factor*i.StdErr, factor*i.Low, factor*i.High
	return i
}

// Plus returns that of a sum. It covers however the two are correlated, and so is wider than it need be.
func (i Interval) Plus(j Interval) Interval {
	return Interval{i.Mean + j.Mean, i.StdErr + j.StdErr, i.Low + j.Low, i.High + j.High, i.Drifts || j.Drifts, i.Unreliable || j.Unreliable}
}

// Every matches any metric.
func Every(Definition, Interval) bool { return true }

// Set holds the metrics that a run measured.
type Set map[Metric]Interval

// Which lists those whose interval matches, in order.
func (s Set) Which(match func(Definition, Interval) bool) (metrics []Metric) {
	for _, d := range WithClasses(Definitions, s.classes()...) {
		if interval, ok := s[d.Metric]; ok && match(d, interval) {
			metrics = append(metrics, d.Metric)
		}
	}
	return metrics
}

// Drifting lists those that are marked so.
func (s Set) Drifting() []Metric {
	return s.Which(func(_ Definition, i Interval) bool { return i.Drifts })
}

// Unreliable lists those that are marked so.
func (s Set) Unreliable() []Metric {
	return s.Which(func(_ Definition, i Interval) bool { return i.Unreliable })
}

// Widest returns the largest relative half-width among those that match, and whose it is.
func (s Set) Widest(match func(Definition, Interval) bool) (metric Metric, share float64) {
	for _, m := range s.Which(match) {
		if s[m].RelativeHalfWidth() > share {
			metric, share = m, s[m].RelativeHalfWidth()
		}
	}
	return metric, share
}

// MarkDrifting marks those of some metrics that have a value.
func (s Set) MarkDrifting(metrics ...Metric) { s.mark(metrics, true, false) }

// MarkUnreliable marks those of some metrics that have a value.
func (s Set) MarkUnreliable(metrics ...Metric) { s.mark(metrics, false, true) }

func (s Set) mark(metrics []Metric, drifts, unreliable bool) {
	for _, metric := range metrics {
		if i, ok := s[metric]; ok && !math.IsNaN(i.Mean) {
			i.Drifts, i.Unreliable = i.Drifts || drifts, i.Unreliable || unreliable
			s[metric] = i
		}
	}
}

// List writes some metrics' names, with a separator.
func List(metrics []Metric, separator string) string {
	names := make([]string, len(metrics))
	for i, metric := range metrics {
		names[i] = string(metric)
	}
	return strings.Join(names, separator)
}

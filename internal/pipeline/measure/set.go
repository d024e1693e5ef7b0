package measure

import (
	"math"
	"slices"
)

// Set holds the metrics that a run measured.
type Set map[Metric]Interval

// AnyMetric matches any metric.
func AnyMetric(Definition, Interval) bool { return true }

// Which lists the metrics that match, in the order of printing. The classes follow the whole network.
func (s Set) Which(match func(Definition, Interval) bool) []Metric {
	var metrics []Metric
	for _, d := range WithClasses(Definitions, s.classKeys()...) {
		if interval, measured := s[d.Metric]; measured && match(d, interval) {
			metrics = append(metrics, d.Metric)
		}
	}
	return metrics
}

// Drifting lists the metrics that are marked as drifting.
func (s Set) Drifting() []Metric {
	return s.Which(func(_ Definition, i Interval) bool { return i.Drifts })
}

// Unreliable lists the metrics whose intervals are marked as unreliable.
func (s Set) Unreliable() []Metric {
	return s.Which(func(_ Definition, i Interval) bool { return i.Unreliable })
}

// Widest returns the matching metric with the largest relative half-width, and that half-width.
// Both are zero if no matching metric has an interval of any width.
func (s Set) Widest(match func(Definition, Interval) bool) (widest Metric, halfWidth float64) {
	for _, metric := range s.Which(match) {
		if own := s[metric].RelativeHalfWidth(); own > halfWidth {
			widest, halfWidth = metric, own
		}
	}
	return widest, halfWidth
}

// MarkDrifting marks some metrics as drifting. It skips any that has no value.
func (s Set) MarkDrifting(metrics ...Metric) {
	s.mark(metrics, func(i *Interval) { i.Drifts = true })
}

// MarkUnreliable marks the intervals of some metrics as unreliable. It skips any that has no value.
func (s Set) MarkUnreliable(metrics ...Metric) {
	s.mark(metrics, func(i *Interval) { i.Unreliable = true })
}

func (s Set) mark(metrics []Metric, setMark func(*Interval)) {
	for _, metric := range metrics {
		if interval, measured := s[metric]; measured && !math.IsNaN(interval.Mean) {
			setMark(&interval)
			s[metric] = interval
		}
	}
}

// OfClass returns the metrics of one class, without the class in their names. An empty name stands for the
// whole network.
func (s Set) OfClass(class string) Set {
	own := Set{}
	key, _ := Metric("").OfClass(class).Split()
	for metric, interval := range s {
		if owner, name := metric.Split(); owner == key {
			own[name] = interval
		}
	}
	return own
}

// Put adds the metrics of one class to the set. It is the reverse of [Set.OfClass].
func (s Set) Put(class string, own Set) {
	for metric, interval := range own {
		s[metric.OfClass(class)] = interval
	}
}

// classKeys lists the classes that the set has metrics of, in alphabetical order.
func (s Set) classKeys() []string {
	var keys []string
	for metric := range s {
		class, _ := metric.Split()
		if class != "" && !slices.Contains(keys, class) {
			keys = append(keys, class)
		}
	}
	slices.Sort(keys)
	return keys
}

package measure

import (
	"slices"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

// A class's metric has the class's key before its name, as in alarms.mean_delay. A [Set] holds
// those beside the whole network's, so whatever goes through a set serves the classes too.

// Of returns the metric of a class. That of no name is the whole network's.
func (m Metric) Of(class string) Metric {
	if class == "" {
		return m
	}
	return Metric(model.Key(class)) + "." + m
}

// Split returns the key of a metric's class, if it has one, and its own name.
func (m Metric) Split() (class string, own Metric) {
	if class, own, ok := strings.Cut(string(m), "."); ok {
		return class, Metric(own)
	}
	return "", m
}

// Own returns a metric's name without its class.
func (m Metric) Own() Metric {
	_, own := m.Split()
	return own
}

func (d Definition) of(class string) Definition {
	d.Metric, d.Class, d.Label = d.Metric.Of(class), model.Key(class), class+": "+d.Label
	return d
}

// WithClasses adds to some definitions those of each class.
func WithClasses(definitions []Definition, names ...string) []Definition {
	all := slices.Clip(definitions)
	for _, name := range names {
		for _, d := range definitions {
			if !d.OfChannels {
				all = append(all, d.of(name))
			}
		}
	}
	return all
}

// within narrows some counts to the definition's class.
func (d Definition) within(counts []fastsim.Counts, m model.Model) (Definition, []fastsim.Counts, model.Model) {
	if d.Class == "" {
		return d, counts, m
	}
	class := m.Index(d.Class)
	return d.Metric.Own().Definition(), OfClass(counts, class), m.Of(class)
}

// PercentileOf returns the interval of a metric that is one, at any confidence.
func (d Definition) PercentileOf(counts []fastsim.Counts, m model.Model, alpha float64) Interval {
	d, counts, m = d.within(counts, m)
	return Percentile(counts, d.Percentile, alpha).Times(1 / m.DelayUnits())
}

// OfClass returns one class's counts in each replication. A network without classes is its own first.
func OfClass(counts []fastsim.Counts, class int) []fastsim.Counts {
	if len(counts) == 0 || counts[0].Classes == nil {
		return counts
	}
	own := make([]fastsim.Counts, len(counts))
	for i, c := range counts {
		own[i] = c.Classes[class]
	}
	return own
}

// Reshape makes one replication's counts into others, and its classes' in the same way.
func Reshape(c fastsim.Counts, change func(fastsim.Counts) fastsim.Counts) fastsim.Counts {
	changed := change(c)
	changed.Classes = nil
	for _, class := range c.Classes {
		changed.Classes = append(changed.Classes, change(class))
	}
	return changed
}

// Of returns the metrics of one class, or of the whole for no name, under their own names.
func (s Set) Of(class string) Set {
	own := Set{}
	for _, d := range Definitions {
		if interval, ok := s[d.Metric.Of(class)]; ok {
			own[d.Metric] = interval
		}
	}
	return own
}

// Put is the reverse of Of.
func (s Set) Put(class string, own Set) {
	for metric, interval := range own {
		s[metric.Of(class)] = interval
	}
}

// classes lists the keys that the set has metrics of.
func (s Set) classes() (keys []string) {
	for metric := range s {
		if class, own := metric.Split(); class != "" && !slices.Contains(keys, class) && own != "" {
			keys = append(keys, class)
		}
	}
	slices.Sort(keys)
	return keys
}

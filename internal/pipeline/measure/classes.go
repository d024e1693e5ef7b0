package measure

import (
	"slices"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

// A class's metric has the class's key before its name, as in alarms.mean_delay. A [Set] holds
// such metrics beside the whole network's, so code that goes through a set serves the classes too.

// OfClass returns the metric as that of one class. An empty name stands for the whole network.
func (m Metric) OfClass(class string) Metric {
	if class == "" {
		return m
	}
	return Metric(model.ClassKey(class)) + "." + m
}

// Split returns the key of a metric's class, if it has one, and the metric's name without the key.
func (m Metric) Split() (class string, own Metric) {
	class, name, hasClass := strings.Cut(string(m), ".")
	if !hasClass {
		return "", m
	}
	return class, Metric(name)
}

// WithoutClass returns a metric's name without its class.
func (m Metric) WithoutClass() Metric {
	_, own := m.Split()
	return own
}

func (d Definition) forClass(class string) Definition {
	d.Metric = d.Metric.OfClass(class)
	d.Class = model.ClassKey(class)
	d.Label = class + ": " + d.Label
	return d
}

// WithClasses returns some definitions, followed by the same for each class that is named.
func WithClasses(definitions []Definition, names ...string) []Definition {
	all := slices.Clip(definitions)
	for _, name := range names {
		for _, d := range definitions {
			if !d.OfChannels {
				all = append(all, d.forClass(name))
			}
		}
	}
	return all
}

// OfNetwork returns the metrics that a network of one kind of traffic may have, followed by those of each named class.
func OfNetwork(kind model.Kind, classes ...string) []Definition {
	ofAnyClass := Of(kind.OfClasses())
	return append(Of(kind), WithClasses(ofAnyClass, classes...)[len(ofAnyClass):]...)
}

// narrow turns a class's metric into a plain one, over the counts and the model of that class alone.
func (d Definition) narrow(counts []fastsim.Counts, network model.Model) (Definition, []fastsim.Counts, model.Model) {
	if d.Class == "" {
		return d, counts, network.WithoutBackground()
	}
	class := network.ClassIndex(d.Class)
	return d.Metric.WithoutClass().Definition(), OfClass(counts, class), network.OfClass(class)
}

// OfClass returns one class's counts in each replication. A network without classes counts as one class.
func OfClass(counts []fastsim.Counts, class int) []fastsim.Counts {
	if len(counts) == 0 || counts[0].Classes == nil {
		return counts
	}
	own := make([]fastsim.Counts, len(counts))
	for i, replication := range counts {
		own[i] = replication.Classes[class]
	}
	return own
}

// Reshape applies a change to the counts of one replication, and to those of each of its classes.
func Reshape(counts fastsim.Counts, change func(fastsim.Counts) fastsim.Counts) fastsim.Counts {
	changed := change(counts)
	changed.Classes = nil
	for _, class := range counts.Classes {
		changed.Classes = append(changed.Classes, change(class))
	}
	return changed
}

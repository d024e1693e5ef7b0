package estimate

import (
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Class is what a run shows of one of a network's classes.
type Class struct {
	Name    string
	Metrics map[Metric]Interval // every metric of the network, except those that describe the channels
	State   State               // empty in a burst
	Growth  float64             // the change of the class's backlog per slot, over the last half of the run
	Phases  []Phase             // as in [Summary]
}

// classesOf takes each class's metrics out of a finding, which holds them beside the whole network's.
func classesOf(found finding.Summary) []Class {
	var classes []Class
	for _, own := range found.EachClass()[:len(found.Classes)] {
		classes = append(classes, Class{
			Name: own.Name, Metrics: own.Metrics, State: own.State(), Growth: own.Growth, Phases: own.Phases,
		})
	}
	return classes
}

// withClasses is the reverse of classesOf. It leaves the given finding's map of metrics unchanged.
func withClasses(found finding.Summary, classes []Class) finding.Summary {
	if len(found.Metrics) == 0 {
		return found
	}
	all := measure.Set{}
	all.Put("", found.Metrics)
	for _, class := range classes {
		all.Put(class.Name, class.Metrics)
		found.Classes = append(found.Classes, finding.Class{
			Signs: class.State.Signs(), Growth: class.Growth, Phases: class.Phases,
		})
	}
	found.Metrics = all
	return found
}

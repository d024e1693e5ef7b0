package model

import (
	"cmp"
	"slices"
)

// summaryOf returns one class that stands for several, where a bound will do. It has all their
// nodes and load, the backoff of the slowest, and a buffer or a retry limit only if each class has
// one. It is saturated only if every class is, and has a protocol if any class has.
func summaryOf(classes []Class) Class {
	summary := slices.MaxFunc(
		classes,
		func(a, b Class) int { return cmp.Compare(a.SlowestAttemptSlots(), b.SlowestAttemptSlots()) },
	)
	summary.Backoff.Cutoff = min(summary.Backoff.Cutoff, summary.DeepestPhase())
	summary.Name = ""
	summary.Nodes = 0
	summary.Traffic.Load = 0
	for _, class := range classes {
		summary.Nodes += class.Nodes
		summary.Buffer = looserLimit(summary.Buffer, class.Buffer)
		summary.MaxAttempts = looserLimit(summary.MaxAttempts, class.MaxAttempts)
		summary.Protocol = cmp.Or(summary.Protocol, class.Protocol)
		summary.DropsOldest = summary.DropsOldest && class.DropsOldest
		summary.Deadline = max(summary.Deadline, class.Deadline)
		if class.IsSaturated() {
			continue
		}
		if summary.IsSaturated() {
			summary.Traffic.Arrivals = class.Traffic.Arrivals
			summary.Traffic.Backlog = class.Traffic.Backlog
		}
		summary.Traffic.Load += class.Traffic.Load
	}
	return summary
}

// looserLimit returns the larger of two limits, where zero means no limit.
func looserLimit(a, b int) int {
	if a == 0 || b == 0 {
		return 0
	}
	return max(a, b)
}

// AllClasses returns the classes of the model. A model whose nodes are all alike has one.
func (m Model) AllClasses() []Class {
	if m.Classes == nil {
		return []Class{m.Class}
	}
	return m.Classes
}

// AnyClass reports whether some class has a trait.
func (m Model) AnyClass(hasTrait func(Class) bool) bool {
	return slices.ContainsFunc(m.AllClasses(), hasTrait)
}

// EveryClass reports whether every class has a trait.
func (m Model) EveryClass(hasTrait func(Class) bool) bool {
	return !m.AnyClass(func(c Class) bool { return !hasTrait(c) })
}

// OfClass returns the model of one class, by its index in [Model.AllClasses]. The counts of that class are
// judged by this model, which has the class's nodes and the whole network's receiver.
func (m Model) OfClass(class int) Model {
	if m.Classes == nil {
		return m
	}
	return Model{Class: m.Classes[class], Receiver: m.Receiver, OtherClasses: len(m.Classes) - 1}
}

// ClassNames lists the names of the classes. It is nil if the nodes are all alike.
func (m Model) ClassNames() []string {
	var names []string
	for _, class := range m.Classes {
		names = append(names, class.Name)
	}
	return names
}

// SumOverClasses adds up a quantity over the classes.
func (m Model) SumOverClasses(quantity func(class Model) float64) float64 {
	sum := 0.0
	for class := range m.AllClasses() {
		// The conversion keeps a processor from fusing a product in the quantity with this sum.
		sum += float64(quantity(m.OfClass(class)))
	}
	return sum
}

// MaxOverClasses returns the largest value that a quantity has in any class, or 0 if that is larger.
func (m Model) MaxOverClasses(quantity func(class Model) float64) float64 {
	largest := 0.0
	for class := range m.AllClasses() {
		largest = max(largest, quantity(m.OfClass(class)))
	}
	return largest
}

// ClassIndex returns the index of the class whose name has a given [ClassKey], or −1 if there is none.
func (m Model) ClassIndex(key string) int {
	return slices.IndexFunc(m.Classes, func(c Class) bool { return ClassKey(c.Name) == key })
}

// IsUniform reports whether all the nodes that share the channels are of this one class.
func (m Model) IsUniform() bool { return m.Classes == nil && m.OtherClasses == 0 }

package model

import (
	"cmp"
	"slices"
)

// summaryOf returns one class that stands for several, where a bound will do. It has all their
// nodes and load, the backoff of the slowest, and a buffer or a retry limit only if each class has
// one. It is saturated only if every class is.
func summaryOf(classes []Class) Class {
	summary := slices.MaxFunc(classes, func(a, b Class) int { return cmp.Compare(a.LongestStay(), b.LongestStay()) })
	summary.Backoff.Cutoff = summary.DeepestPhase()
	summary.Name = ""
	summary.Nodes = 0
	summary.Traffic.Load = 0
	for _, class := range classes {
		summary.Nodes += class.Nodes
		summary.Buffer = looserLimit(summary.Buffer, class.Buffer)
		summary.MaxAttempts = looserLimit(summary.MaxAttempts, class.MaxAttempts)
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

// Each returns the classes of the model. A model whose nodes are all alike has one.
func (m Model) Each() []Class {
	if m.Classes == nil {
		return []Class{m.Class}
	}
	return m.Classes
}

// Any reports whether some class has a trait.
func (m Model) Any(hasTrait func(Class) bool) bool { return slices.ContainsFunc(m.Each(), hasTrait) }

// All reports whether every class has a trait.
func (m Model) All(hasTrait func(Class) bool) bool {
	return !m.Any(func(c Class) bool { return !hasTrait(c) })
}

// Of returns the model of one class, by its index in [Model.Each]. The counts of that class are
// judged by this model, which has the class's nodes and the whole network's receiver.
func (m Model) Of(class int) Model {
	if m.Classes == nil {
		return m
	}
	return Model{Class: m.Classes[class], Receiver: m.Receiver, Others: len(m.Classes) - 1}
}

// Names lists the names of the classes. It is nil if the nodes are all alike.
func (m Model) Names() []string {
	var names []string
	for _, class := range m.Classes {
		names = append(names, class.Name)
	}
	return names
}

// Sum adds up a quantity over the classes.
func (m Model) Sum(quantity func(class Model) float64) float64 {
	sum := 0.0
	for class := range m.Each() {
		// The conversion keeps a processor from fusing a product in the quantity with this sum.
		sum += float64(quantity(m.Of(class)))
	}
	return sum
}

// Most returns the largest value that a quantity has in any class, or 0 if that is larger.
func (m Model) Most(quantity func(class Model) float64) float64 {
	largest := 0.0
	for class := range m.Each() {
		largest = max(largest, quantity(m.Of(class)))
	}
	return largest
}

// Index returns the index of the class whose name has a given [Key], or −1 if there is none.
func (m Model) Index(key string) int {
	return slices.IndexFunc(m.Classes, func(c Class) bool { return Key(c.Name) == key })
}

// IsUniform reports whether all the nodes that share the channels are of this one class.
func (m Model) IsUniform() bool { return m.Classes == nil && m.Others == 0 }

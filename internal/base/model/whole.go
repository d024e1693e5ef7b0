package model

import (
	"cmp"
	"slices"
)

// wholeOf returns a class that stands for several, where a bound will do: it has all their nodes and
// load, the slowest backoff, and a limit only if each has one.
func wholeOf(classes []Class) Class {
	whole := slices.MaxFunc(classes, func(a, b Class) int { return cmp.Compare(a.LongestStay(), b.LongestStay()) })
	whole.Backoff.Cutoff = whole.DeepestPhase()
	whole.Name, whole.Nodes, whole.Traffic.Load = "", 0, 0
	loosest := func(a, b int) int { return min(a, b, 1) * max(a, b) }
	for _, c := range classes {
		if whole.Nodes += c.Nodes; !c.IsSaturated() {
			if whole.IsSaturated() {
				whole.Traffic.Arrivals, whole.Traffic.Backlog = c.Traffic.Arrivals, c.Traffic.Backlog
			}
			whole.Traffic.Load += c.Traffic.Load
		}
		whole.Buffer, whole.MaxAttempts, whole.Deadline = loosest(whole.Buffer, c.Buffer), loosest(whole.MaxAttempts, c.MaxAttempts), max(whole.Deadline, c.Deadline)
	}
	return whole
}

// Each returns a model's classes, or its one.
func (m Model) Each() []Class {
	if m.Classes == nil {
		return []Class{m.Class}
	}
	return m.Classes
}

// Any reports whether some class is as asked.
func (m Model) Any(is func(Class) bool) bool { return slices.ContainsFunc(m.Each(), is) }

// All reports whether every class is.
func (m Model) All(is func(Class) bool) bool { return !m.Any(func(c Class) bool { return !is(c) }) }

// Of returns the model that one class's counts are judged by.
func (m Model) Of(class int) Model {
	if m.Classes == nil {
		return m
	}
	return Model{Class: m.Classes[class], Receiver: m.Receiver, Others: len(m.Classes) - 1}
}

// Names lists those of the classes.
func (m Model) Names() (names []string) {
	for _, c := range m.Classes {
		names = append(names, c.Name)
	}
	return names
}

// Sum adds up something over the classes.
func (m Model) Sum(of func(Model) float64) (sum float64) {
	for class := range m.Each() {
		sum += float64(of(m.Of(class)))
	}
	return sum
}

// Most returns the largest value that something has in any class.
func (m Model) Most(of func(Model) float64) (most float64) {
	for class := range m.Each() {
		most = max(most, of(m.Of(class)))
	}
	return most
}

// Index returns that of the class with a key, or −1.
func (m Model) Index(key string) int {
	return slices.IndexFunc(m.Classes, func(c Class) bool { return Key(c.Name) == key })
}

// IsUniform reports whether all the nodes on the channels are of the one class.
func (m Model) IsUniform() bool { return m.Classes == nil && m.Others == 0 }

package model

import (
	"slices"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/input"
)

// In a burst, a class that has a load or is saturated is the background. It has steady traffic from the first slot on,
// and the burst begins when the warm-up ends. Such a class is a steady point of its own, so barring and joining are for
// the burst's classes alone. The receiver, with its grants and its detection, is the same for all.

// HasSteadyTraffic reports whether packets go on coming to the nodes of one class.
func (p Point) HasSteadyTraffic() bool { return p.Load != 0 || p.Traffic == saturatedTraffic }

// HasBackground reports whether the point is a burst, some of whose classes have steady traffic.
func (p Point) HasBackground() bool {
	return p.Kind() == Bursts && slices.ContainsFunc(p.Classes.links(), func(link classLink) bool {
		return Point{Network: link.class.Network}.HasSteadyTraffic()
	})
}

// Kinds returns the kind of the point, together with [Background] if the point has one.
func (p Point) Kinds() Kind {
	if p.HasBackground() {
		return Bursts | Background
	}
	return p.Kind()
}

// OfClasses returns the set of the kinds that a class may have, in a point of this kind.
func (k Kind) OfClasses() Kind {
	if k == Bursts {
		return Bursts | Background
	}
	return k
}

// WithoutBackground returns the point with only those classes that are no background.
func (p Point) WithoutBackground() Point {
	if !p.HasBackground() {
		return p
	}
	return p.WithMembers(slices.DeleteFunc(p.Members(), func(m Member) bool { return m.IsBackground }))
}

// BackgroundAlone returns the background of a point that has one, as a network of steady traffic.
func (p Point) BackgroundAlone() Point {
	members := slices.DeleteFunc(p.Members(), func(m Member) bool { return !m.IsBackground })
	if len(members) == 1 {
		return members[0].Point
	}
	return members[0].WithMembers(members)
}

// FirstInForeground returns the first of some classes that is no background, and so has all that its network shares.
// If there is none, it returns the first class.
func FirstInForeground(members []Member) Member {
	first := slices.IndexFunc(members, func(m Member) bool { return !m.IsBackground })
	return members[max(0, first)]
}

// checkHasBurstClass refuses a burst whose classes are all background.
func checkHasBurstClass(members []Member) error {
	if first := FirstInForeground(members); first.IsBackground {
		return NoBurstClass(first.Name)
	}
	return nil
}

// NoBurstClass refuses a burst in which every class, such as the one that is named, has steady traffic.
func NoBurstClass(name string) *input.Error {
	return &input.Error{
		Field:   "class",
		Value:   strconv.Quote(name),
		Reason:  "has steady traffic, so it is the background, and no nodes are left for the burst itself",
		Allowed: "beside a class with no load, rate, every or traffic, such as 'name=alarms nodes=500'",
	}
}

// OnlyInBackground refuses a setting of steady traffic that was given to the nodes of a burst, or to a burst that has
// no background.
func OnlyInBackground(field, value string) *input.Error {
	refusal := NotInBurst(field, value)
	refusal.Allowed = "with steady traffic, or for a class that is the burst's background, " +
		"such as 'name=meters nodes=20000 every=15min'"
	return refusal
}

// IsBackground reports whether the class has steady traffic, in a network whose other classes have a burst.
func (c Class) IsBackground() bool { return c.Traffic.IsBackground }

// HasBackground reports whether the model is of a burst with a background.
func (m Model) HasBackground() bool { return slices.ContainsFunc(m.Classes, Class.IsBackground) }

// WithoutBackground returns the model of only those classes that are no background. The counts of a whole replication
// are judged by this model.
func (m Model) WithoutBackground() Model {
	if !m.HasBackground() {
		return m
	}
	m.Classes = slices.DeleteFunc(slices.Clone(m.Classes), Class.IsBackground)
	m.Class = summaryOf(m.Classes)
	return m
}

// Kind returns the kind of traffic of the class.
func (c Class) Kind() Kind {
	switch {
	case c.IsBackground():
		return Background
	case c.Traffic.Arrivals == OnePacketEach:
		return Bursts
	}
	return Steady
}

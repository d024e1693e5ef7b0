package model

import (
	"cmp"
	"errors"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/protocol"
)

// Infinite is the Cutoff of exponential backoff.
const Infinite = input.Infinite

// ErrNotConserved means that the packets in an engine's state are not those that arrived and have not left.
var ErrNotConserved = errors.New("engine fault: packets were not conserved")

// Model is some nodes, and the receiver that they share.
type Model struct {
	// Class describes the nodes. If there are Classes, it is a summary of them all, which is good
	// only for bounds; see [summaryOf].
	Class
	Receiver Receiver
	Classes  []Class // nil if all the nodes are alike
	// OtherClasses is how many other classes share the channels, in a model that [Model.OfClass] made of one class.
	OtherClasses int
}

// Class is nodes that are alike.
type Class struct {
	Nodes       int
	Buffer      int // the packets that a node can hold; zero means no limit
	MaxAttempts int // for each packet; zero means no limit
	// Repeats is zero if there is feedback. Otherwise it equals MaxAttempts. Each packet then makes every attempt, and
	// its node treats all but the last as failures. It is 1 only beside a protocol with a wait, whose update could
	// otherwise learn the outcome.
	Repeats     int
	DropsOldest bool // a packet that finds the buffer full displaces the oldest one
	MeasuresAge bool // the same in every class of a network
	Traffic     Traffic
	// With a Protocol, only the Wait and the barring of the Backoff apply. The classes of a steered
	// network all have the same protocol. It is nil if there is none.
	Backoff  Backoff
	Protocol *protocol.Program
	probe    protocol.Probe // of the Protocol

	Access         Access  // the same in every class of a network
	Airtime        float64 // the slots that a successful attempt lasts
	CollisionTime  float64 // the slots that a failed attempt lasts
	Silence        float64 // the slots for which a duty cycle keeps a node quiet after each attempt
	LongestAttempt float64 // the slots of the longest attempt of any class in the network

	// Devices is nil unless the network is a cell. The Airtime and the Silence above are then those of the highest
	// spreading factor in use, and MaxAttempts is that of the confirmed devices.
	Devices *Devices

	Name     string
	Power    float64 // mean received power, in dB
	Deadline float64 // in slots; zero means none
	Payload  int     // in bytes; zero means not known
}

// Arrivals is a kind of traffic.
type Arrivals uint8

// The kinds of traffic.
const (
	Random        Arrivals = iota // a packet comes to each node in each slot with some probability
	Saturated                     // each packet that leaves is replaced
	Periodic                      // a packet comes to each node in each period, by a timer of the node's own
	OnePacketEach                 // a burst: one packet comes to each node
)

// Traffic says when packets come.
type Traffic struct {
	Arrivals Arrivals
	// Load is the packets per slot, over all the nodes of the class. A saturated class ignores it,
	// and keeps it only so that its throughput can be compared with it.
	Load    float64
	Backlog int     // the packets at each node before the first slot
	Fresh   bool    // the head-of-line packet of that backlog has not failed yet
	Jitter  float64 // the most slots by which a periodic packet is late
	Over    int64   // the whole slots over which a burst arrives
	Span    float64 // the slots over which a burst arrives, with any fraction
	Shape   Shape   // the distribution of a burst's arrivals over that time
	// IsBackground means that the traffic is steady, and goes on behind the burst of other classes.
	IsBackground bool
}

// Model fills in the defaults of a valid point, evaluates its rules, compiles its protocols and spells out
// its classes.
func (p Point) Model() Model {
	m := Model{Receiver: p.receiver()}
	members := p.MembersOrSelf()
	classes := make([]Class, len(members))
	for i, member := range members {
		classes[i] = p.classOf(member)
	}
	if p.IsCell() {
		m.Receiver.Cell = p.makeCell(members, classes)
	}
	if p.Classes.IsEmpty() {
		m.Class = classes[0]
		return m
	}
	m.Classes = classes
	longestAttempt := 0.0
	measuresAge := false
	for _, class := range classes {
		longestAttempt = max(longestAttempt, class.LongestAttempt)
		measuresAge = measuresAge || class.MeasuresAge
	}
	for i := range m.Classes {
		m.Classes[i].LongestAttempt = longestAttempt
		m.Classes[i].MeasuresAge = measuresAge
	}
	m.Class = summaryOf(m.Classes)
	if m.HasBackground() {
		m.Traffic = p.traffic()
		m.Traffic.Load = p.Load
	}
	return m
}

// classOf spells out one of the point's classes.
func (p Point) classOf(m Member) Class {
	program := p.program(m)
	namesAge := program != nil && program.UsesAge && p.Kind() == Steady
	repeats := m.Repeats
	if updatesOnFeedback := program != nil && program.Kind == protocol.EachNode; repeats == 1 && !updatesOnFeedback {
		repeats = 0 // One attempt is the same with feedback or without.
	}
	airtime := cmp.Or(m.Airtime, m.SuccessTime, 1)
	collisionTime := cmp.Or(m.CollisionTime, airtime)
	traffic := m.traffic()
	traffic.IsBackground = m.IsBackground
	class := Class{
		Nodes:          m.Nodes,
		Buffer:         m.Buffer,
		MaxAttempts:    m.mostAttempts(),
		Repeats:        repeats,
		DropsOldest:    m.DropOldest,
		MeasuresAge:    m.Age || namesAge,
		Protocol:       program,
		Traffic:        traffic,
		Backoff:        m.backoff(),
		Access:         m.access(),
		Airtime:        airtime,
		CollisionTime:  collisionTime,
		Silence:        m.silence(),
		LongestAttempt: max(airtime, collisionTime),
		Name:           m.Name,
		Power:          m.PowerDB,
		Deadline:       m.Deadline,
		Payload:        m.Payload,
	}
	class.probe = p.probeOf(class)
	return class
}

// Arrivals returns the kind of traffic of a point without classes, which need not be valid.
func (p Point) Arrivals() Arrivals { return p.traffic().Arrivals }

func (p Point) traffic() Traffic {
	switch {
	case p.Kind() == Bursts:
		uniform := Shape{A: 1, B: 1}
		return Traffic{
			Arrivals: OnePacketEach,
			Over:     p.Burst.Over,
			Span:     p.Burst.arrivalPeriod(),
			Shape:    cmp.Or(p.Burst.Shape, uniform),
		}
	case p.isSaturated():
		startsEmpty := p.Start == Start{}
		return Traffic{Arrivals: Saturated, Load: p.Load, Backlog: 1, Fresh: startsEmpty}
	case p.Traffic == periodicTraffic:
		return Traffic{Arrivals: Periodic, Load: p.Load, Backlog: p.Start.Backlog, Jitter: p.Jitter}
	}
	return Traffic{Arrivals: Random, Load: p.Load, Backlog: p.Start.Backlog}
}

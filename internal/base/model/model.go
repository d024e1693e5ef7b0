package model

import (
	"cmp"
	"errors"
	"math"

	"github.com/alohabench/alohabench/internal/base/input"
)

// Infinite is the Cutoff of exponential backoff.
const Infinite = input.Infinite

// ErrNotConserved means that an engine's state holds other packets than came and did not go.
var ErrNotConserved = errors.New("engine fault: packets were not conserved")

// Model is some nodes, and the receiver that they share.
type Model struct {
	Class    // the one class or, if there are Classes, one that stands for them all
	Receiver Receiver
	Classes  []Class
	Others   int // the classes that share the channels, in the model of one of them
}

// Class is nodes that are alike.
type Class struct {
	Nodes               int
	Buffer, MaxAttempts int // zero means no limit
	Traffic             Traffic
	Backoff             Backoff
	Access              Access // the network's
	// In slots: an attempt that succeeds, one that fails, and a node's silence after each. Longest is that of any class.
	Airtime, CollisionTime, Silence, Longest float64
	Name                                     string
	Power                                    float64 // in dB
	Deadline                                 float64 // in slots; zero means none
	Payload                                  int     // in bytes; zero means not known
}

// Arrivals is a kind of traffic.
type Arrivals uint8

// The kinds of traffic.
const (
	Random    Arrivals = iota // a packet comes to each node in each slot, by the toss of a coin
	Saturated                 // each packet that leaves is replaced
	Periodic                  // one comes to each node in each period, by a timer of its own
	OneEach                   // a burst: one packet comes to each node
)

// Traffic says when packets come.
type Traffic struct {
	Arrivals Arrivals
	Load     float64 // packets a slot, over the class; if it is saturated, only for comparison
	Backlog  int     // packets at each node before the first slot
	Fresh    bool    // the head of those has not failed yet
	Jitter   float64 // the slots by which a timer's packet may be late
	Over     int64   // the slots over which a burst arrives
	Span     float64 // the same, not rounded
	Shape    Shape   // of that
}

// Backoff says when a head packet is sent. Its phase is its failures, up to the Cutoff.
type Backoff struct {
	First  float64 // the send probability in phase 0; 1 with a window
	Factor float64 // by which each phase lowers that, or divides the window
	Cutoff int
	// Rule, if not nil, has the send probability or the window of each phase up to the Cutoff. First
	// and Window are then those of phase 0, and Factor is that of its steepest step.
	Rule   []float64
	Window int // zero for coins
	Wait   int // slots between a failure and its backoff

	Barring     float64 // the chance that a first attempt goes ahead when it is due
	BarringTime int64
}

// Send returns the send probability of a phase from 1, given that of the phase before.
func (b Backoff) Send(phase int, before float64) float64 {
	switch {
	case phase > b.Cutoff:
		return before
	case b.Rule != nil:
		return b.Rule[phase]
	}
	return before * b.Factor
}

// Model normalises a valid point.
func (p Point) Model() Model {
	m := Model{Receiver: Receiver{max(1, p.Channels), p.Burst.Grants, p.Burst.Ramp, p.ErrorRate, max(1, p.Decode), p.Capture, p.CaptureDB}}
	if p.Classes.IsEmpty() {
		m.Class = Member{Point: p}.class()
		return m
	}
	for _, member := range p.Members() {
		m.Classes = append(m.Classes, member.class())
	}
	longest := m.Most(func(class Model) float64 { return class.Longest })
	for i := range m.Classes {
		m.Classes[i].Longest = longest
	}
	m.Class = wholeOf(m.Classes)
	return m
}

func (m Member) class() Class {
	traffic := Traffic{Load: m.Load, Backlog: m.Start.Backlog}
	switch {
	case m.Kind() == Bursts:
		traffic = Traffic{Arrivals: OneEach, Over: m.Burst.Over, Span: float64(m.Burst.Over) + m.Burst.OverFraction, Shape: cmp.Or(m.Burst.Shape, Shape{1, 1})}
	case m.isSaturated():
		traffic.Arrivals, traffic.Backlog, traffic.Fresh = Saturated, 1, m.Start == Start{}
	case m.Traffic == periodic:
		traffic.Arrivals, traffic.Jitter = Periodic, m.Jitter
	}
	airtime := cmp.Or(m.Airtime, m.SuccessTime, 1)
	collision := cmp.Or(m.CollisionTime, airtime)
	return Class{
		Nodes: m.Nodes, Buffer: m.Buffer, MaxAttempts: m.MaxAttempts, Traffic: traffic, Backoff: m.backoff(),
		Access: m.access(), Airtime: airtime, CollisionTime: collision, Silence: m.silence(), Longest: max(airtime, collision),
		Name: m.Name, Power: m.PowerDB, Deadline: m.Deadline, Payload: m.Payload,
	}
}

func (p Point) backoff() Backoff {
	b := Backoff{First: cmp.Or(p.Q0, 1), Factor: p.Q, Cutoff: p.Cutoff, Window: p.ContentionWindow, Wait: p.Wait, Barring: cmp.Or(p.Burst.Barring, 1), BarringTime: p.Burst.BarringTime}
	if !p.hasRule() {
		return b
	}
	values := p.rule().upTo(p.Cutoff).values
	b.Rule, b.Cutoff, b.Factor = values, len(values)-1, 1
	if !p.has("window-rule") {
		b.First = values[0]
	} else {
		b.Rule = make([]float64, len(values))
		for phase, window := range values {
			if b.Rule[phase] = max(1, math.Round(window)); p.access() == Unslotted {
				b.Rule[phase] = window
			}
		}
		b.Window = int(max(1, b.Rule[0]))
	}
	for phase := 1; phase <= b.Cutoff; phase++ {
		b.Factor = min(b.Factor, b.stay(phase-1)/b.stay(phase))
	}
	return b
}

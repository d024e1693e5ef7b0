package model

import (
	"cmp"
	"errors"

	"github.com/alohabench/alohabench/internal/base/input"
)

// Infinite is the Cutoff of exponential backoff.
const Infinite = input.Infinite

// ErrNotConserved means that an engine's state holds other packets than came and did not go.
var ErrNotConserved = errors.New("engine fault: packets were not conserved")

// Model is a class of nodes, and the receiver that they share.
type Model struct {
	Class
	Receiver Receiver
}

// Class is nodes that are alike.
type Class struct {
	Nodes               int
	Buffer, MaxAttempts int // zero means no limit
	Traffic             Traffic
	Backoff             Backoff
}

// Arrivals is a kind of traffic.
type Arrivals uint8

// The kinds of traffic.
const (
	Random    Arrivals = iota // a packet comes to each node in each slot, by the toss of a coin
	Saturated                 // each packet that leaves is replaced
	OneEach                   // a burst: one packet comes to each node
)

// Traffic says when packets come.
type Traffic struct {
	Arrivals Arrivals
	Load     float64 // packets a slot, over the class; if it is saturated, only for comparison
	Backlog  int     // packets at each node before the first slot
	Over     int64   // the slots over which a burst arrives
	Shape    Shape   // of that
}

// Backoff says when a head packet is sent. Its phase is its failures, up to the Cutoff.
type Backoff struct {
	First  float64 // the send probability in phase 0; 1 with a window
	Factor float64 // by which each phase lowers that, or divides the window
	Cutoff int
	Window int // zero for coins
	Wait   int // slots between a failure and its backoff

	Barring     float64 // the chance that a first attempt goes ahead when it is due
	BarringTime int64
}

// Receiver says which of a slot's attempts succeed.
type Receiver struct {
	Channels  int
	Grants    int // zero means no limit
	Ramp      bool
	ErrorRate float64
}

// Model normalises a valid point.
func (p Point) Model() Model {
	b := p.Burst
	traffic := Traffic{Load: p.Load, Backlog: p.Start.Backlog}
	switch {
	case p.Kind() == Bursts:
		traffic = Traffic{Arrivals: OneEach, Over: b.Over, Shape: cmp.Or(b.Shape, Shape{1, 1})}
	case p.Start.Saturated:
		traffic.Arrivals, traffic.Backlog = Saturated, 1
	}
	return Model{
		Class{p.Nodes, p.Buffer, p.MaxAttempts, traffic, Backoff{cmp.Or(p.Q0, 1), p.Q, p.Cutoff, p.ContentionWindow, p.Wait, cmp.Or(b.Barring, 1), b.BarringTime}},
		Receiver{max(1, p.Channels), b.Grants, b.Ramp, p.ErrorRate},
	}
}

// IsPerfect reports whether every sender that is alone on its channel succeeds.
func (r Receiver) IsPerfect() bool { return r.Grants == 0 && !r.Ramp && r.ErrorRate == 0 }

// IsPlain reports whether it is the paper's: one channel, and perfect.
func (r Receiver) IsPlain() bool { return r.Channels == 1 && r.IsPerfect() }

// Heard returns the chance that a lone sender succeeds, leaving grants and a ramp aside.
func (r Receiver) Heard() float64 { return 1 - r.ErrorRate }

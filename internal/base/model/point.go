package model

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/show"
)

// Point has the fields of package fastsim's public types, which document them.
type Point struct {
	Network
	Start Start
	Burst Burst[Shape]
	Radio Radio
}

// Network converts to and from fastsim's, so the compiler keeps the two alike.
type Network struct {
	Nodes                            int
	Load, Q                          float64
	Cutoff                           int
	Q0                               float64
	Buffer, MaxAttempts              int
	ContentionWindow, Channels, Wait int
	ErrorRate                        float64
	SendRule, WindowRule, Traffic    string
	Jitter                           float64
	Capture                          bool
	CaptureDB, PowerDB               float64
	Decode                           int
	Deadline                         float64
	Payload                          int
	Access                           string
	Airtime, DutyCycle               float64
	SuccessTime, CollisionTime       float64
	Classes                          string
}

// Start is the state of a network before its first slot.
type Start struct {
	Backlog   int
	Saturated bool
}

// Burst is all zero under steady traffic. With fastsim's Shape, it too converts to and from fastsim's.
type Burst[S anyShape] struct {
	Over         int64
	OverFraction float64
	Shape        S
	Grants       int
	Ramp         bool
	Barring      float64
	BarringTime  int64
}

type anyShape interface{ ~struct{ A, B float64 } }

// CastBurst changes the type of a burst's shape.
func CastBurst[To, From anyShape](b Burst[From]) Burst[To] {
	return Burst[To]{b.Over, b.OverFraction, To(b.Shape), b.Grants, b.Ramp, b.Barring, b.BarringTime}
}

// Shape is a beta distribution, or zero for the uniform one.
type Shape struct{ A, B float64 }

func (s Start) String() string {
	switch {
	case s.Saturated:
		return "saturated"
	case s.Backlog != 0:
		return "backlog:" + strconv.Itoa(s.Backlog)
	}
	return "empty"
}

func (s Shape) String() string {
	if s == (Shape{}) {
		return "uniform"
	}
	return fmt.Sprintf("beta:%v,%v", s.A, s.B)
}

// Kind is the kind of question that a point poses, or a set of them.
type Kind uint8

// The kinds.
const (
	Steady Kind = 1 << iota
	Bursts
)

// Blank returns a point of the kind, for parameters to be set in.
func (k Kind) Blank() (p Point) {
	if k == Bursts {
		p.Burst.Over = 1
	}
	return p
}

// Params lists the parameters of the kind, in the order of the table.
func (k Kind) Params() []Param {
	return slices.DeleteFunc(slices.Clone(Params), func(p Param) bool { return !p.IsFor(k) })
}

// Kind returns the point's.
func (p Point) Kind() Kind {
	if p.Burst != (Burst[Shape]{}) {
		return Bursts
	}
	return Steady
}

// Validate returns an error that names the first parameter out of range.
func (p Point) Validate() error {
	if p.Classes != "" {
		return p.validateMembers()
	} else if err := p.checkRivals(); err != nil {
		return err
	}
	for i := range Params {
		if err := Params[i].check(&p); err != nil {
			return err
		}
	}
	return nil
}

// NotInBurst refuses what only steady traffic has.
func NotInBurst(field, value string) *input.Error {
	return &input.Error{Field: field, Value: value, Reason: "has no meaning in a burst, which starts empty and gives each node one packet", Allowed: "only with steady traffic"}
}

// lastInLabel follow the other parameters in a label. A run's seed in the gate, and its
// line in the ledger, depend on its label.
var lastInLabel = []string{"window", "wait", "channels", "buffer", "retry-limit", "start", "over", "shape", "grants", "detection", "barring", "barring-time"}

// String describes the point in a few words, leaving out what has its default or plays no part.
func (p Point) String() string {
	if p.Classes == "" {
		return p.describe(func(Param) bool { return true })
	}
	// What every class has is said once.
	members := p.Members()
	common := func(param Param) bool {
		return param.Shared || !param.Adds && !slices.ContainsFunc(members, func(m Member) bool { return param.Get(m.Point) != param.Get(members[0].Point) })
	}
	var parts []string
	for i, m := range members {
		if m.Start = p.Start; i == 0 && m.describe(common) != "" {
			parts = append(parts, m.describe(common))
		}
		parts = append(parts, m.Name+": "+m.describe(func(param Param) bool { return !common(param) }))
	}
	return strings.Join(parts, "; ")
}

func (p Point) describe(wanted func(Param) bool) string {
	params := slices.DeleteFunc(p.Kind().Params(), func(param Param) bool { return !wanted(param) })
	slices.SortStableFunc(params, func(a, b Param) int { return slices.Index(lastInLabel, a.Name) - slices.Index(lastInLabel, b.Name) })
	var words []string
	for _, param := range params {
		if text := param.Get(p); param.shown != nil && !param.shown(p) || param.shown == nil && text == param.Default {
			continue
		} else if number, err := strconv.ParseFloat(text, 64); err == nil && param.rounded && show.Round(number, 6) != 1 {
			words = append(words, param.tag()+strconv.FormatFloat(number, 'g', 6, 64))
		} else {
			words = append(words, param.tag()+text)
		}
	}
	return strings.Join(words, " ")
}

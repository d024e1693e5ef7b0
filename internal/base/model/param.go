package model

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/show"
)

// Unit is the kind of value that a parameter takes, as the help words it.
type Unit string

// The units. Slots are whole, and a Time need not be. Both take a duration too.
const (
	Count    Unit = "count"
	Number   Unit = "number"
	Slots    Unit = "slots"
	Name     Unit = "name"
	State    Unit = "state"
	Rate     Unit = "rate"
	Time     Unit = "time"
	Rule     Unit = "rule"
	Decibels Unit = "dB"
)

// Param is one parameter of a point.
type Param struct {
	Name    string // as a flag
	Takes   Unit
	Usage   string
	Label   string   // for an axis
	Allowed string   // its range, in words
	Default string   // empty when the parameter is required
	Offers  []string // what the shell offers for it
	Only    Kind     // zero if every kind has it
	Shared  bool     // it is the network's, and not a class's
	Adds    bool     // a network's is the sum of its classes'
	Class   string   // the key of the class that it is about, if [Param.Of] gave it one
	Implies Access   // unless that is given
	Since   int      // the first result format with a column for it

	value value
	// unused, if not nil, reports whether the others leave a required parameter no part to play.
	unused  func(Point) bool
	notWith []Access // under which it can have only its default
	// beside, if not nil, refuses a value that is in range but does not suit the others.
	beside func(Point) *input.Error

	blank   func(Point) bool // if not nil, says when its zero stands for no value
	symbol  string           // stands for the name in a label
	shown   func(Point) bool // says when a label has it; nil means unless it has its default
	rounded bool             // a label gives six digits of it
}

// byName has each parameter under its name and its column.
var byName = map[string]Param{}

func init() {
	for _, p := range slices.Concat(Params, RadioParams, []Param{PerNode}) {
		byName[p.Name], byName[p.Column()] = p, p
	}
}

// Named finds a parameter by its name or its column. The rate is one, and so is alarms.nodes.
func Named(name string) (Param, bool) {
	if class, own, ok := strings.Cut(name, "."); ok && !byName[own].Shared && byName[own].Name != "" {
		return byName[own].Of(class), true
	}
	p, known := byName[name]
	return p, known
}

// Of returns the parameter as one class has it. Only its Column, Label and Get differ.
func (p Param) Of(class string) Param {
	p.Class, p.Label = Key(class), class+": "+p.Label
	return p
}

// IsTime reports whether the parameter is measured in slots.
func (p Param) IsTime() bool { return p.Takes == Slots || p.Takes == Time }

// IsFor reports whether a kind of point has the parameter.
func (p Param) IsFor(kind Kind) bool { return p.Only == 0 || p.Only&kind != 0 }

// Required reports whether a point, which lacks the parameter, must be given it.
func (p Param) Required(in Point) bool { return p.Default == "" && (p.unused == nil || !p.unused(in)) }

// IsNumber reports whether the parameter's values lie along an axis.
func (p Param) IsNumber() bool { return p.Takes != Name && p.Takes != State && p.Takes != Rule }

// Whole reports whether it counts something.
func (p Param) Whole() bool { return p.Takes == Count || p.Takes == Slots }

// Column returns the name as CSV and JSON spell it.
func (p Param) Column() string {
	return strings.TrimPrefix(p.Class+"."+strings.ReplaceAll(p.Name, "-", "_"), ".")
}

// Set reads a value that has no unit.
func (p Param) Set(in *Point, text string) error { return p.Explain(p.value.set(in, p.Name, text)) }

// Get returns the value's one spelling, which is empty if it was left out.
func (p Param) Get(in Point) string {
	if p.Class != "" && !in.Classes.IsEmpty() {
		member, _ := in.Member(p.Class)
		in = member.Point
	}
	if p.blank != nil && p.value.isZero(&in) && p.blank(in) {
		return ""
	}
	return p.value.get(&in)
}

// Common is Get for a point that may have classes. It is empty where they differ, and do not add up.
func (p Param) Common(in Point) string {
	if in.Classes.IsEmpty() || p.Shared || p.Adds || p.Class != "" {
		return p.Get(in)
	}
	members := in.Members()
	if text := p.Get(members[0].Point); !slices.ContainsFunc(members, func(m Member) bool { return p.Get(m.Point) != text }) {
		return text
	}
	return ""
}

// Copy gives one point the value that another has.
func (p Param) Copy(to *Point, from *Point) { p.value.copy(to, from) }

// JSON returns the value, or null for one that is unlimited, was left out, or differs between classes.
func (p Param) JSON(in Point) json.RawMessage {
	text := p.Common(in)
	number, err := strconv.ParseFloat(text, 64)
	switch {
	case !p.IsNumber() && text != "" && text != "none":
		return json.RawMessage(strconv.Quote(text))
	case err != nil, !show.Finite(number):
		return json.RawMessage("null")
	case p.Whole():
		return json.RawMessage(text)
	}
	encoded, _ := json.Marshal(number) // it is finite
	return encoded
}

// Explain adds the parameter's range to a refusal that has none.
func (p Param) Explain(err error) error {
	if refusal, ok := errors.AsType[*input.Error](err); ok && refusal.Allowed == "" {
		refusal.Allowed = p.Allowed
	}
	return err
}

func (p *Param) check(in *Point) error {
	var refusal *input.Error
	switch kind := in.Kind(); {
	case !p.IsFor(kind) && kind == Bursts && !p.value.isZero(in):
		return NotInBurst(p.Name, p.value.get(in))
	case !p.IsFor(kind):
	case !p.value.inRange(in):
		if refusal = (&input.Error{Field: p.Name, Value: p.value.get(in)}); !p.IsNumber() {
			refusal.Value = strconv.Quote(refusal.Value)
		}
	case slices.Contains(p.notWith, in.access()) && !p.value.isZero(in) && p.value.get(in) != p.Default:
		others := slices.DeleteFunc(slices.Clone(accesses), func(name string) bool { return slices.Contains(p.notWith, Network{Access: name}.access()) })
		refusal = &input.Error{Field: p.Name, Value: p.value.get(in), Reason: fmt.Sprintf("has no meaning with %v access", in.access()), Allowed: "with access " + strings.Join(others, " or ")}
	case p.beside != nil:
		refusal = p.beside(*in)
	}
	if refusal == nil {
		return nil
	}
	return p.Explain(refusal)
}

func (p Param) tag() string {
	if p.Takes == State {
		return ""
	}
	return cmp.Or(p.symbol, p.Name) + "="
}

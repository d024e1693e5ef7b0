package model

import (
	"math"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/protocol"
	"github.com/alohabench/alohabench/internal/base/show"
)

// Named holds the values that a study's own names, those under [let], have at one point. Claims may use them. They
// are no part of the network, and change no count. The zero Named is empty.
type Named struct {
	text string // such as " G=0.5 size=16", so that points can be compared with ==
}

// With returns the values with one more, which hides any earlier one of that name.
func (n Named) With(name string, value float64) Named {
	return Named{text: " " + name + "=" + show.Exact(value) + n.text}
}

func (n Named) textOf(name string) string {
	_, rest, _ := strings.Cut(n.text, " "+name+"=")
	text, _, _ := strings.Cut(rest, " ")
	return text
}

// ValueOfName returns what a name of the user's own stands for at a valid point: its value in the study, or else a
// constant of the point's protocols. The value is NaN if there is neither, or if two classes differ in the constant.
func (p Point) ValueOfName(name string) float64 {
	if value, err := strconv.ParseFloat(p.Named.textOf(name), 64); err == nil {
		return value
	}
	common := math.NaN()
	for _, member := range p.MembersOrSelf() {
		if !member.hasProtocol() {
			continue
		}
		value, exists := p.program(member).Constant(name)
		switch {
		case !exists:
		case math.IsNaN(common):
			common = value
		case common != value:
			return math.NaN()
		}
	}
	return common
}

// ConstantNames lists the constants of the point's protocols. A name may come more than once.
func (p Point) ConstantNames() []string {
	var names []string
	for _, member := range p.MembersOrSelf() {
		for _, constant := range protocol.ConstantsOf(member.Protocol) {
			names = append(names, constant.Name)
		}
	}
	return names
}

// NamedParam returns a parameter that stands for a name of the user's own, so that the name can be an axis of a study
// and a column of its table. The parameter is not among [Params].
func NamedParam(name, column string) Param {
	return Param{
		Name:    name,
		Takes:   Number,
		Label:   name,
		Allowed: "a number, or a formula in the parameters and the other names under [let]",
		IsNamed: true,
		column:  column,
		value:   namedValue(name),
	}
}

// namedValue is the value of one name in a point's Named.
type namedValue string

func (v namedValue) set(p *Point, name, text string) error {
	number, err := input.Real(name, text)
	p.Named = p.Named.With(string(v), number)
	return err
}

func (v namedValue) get(p *Point) string { return p.Named.textOf(string(v)) }

func (namedValue) inRange(*Point) bool { return true }

func (v namedValue) isZero(p *Point) bool { return v.get(p) == "" }

func (v namedValue) copy(to, from *Point) {
	to.Named = to.Named.With(string(v), from.ValueOfName(string(v)))
}

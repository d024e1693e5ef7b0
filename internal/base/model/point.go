package model

import (
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/show"
)

// Point is everything that the table of parameters can set: a network, its start or its burst, and the radio of a preset.
type Point struct {
	Network
	Start Start
	Burst Burst
	Radio Radio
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
	if p.Burst != (Burst{}) {
		return Bursts
	}
	return Steady
}

// Validate returns an error that names the first parameter out of range.
func (p Point) Validate() error {
	if !p.Classes.IsEmpty() {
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
	if p.Classes.IsEmpty() {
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

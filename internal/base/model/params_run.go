package model

import (
	"fmt"
	"math"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/show"
)

// runParams are a start's and a burst's.
var runParams = []Param{
	{
		Name: "start", Shared: true, Takes: State, Only: Steady, Since: 1, Default: "empty", Usage: "starting state: empty, backlog:N or saturated", Offers: []string{"empty", "saturated", "backlog:100"},
		Allowed: "empty, saturated, or backlog:N with N from 1 to 4e9 and within the buffer",
		value: named[Start]{field: func(p *Point) *Start { return &p.Start }, parse: parseStart, spell: Start.String, valid: func(s Start) bool {
			return s.Backlog >= 0 && s.Backlog <= MaxPackets
		}},
		beside: func(p Point) *input.Error {
			if p.Start.Backlog > 0 && p.Start.Saturated {
				return input.Refuse("start", p.Start.String(), "cannot have a backlog too")
			}
			return refuseIf(p.Buffer > 0 && p.Start.Backlog > p.Buffer, input.Refuse("start", p.Start.String(), fmt.Sprint("does not fit a buffer of ", p.Buffer)))
		},
	},
	{
		Name: "over", Shared: true, Takes: Slots, Only: Bursts, Since: 2, Default: "1", Label: "arrival period", Usage: "slots over which the packets arrive",
		Allowed: "from 1 to 4e9 slots, and a whole number with slotted access", // an arrival slot has 32 bits
		value:   over{whole[int64]{field: func(p *Point) *int64 { return &p.Burst.Over }, least: 1, most: 4e9}},
		beside: func(p Point) *input.Error {
			return refuseIf(p.Burst.OverFraction != 0 && p.access() == Slotted, &input.Error{Field: "over", Value: over{}.spell(p), Reason: "not a whole number"})
		},
		shown: func(Point) bool { return true },
	},
	{
		Name: "shape", Shared: true, Takes: Name, Only: Bursts, Since: 2, Default: "uniform", Usage: "distribution of the arrivals: uniform or beta:A,B", Offers: []string{"uniform", "beta:3,4"},
		Allowed: "uniform, or beta:A,B with A and B from 0.1 to 1000",
		value: named[Shape]{field: func(p *Point) *Shape { return &p.Burst.Shape }, parse: parseShape, spell: Shape.String, valid: func(s Shape) bool {
			return s == Shape{} || min(s.A, s.B) >= 0.1 && max(s.A, s.B) <= 1000
		}},
	},
	{
		Name: "grants", Shared: true, Takes: Count, Only: Bursts, Since: 2, Default: "inf", Label: "grants in a slot", Usage: "most senders that succeed in a slot, or inf",
		Allowed: "a whole number from 1 to 1e4, or inf",
		value:   whole[int]{field: func(p *Point) *int { return &p.Burst.Grants }, least: 1, most: 1e4, zero: "inf"},
		notWith: []Access{Unslotted},
	},
	{
		Name: "detection", Shared: true, Takes: Name, Only: Bursts, Since: 2, Default: "perfect", Usage: "perfect, or ramp: a lone k-th attempt is heard with probability 1 − e^−k", Offers: []string{"perfect", "ramp"},
		Allowed: "perfect or ramp",
		value:   toggle(func(p *Point) *bool { return &p.Burst.Ramp }, "detection", "perfect", "ramp"),
	},
	{
		Name: "barring", Shared: true, Takes: Number, Only: Bursts, Since: 2, Default: "1", Label: "barring rate (chance of going ahead)", Usage: "probability that a first attempt goes ahead when it is due", rounded: true,
		Allowed: "the probability of going ahead, from 0.001 to 1",
		value:   continuous{field: func(p *Point) *float64 { return &p.Burst.Barring }, least: 0.001, most: 1, zero: "1"},
		notWith: []Access{Sensing},
	},
	{
		Name: "barring-time", Shared: true, Takes: Slots, Only: Bursts, Since: 2, Label: "barring time", Usage: "mean slots until a barred attempt is due again",
		Allowed: "a whole number of slots from 1 to 1e9, whenever barring is below 1",
		value:   whole[int64]{field: func(p *Point) *int64 { return &p.Burst.BarringTime }, least: 1, most: 1e9, zero: absent},
		unused:  func(p Point) bool { return !p.bars() },
		shown:   Point.bars,
		beside: func(p Point) *input.Error {
			return refuseIf(p.bars() && p.Burst.BarringTime == 0, &input.Error{Field: "barring-time", Value: "0"})
		},
	},
}

// over is the value of a burst's period, which has a fraction of a slot apart.
type over struct{ whole[int64] }

func (o over) set(p *Point, name, text string) error {
	slots, err := input.Real(name, text)
	if p.Burst.OverFraction = 0; err == nil && slots > 1 && slots < 4e9 {
		slots, p.Burst.OverFraction = math.Modf(slots)
		text = show.Exact(slots)
	}
	return o.whole.set(p, name, text)
}

func (o over) get(p *Point) string { return o.spell(*p) }

func (over) spell(p Point) string {
	return strconv.FormatFloat(float64(p.Burst.Over)+p.Burst.OverFraction, 'f', -1, 64)
}

func (o over) inRange(p *Point) bool {
	return o.whole.inRange(p) && p.Burst.OverFraction >= 0 && p.Burst.OverFraction < 1
}

func (over) copy(to, from *Point) {
	to.Burst.Over, to.Burst.OverFraction = from.Burst.Over, from.Burst.OverFraction
}

package model

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
)

// Access says when a node may send.
type Access uint8

// The kinds of access.
const (
	Slotted   Access = iota
	Unslotted        // pure Aloha
	Sensing
)

// accesses are their names.
var accesses = []string{"slotted", "unslotted", "sensing"}

func (a Access) String() string { return accesses[a] }

func (n Network) access() Access { return Access(max(0, slices.Index(accesses, n.Access))) }

// StampsPerSlot is how finely a delay is measured without slots.
const StampsPerSlot = 4096

// DelayUnits returns how many of those that delays are counted in make a slot.
func (c Class) DelayUnits() float64 {
	if c.Access == Slotted {
		return 1
	}
	return StampsPerSlot
}

// Span returns the slots within which two attempts meet: the vulnerable period of pure Aloha, or the
// length of a collision. With classes, it goes by the longest.
func (c Class) Span() float64 {
	if c.Access == Unslotted {
		return c.Airtime + c.Longest
	}
	return c.Longest
}

// Room returns the attempts in a slot that make one sender for each channel, in each span.
func (m Model) Room() float64 { return m.Channels() / m.Span() }

const (
	shortestAirtime = 0.01 // a delay is then measured to 2%
	longestAirtime  = 1e6
	longestSilence  = 1e9
)

// The accesses under which a parameter is refused.
var butUnslotted, butSensing = []Access{Slotted, Sensing}, []Access{Slotted, Unslotted}

var accessParams = []Param{
	{
		Name: "access", Shared: true, Takes: Name, Since: 3, Default: accesses[Slotted], Offers: accesses,
		Usage:   "slotted; unslotted, for pure Aloha; or sensing, for carrier sensing",
		Allowed: "slotted, unslotted or sensing",
		value:   choice(func(p *Point) *string { return &p.Access }, "access", accesses),
	},
	{
		Name: "airtime", Takes: Time, Since: 3, Default: "1", Label: "airtime", Implies: Unslotted, rounded: true,
		Usage:   "length of an attempt; implies unslotted, and as a duration it is the default --slot-time",
		Allowed: "from 0.01 to 1e6 slots, or a duration; for less, shorten the slot time",
		value:   continuous{field: func(p *Point) *float64 { return &p.Airtime }, least: shortestAirtime, most: longestAirtime, zero: "1"},
		notWith: butUnslotted,
	},
	{
		Name: "duty-cycle", Takes: Number, Since: 3, Default: "1", Label: "duty cycle", Usage: "most share of the time that an unslotted node sends, such as 1%",
		Allowed: "above 0 and up to 1, for a silence of at most 1e9 slots",
		value:   continuous{field: func(p *Point) *float64 { return &p.DutyCycle }, least: aboveZero, most: 1, zero: "1"},
		notWith: butUnslotted,
		beside: func(p Point) *input.Error {
			return refuseIf(p.silence() > longestSilence, &input.Error{Field: "duty-cycle", Value: fmt.Sprint(p.DutyCycle)})
		},
	},
	{
		Name: "success-time", Takes: Time, Since: 3, Default: "1", Label: "length of a success", Implies: Sensing, rounded: true,
		Usage:   "length of a step with a success; implies sensing",
		Allowed: "from 1 to 1e6 slots",
		value:   continuous{field: func(p *Point) *float64 { return &p.SuccessTime }, least: 1, most: longestAirtime, zero: "1"},
		notWith: butSensing,
	},
	{
		Name: "collision-time", Takes: Time, Since: 3, Label: "length of a collision", Implies: Sensing, rounded: true,
		Usage:   "length of a step with a failure (default --success-time); implies sensing",
		Allowed: "from 1 to 1e6 slots",
		value:   continuous{field: func(p *Point) *float64 { return &p.CollisionTime }, least: 1, most: longestAirtime, zero: absent},
		unused:  func(Point) bool { return true },
		notWith: butSensing,
	},
}

func (n Network) silence() float64 { return cmp.Or(n.Airtime, 1) * (1/cmp.Or(n.DutyCycle, 1) - 1) }

// OutrunsDutyCycle reports whether packets come to a node at least as often as its duty cycle lets it send.
func (c Class) OutrunsDutyCycle() bool {
	return c.Silence > 0 && !c.IsSaturated() && c.Traffic.Load*(c.Airtime+c.Silence) >= float64(c.Nodes)
}

// Radio is what a preset works out a point's times from. No network keeps it.
type Radio struct{ SF, DataRate int }

// RadioParams stand in for the times that they give, as the rate does for the load.
var RadioParams = []Param{
	{
		Name: "sf", Takes: Count, Since: 3, Label: "spreading factor", Usage: "spreading factor of --preset lorawan", Offers: []string{"7", "8", "9", "10", "11", "12"},
		Allowed: "a whole number from 7 to 12",
		value:   whole[int]{field: func(p *Point) *int { return &p.Radio.SF }, least: 7, most: 12, zero: absent},
		unused:  func(Point) bool { return true },
	},
	{
		Name: "data-rate", Takes: Count, Since: 3, Label: "data rate (Mb/s)", Usage: "Mb/s of --preset 802.11a", Offers: strings.Fields("6 9 12 18 24 36 48 54"),
		Allowed: "6, 9, 12, 18, 24, 36, 48 or 54",
		value:   whole[int]{field: func(p *Point) *int { return &p.Radio.DataRate }, least: 6, most: 54, zero: absent},
		unused:  func(Point) bool { return true },
	},
}

package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/show"
)

// Limits that other packages rely on.
const (
	MaxNodes   = 100_000_000
	MaxPackets = 4_000_000_000 // at one node; a queue length has 32 bits
)

// Params lists every parameter, in the order of the help.
var Params = slices.Concat(nodeParams, receiverParams, accessParams, runParams)

var nodeParams = []Param{
	{
		Name: "nodes", Adds: true, Takes: Count, Since: 1, Label: "number of nodes n", Usage: "number of nodes, n", symbol: "n",
		Allowed: "a whole number from 1 to 1e8",
		value:   whole[int]{field: func(p *Point) *int { return &p.Nodes }, least: 1, most: MaxNodes},
	},
	{
		Name: "load", Adds: true, Takes: Rate, Only: Steady, Since: 1, Label: "load (packets per slot)", Usage: "packets arriving over all nodes: per slot, or such as 30/s with --slot-time", rounded: true,
		Allowed: "from 0 to the number of nodes",
		value:   continuous{field: func(p *Point) *float64 { return &p.Load }, least: math.Inf(-1), most: math.Inf(1)},
		unused:  Point.isSaturated,
		shown:   func(p Point) bool { return !p.isSaturated() },
		beside: func(p Point) *input.Error {
			return refuseIf(p.Load < 0 || p.Load > float64(p.Nodes), &input.Error{Field: "load", Value: fmt.Sprint(p.Load), Allowed: fmt.Sprint("from 0 to the number of nodes, ", p.Nodes)})
		},
	},
	{
		Name: "q", Takes: Number, Since: 1, Label: "backoff factor q", Usage: "backoff factor, between 0 and 1", rounded: true,
		Allowed: "between 0 and 1, exclusive",
		value:   continuous{field: func(p *Point) *float64 { return &p.Q }, least: aboveZero, most: belowOne, zero: absent},
		unused:  func(p Point) bool { return !p.backsOff() || p.Cutoff == 0 && p.ContentionWindow > 0 },
		beside: func(p Point) *input.Error {
			return refuseIf(p.Q == 0 && p.backsOff() && p.Cutoff != 0, &input.Error{Field: "q", Value: "0"})
		},
	},
	{
		Name: "cutoff", Takes: Count, Since: 1, Label: "cutoff phase K", Usage: "last backoff phase K, or inf", Offers: []string{"1", "2", "4", "inf"}, symbol: "K",
		Allowed: "a whole number from 1, or inf; 0 with q0 < 1, a window from 2, several channels or a retry limit",
		value:   whole[int]{field: func(p *Point) *int { return &p.Cutoff }, most: input.Infinite},
		unused:  func(p Point) bool { return p.MaxAttempts == 1 && !p.hasRule() || p.hasList() },
		blank:   Point.hasList,
		beside: func(p Point) *input.Error {
			return refuseIf(p.Cutoff == 0 && p.backsOff(), &input.Error{Field: "cutoff", Value: "0"})
		},
	},
	{
		Name: "q0", Takes: Number, Since: 1, Default: "1", Label: "first send probability q_{0}", Usage: "probability of sending a packet that has not collided",
		Allowed: "above 0, up to 1",
		value:   continuous{field: func(p *Point) *float64 { return &p.Q0 }, least: aboveZero, most: 1, zero: "1"},
		beside: func(p Point) *input.Error {
			return refuseIf(p.ContentionWindow > 0 && p.Q0 != 0 && p.Q0 != 1, &input.Error{
				Field: "q0", Value: fmt.Sprint(p.Q0), Reason: "has no meaning with a window, which sets the first wait itself", Allowed: "a window or q0, not both",
			})
		},
	},
	{
		Name: "buffer", Takes: Count, Only: Steady, Since: 1, Default: "inf", Label: "buffer (packets)", Usage: "packets that a node can hold, or inf",
		Allowed: "a whole number from 1 to 4e9, or inf",
		value:   whole[int]{field: func(p *Point) *int { return &p.Buffer }, least: 1, most: MaxPackets, zero: "inf"},
	},
	{
		Name: "retry-limit", Takes: Count, Since: 1, Default: "inf", Label: "retry limit", Usage: "collisions that a packet survives, or inf",
		Allowed: "a whole number from 0 to 1e6, or inf",
		value:   whole[int]{field: func(p *Point) *int { return &p.MaxAttempts }, most: 1e6, zero: "inf", offset: 1},
	},
	{
		Name: "window", Takes: Slots, Since: 2, Default: "none", Label: "contention window W", Usage: "contention window W: wait 0 to W/q^i − 1 slots in phase i, uniformly",
		Allowed: "a whole number of slots from 1 to 1e9, or none",
		value:   whole[int]{field: func(p *Point) *int { return &p.ContentionWindow }, least: 1, most: 1e9, zero: "none"},
	},
	{
		Name: "send-rule", Takes: Rule, Since: 3, Default: "none", Usage: "send probability in each phase, in place of --q and --q0: a list such as 1,1/4,1/9, or a formula in the phase i with a --cutoff",
		Allowed: "a list or a formula in i, whose every value is above 0 and at most 1",
		value:   ruleValue(func(p *Point) *string { return &p.SendRule }),
		beside:  func(p Point) *input.Error { return checkRule("send-rule", p.SendRule, p.Cutoff, leastSend, 1) },
	},
	{
		Name: "window-rule", Takes: Rule, Since: 3, Default: "none", Usage: "the same for windows, such as 1,8,16 or 4+2*i",
		Allowed: "a list or a formula in i, whose every value is from 0 to 1e15 slots",
		value:   ruleValue(func(p *Point) *string { return &p.WindowRule }),
		beside:  func(p Point) *input.Error { return checkRule("window-rule", p.WindowRule, p.Cutoff, 0, widestWindow) },
	},
	{
		Name: "traffic", Takes: Name, Only: Steady, Since: 3, Default: random, Usage: "random; periodic, by a timer at each node; or saturated", Offers: traffics,
		Allowed: "random, periodic or saturated",
		value:   choice(func(p *Point) *string { return &p.Traffic }, "traffic", traffics),
	},
	{
		Name: "jitter", Takes: Time, Only: Steady, Since: 3, Default: "0", Label: "jitter", Usage: "most by which a periodic packet is late, uniformly", rounded: true,
		Allowed: "from 0 to the period, with periodic traffic",
		value:   continuous{field: func(p *Point) *float64 { return &p.Jitter }, most: input.MaxSlots},
		beside: func(p Point) *input.Error {
			refusal, period := &input.Error{Field: "jitter", Value: fmt.Sprint(p.Jitter), Reason: "has no meaning unless the traffic is periodic"}, PeriodOf(p.Nodes, p.Load)
			if p.Traffic == periodic {
				refusal.Reason = fmt.Sprintf("is longer than the period of %v slots", period)
			}
			return refuseIf(p.Jitter > 0 && (p.Traffic != periodic || p.Jitter > period*(1+1e-9)), refusal)
		},
	},
}

// PerNode is the rate, which stands in for the load. Its Set leaves a rate for each node in
// Load, for [LoadOf] to scale.
var PerNode = Param{
	Name: "rate", Adds: true, Takes: Rate, Only: Steady, Since: 2, Label: "packets per node and slot", Usage: "packets for each node, in place of --load: per slot, or such as 2/min with --slot-time",
	Allowed: "from 0 to 1 packet a slot for each node, or a rate such as 2/min with --slot-time",
	value:   perNode{continuous{field: func(p *Point) *float64 { return &p.Load }, most: 1}},
}

type perNode struct{ continuous }

func (perNode) get(p *Point) string {
	return show.Exact(show.Round(p.Load/float64(max(1, p.Nodes)), 10))
}

// LoadOf drops the last digits of the product, so that a rate of 0.006 at 50 nodes is
// the same point as a load of 0.3.
func LoadOf(rate float64, nodes int) float64 { return show.Round(rate*float64(nodes), 12) }

// PeriodOf drops the last digits of the quotient, so that a period which was meant to be whole is.
func PeriodOf(nodes int, load float64) float64 { return show.Round(float64(nodes)/load, 10) }

// The kinds of traffic, as a point names them.
const random, periodic, saturated = "random", "periodic", "saturated"

var traffics = []string{random, periodic, saturated}

func (p Point) isSaturated() bool { return p.Start.Saturated || p.Traffic == saturated }

// Saturate returns a class whose every node always has a packet.
func (m Member) Saturate() Member {
	m.Traffic, m.Jitter = saturated, 0
	return m
}

func refuseIf(wrong bool, refusal *input.Error) *input.Error {
	if wrong {
		return refusal
	}
	return nil
}

// backsOff reports whether a packet is sent again with a lower probability, or
// would have to be to get through.
func (n Network) backsOff() bool {
	stuck := n.MaxAttempts == 0 && (n.Q0 == 0 || n.Q0 == 1) && (n.ContentionWindow == 0 || n.ContentionWindow == 1 && n.access() != Unslotted) && n.Channels < 2 && n.Decode < 2 && !n.Capture
	return n.MaxAttempts != 1 && !n.hasRule() && (n.Cutoff != 0 || stuck)
}

func (p Point) bars() bool { return p.Burst.Barring != 0 && p.Burst.Barring != 1 }

package model

import (
	"fmt"
	"math"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/show"
)

// Limits that other packages rely on.
const (
	MaxNodes   = 100_000_000
	MaxPackets = 4_000_000_000 // at one node; a queue length has 32 bits
)

// Params lists every parameter, in the order of the help.
var Params = []Param{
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
	{
		Name: "channels", Shared: true, Takes: Count, Since: 2, Default: "1", Label: "number of channels", Usage: "channels, of which each sender picks one",
		Allowed: "a whole number from 1 to 1e4",
		value:   whole[int]{field: func(p *Point) *int { return &p.Channels }, least: 1, most: 1e4, zero: "1"},
	},
	{
		Name: "wait", Takes: Slots, Since: 2, Default: "0", Label: "wait after a collision", Usage: "slots between a collision and its backoff",
		Allowed: "a whole number of slots from 0 to 1e6",
		value:   whole[int]{field: func(p *Point) *int { return &p.Wait }, most: 1e6},
	},
	{
		Name: "error-rate", Shared: true, Takes: Number, Since: 3, Default: "0", Label: "error rate", Usage: "chance that an attempt fails with no collision",
		Allowed: "from 0 up to, and not including, 1, such as 0.05 or 5%",
		value:   continuous{field: func(p *Point) *float64 { return &p.ErrorRate }, most: belowOne, zero: "0"},
	},
	{
		Name: "capture", Shared: true, Takes: Decibels, Since: 3, Default: "none", Label: "capture threshold (dB)", Usage: "an attempt succeeds if it is this far above the others together, under Rayleigh fading",
		Allowed: "from 0 to 100 dB, or none",
		value:   optional{func(p *Point) *bool { return &p.Capture }, continuous{field: func(p *Point) *float64 { return &p.CaptureDB }, most: 100}},
	},
	{
		Name: "power", Takes: Decibels, Since: 3, Default: "0", Label: "received power (dB)", Usage: "mean received power of a class, for --capture",
		Allowed: "from -100 to 100 dB, with capture",
		value:   continuous{field: func(p *Point) *float64 { return &p.PowerDB }, least: -100, most: 100},
		beside: func(p Point) *input.Error {
			return refuseIf(p.PowerDB != 0 && !p.Capture, &input.Error{Field: "power", Value: fmt.Sprint(p.PowerDB), Reason: "has no effect without capture"})
		},
	},
	{
		Name: "decode", Shared: true, Takes: Count, Since: 3, Default: "1", Label: "senders decoded at once", Usage: "most senders on a channel that all succeed",
		Allowed: "a whole number from 1 to 500, without capture",
		value:   whole[int]{field: func(p *Point) *int { return &p.Decode }, least: 1, most: 500, zero: "1"},
		beside: func(p Point) *input.Error {
			return refuseIf(p.Decode > 1 && p.Capture, &input.Error{Field: "decode", Value: fmt.Sprint(p.Decode), Reason: "has no meaning with capture, as each says who survives a collision"})
		},
	},
	{
		Name: "deadline", Takes: Time, Since: 3, Default: "none", Label: "deadline", Usage: "delay within which a packet is on time; adds on_time_fraction", rounded: true,
		Allowed: "from 1 to 1e15 slots, as a delay is at least one; or none",
		value:   continuous{field: func(p *Point) *float64 { return &p.Deadline }, least: 1, most: input.MaxSlots, zero: "none"},
	},
	{
		Name: "payload", Takes: Count, Since: 3, Default: "none", Label: "payload (bytes)", Usage: "bytes in a packet; with --slot-time, adds bits_per_second",
		Allowed: "a whole number of bytes from 1 to 1e9, or none",
		value:   whole[int]{field: func(p *Point) *int { return &p.Payload }, least: 1, most: 1e9, zero: "none"},
	},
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
		Allowed: "a whole number of slots from 1 to 4e9", // an arrival slot has 32 bits
		value:   whole[int64]{field: func(p *Point) *int64 { return &p.Burst.Over }, least: 1, most: 4e9},
		shown:   func(Point) bool { return true },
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
	stuck := n.MaxAttempts == 0 && (n.Q0 == 0 || n.Q0 == 1) && n.ContentionWindow < 2 && n.Channels < 2 && n.Decode < 2 && !n.Capture
	return n.MaxAttempts != 1 && !n.hasRule() && (n.Cutoff != 0 || stuck)
}

func (p Point) bars() bool { return p.Burst.Barring != 0 && p.Burst.Barring != 1 }

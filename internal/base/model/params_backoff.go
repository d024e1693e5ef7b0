package model

import (
	"fmt"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/protocol"
)

// backoffParams say when a node sends its packets, and when it gives one up.
var backoffParams = []Param{
	{
		Name:        "q",
		Takes:       Number,
		Usage:       "backoff factor, between 0 and 1",
		Label:       "backoff factor q",
		Allowed:     "between 0 and 1, exclusive",
		SinceFormat: 1,
		value: realValue{
			field:     func(p *Point) *float64 { return &p.Q },
			least:     aboveZero,
			most:      belowOne,
			zeroMeans: leftOut,
		},
		mayBeLeftOut:    needsNoFactor,
		checkWithOthers: checkFactor,
		roundedInLabel:  true,
	},
	{
		Name:            "cutoff",
		Takes:           Count,
		Usage:           "last backoff phase K, or inf",
		Label:           "cutoff phase K",
		Allowed:         "a whole number from 1, or inf; 0 with q0 < 1, a window from 2, several channels or a retry limit",
		Suggestions:     []string{"1", "2", "4", "inf"},
		SinceFormat:     1,
		value:           countValue[int]{field: func(p *Point) *int { return &p.Cutoff }, most: input.Infinite},
		mayBeLeftOut:    needsNoCutoff,
		zeroIsImplied:   hasFixedBackoff,
		zeroIsNoValue:   func(p Point) bool { return p.hasListRule() || p.hasProtocol() || p.retriesAsLoRaWAN() },
		checkWithOthers: checkCutoff,
		symbol:          "K",
	},
	{
		Name:        "q0",
		Takes:       Number,
		Usage:       "probability of sending a packet that has not collided",
		Label:       "first send probability q_{0}",
		Allowed:     "above 0, up to 1",
		Default:     "1",
		SinceFormat: 1,
		value: realValue{
			field:     func(p *Point) *float64 { return &p.Q0 },
			least:     aboveZero,
			most:      1,
			zeroMeans: "1",
		},
		checkWithOthers: checkFirstProbability,
	},
	{
		Name:        "buffer",
		Takes:       Count,
		Usage:       "packets that a node can hold, or inf",
		Label:       "buffer (packets)",
		Allowed:     "a whole number from 1 to 4e9, or inf",
		Default:     "inf",
		OnlyFor:     Steady | Background,
		SinceFormat: 1,
		value: countValue[int]{
			field:     func(p *Point) *int { return &p.Buffer },
			least:     1,
			most:      MaxPackets,
			zeroMeans: "inf",
		},
	},
	{
		Name:        retryLimitName,
		Takes:       Count,
		Usage:       "collisions that a packet survives, or inf",
		Label:       "retry limit",
		Allowed:     "a whole number from 0 to 1e6, or inf",
		Default:     "inf",
		SinceFormat: 1,
		value: countValue[int]{
			field:     func(p *Point) *int { return &p.MaxAttempts },
			most:      1e6,
			zeroMeans: "inf",
			offset:    1,
		},
	},
	{
		Name:        "window",
		Takes:       Slots,
		Usage:       "contention window W: wait 0 to W/q^i − 1 slots in phase i, uniformly; alone, it is fixed",
		Label:       "contention window W",
		Allowed:     "a whole number of slots from 1 to 1e9, or none; with unslotted access, any time above 0",
		Default:     "none",
		SinceFormat: 2,
		value: timeValue[int]{
			whole: countValue[int]{
				field:     func(p *Point) *int { return &p.ContentionWindow },
				least:     1,
				most:      1e9,
				zeroMeans: "none",
			},
			fraction:          func(p *Point) *float64 { return &p.WindowFraction },
			mayBeBelowOneSlot: true,
		},
		exactWith: []Access{Unslotted},
	},
	{
		Name:  sendRuleName,
		Takes: Rule,
		Usage: "send probability in each phase, in place of --q and --q0: " +
			"a list such as 1,1/4,1/9, or a formula in the phase i with a --cutoff",
		Allowed:     "a list or a formula in i, whose every value is above 0 and at most 1",
		Default:     "none",
		SinceFormat: 3,
		value:       ruleValue(func(p *Point) *string { return &p.SendRule }),
		checkWithOthers: func(p Point) *input.Error {
			return checkRule(sendRuleName, p.SendRule, p.Cutoff, leastSendProbability, 1)
		},
	},
	{
		Name:        windowRuleName,
		Takes:       Rule,
		Usage:       "the same for windows, such as 1,8,16 or 4+2*i",
		Allowed:     "a list or a formula in i, whose every value is from 0 to 1e15 slots",
		Default:     "none",
		SinceFormat: 3,
		value:       ruleValue(func(p *Point) *string { return &p.WindowRule }),
		checkWithOthers: func(p Point) *input.Error {
			return checkRule(windowRuleName, p.WindowRule, p.Cutoff, 0, widestWindow)
		},
	},
	{
		Name:  ProtocolName,
		Takes: Protocol,
		Usage: "a protocol in place of --q, --cutoff, windows and rules: " +
			"the name of one that aloha protocols lists, or a file of your own",
		Allowed:     "the name of a built-in protocol, a file, or a TOML table in braces",
		Default:     protocol.None,
		Suggestions: protocol.BuiltInNames(),
		SinceFormat: 4,
		value:       protocolValue{func(p *Point) *protocol.Protocol { return &p.Protocol }},
	},
}

// needsBackoff reports whether the network backs off by a factor q, or would have to in order to
// deliver a packet that has collided. A network that never retries, or has a rule, a protocol or
// LoRaWAN's own wait, does neither.
func (n Network) needsBackoff() bool {
	if n.mostAttempts() == 1 || n.hasRule() || n.hasProtocol() || n.retriesAsLoRaWAN() {
		return false
	}
	return n.Cutoff != 0 || n.repeatsCollisionsWithoutBackoff()
}

// repeatsCollisionsWithoutBackoff reports whether, with no backoff, two packets that collide would
// be sent together again for ever, with nothing to part them or to drop them.
func (n Network) repeatsCollisionsWithoutBackoff() bool {
	sendsForCertain := n.Q0 == 0 || n.Q0 == 1
	// Without slots, even a window of one slot gives a random wait.
	waitIsFixed := n.Window() == 0 || n.Window() == 1 && n.access() != Unslotted
	receiverLosesBoth := n.Channels < 2 && n.Decode < 2 && !n.Capture
	return n.mostAttempts() == 0 && sendsForCertain && waitIsFixed && receiverLosesBoth
}

func needsNoFactor(p Point) bool {
	hasFixedWindow := p.Cutoff == 0 && p.Window() > 0
	return !p.needsBackoff() || hasFixedWindow
}

// hasFixedBackoff reports whether a point has a window or a first send probability that can part
// packets by itself, and nothing by which it could grow.
func hasFixedBackoff(p Point) bool {
	hasFirstWait := p.Window() > 0 || p.Q0 != 0 && p.Q0 != 1
	mayGrow := p.Q != 0 || p.hasRule()
	return hasFirstWait && !mayGrow && !p.repeatsCollisionsWithoutBackoff()
}

func needsNoCutoff(p Point) bool {
	neverRetries := p.mostAttempts() == 1 && !p.hasRule()
	isCellWithoutFactor := p.IsCell() && p.Q == 0 && !p.hasRule()
	return neverRetries || isCellWithoutFactor || p.hasListRule() || p.hasProtocol()
}

func checkFactor(p Point) *input.Error {
	if p.Q == 0 && p.Cutoff != 0 && p.needsBackoff() {
		return &input.Error{Field: "q", Value: "0"}
	}
	return nil
}

func checkCutoff(p Point) *input.Error {
	if p.Cutoff == 0 && p.needsBackoff() {
		return &input.Error{Field: "cutoff", Value: "0"}
	}
	return nil
}

func checkFirstProbability(p Point) *input.Error {
	if p.Window() > 0 && p.Q0 != 0 && p.Q0 != 1 {
		return &input.Error{
			Field:   "q0",
			Value:   fmt.Sprint(p.Q0),
			Reason:  "has no meaning with a window, which sets the first wait itself",
			Allowed: "a window or q0, not both",
		}
	}
	return nil
}

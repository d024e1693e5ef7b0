package fastsim_test

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim"
)

// waitProtocols use every name and every draw that a protocol with a wait has. Their waits are short, so that an error
// of one slot is a large one.
var waitProtocols = []string{
	`{wait = "uniform(0, w)", start = {w = 2}, update = {w = "if(failed, min(1.5*w, 20), max(w - 1, 2))"}}`,
	`{wait = "if(i > 0, w, 0)", start = {w = 1}, update = {w = "if(failed, min(30, uniform(1, 3*w)), 1)"}}`,
	`{wait = "max(0, least - age) + exponential(2)", let = {least = 6.3}}`,
	`{wait = "choice(0, 0.5, geometric(1/(nodes + 1 + min(i, 5))), 0.5)"}`,
	`{wait = "uniform(0, a + 1)", start = {a = "uniform(0, 9)", b = 1}, update = {a = "b", b = "a"}}`,
	`{wait = "uniform(0, w + 2)", start = {w = 0}, update = {w = "min(age/2, 9) + min(i, 4)"}}`,
}

// steeredProtocols use every key and every name that a protocol has if the receiver steers.
var steeredProtocols = []string{
	"pseudo-bayes",
	`{frame = 3}`,
	`{frame = "size", start = {size = 2}, update = {size = "max(1, 2.39*collided)"}}`,
	`{send = "2^-floor(Q + 0.5)", start = {Q = 2}, update = {Q = "min(6, max(0, Q + 0.3*(collided - idle)))"}}`,
	`{frame = 5, copies = 2, cancel = true}`,
	`{frame = 6.5, send = 0.7, copies = "choice(1, 0.3, 2, 0.4, 4, 0.3)"}`,
	`{cancel = true, send = "min(1, 2/nodes)"}`,
	`{frame = "size", send = "s", copies = "choice(1, 0.3, 3, 0.7)", cancel = true, start = {size = 3, s = 1}, ` +
		`update = {size = "3 + min(9, collided + heard/2)", s = "min(1, (2 + idle)/(size*channels))"}}`,
}

// eachClassOf lets a function change each class of a configuration, or its network if it has no classes.
func eachClassOf(c fastsim.Config, change func(*fastsim.Network)) fastsim.Config {
	classes := c.EachClass()
	if classes == nil {
		change(&c.Network)
		return c
	}
	for i := range classes {
		change(&classes[i].Network)
	}
	first := classes[0].Network
	shared := fastsim.Network{
		Access: first.Access, Channels: first.Channels, ErrorRate: first.ErrorRate,
		Capture: first.Capture, CaptureDB: first.CaptureDB, Decode: first.Decode,
	}
	c.Network = shared.WithClasses(classes...)
	return c
}

// giveProtocol puts a protocol in the place of a network's backoff.
func giveProtocol(t *rapid.T, n *fastsim.Network, text string) {
	protocol, err := fastsim.ParseProtocol(text)
	require.NoError(t, err)
	n.Protocol = protocol
	n.Q, n.Cutoff, n.Q0 = 0, 0, 0
	n.ContentionWindow, n.WindowFraction = 0, 0
	n.SendRule, n.WindowRule = "", ""
}

// withWaits gives most classes of a run a protocol with a wait. Only the first class is sure to have one.
func withWaits(t *rapid.T, c fastsim.Config) fastsim.Config {
	isFirst := true
	return eachClassOf(c, func(n *fastsim.Network) {
		if isFirst || rapid.Bool().Draw(t, "has a protocol") {
			giveProtocol(t, n, oneOf(t, "protocol", waitProtocols...))
		}
		isFirst = false
	})
}

// withRounds gives a run a protocol that the receiver steers, and drops what such a protocol does not allow.
func withRounds(t *rapid.T, c fastsim.Config) fastsim.Config {
	protocol := oneOf(t, "protocol", steeredProtocols...)
	c.Burst.Barring = 0
	c.Observe.Streaks = false // The packets of a round leave together, in no order.
	if c.Burst.Over == 1 {
		c.Burst.OverFraction = 0
	}
	return eachClassOf(c, func(n *fastsim.Network) {
		giveProtocol(t, n, protocol)
		n.Wait, n.WaitFraction = 0, 0
	})
}

// withFreshness may give a run the age of information, repeats, and buffers that drop their oldest packet.
func withFreshness(t *rapid.T, c fastsim.Config) fastsim.Config {
	c.Observe.Age = !c.IsBurst() && rapid.Bool().Draw(t, "age")
	return eachClassOf(c, func(n *fastsim.Network) {
		n.Repeats = oneOf(t, "repeats", 0, 0, 3, 0, 1)
		if n.Repeats > 0 {
			n.MaxAttempts = 0
		}
		if !c.IsBurst() && rapid.Bool().Draw(t, "drops the oldest") {
			n.Buffer = oneOf(t, "small buffer", 1, 2, 4)
			n.Buffer = max(n.Buffer, c.Start.Backlog)
			n.DropOldest = true
		}
	})
}

// protocolRuns generates short runs with every feature and any of some kinds of access, to which a function adds.
func protocolRuns(
	add func(*rapid.T, fastsim.Config) fastsim.Config,
	accesses ...string,
) *rapid.Generator[fastsim.Config] {
	return rapid.Custom(func(t *rapid.T) fastsim.Config {
		runs := withClassFeatures(oneOf(t, "traffic", configs(), configs(), bursts()))
		if access := oneOf(t, "access", accesses...); access != "slotted" {
			runs = withoutSlots(runs, access)
		}
		c := runs.Draw(t, "config")
		c.Warmup = min(c.Warmup, 20)
		c.Slots = 60
		return withFreshness(t, add(t, c))
	})
}

// The flag -rapid.checks gives this test more networks.
func TestProtocolsAndFreshnessAgreeWithPlainSimulator(t *testing.T) {
	t.Parallel()
	keepBackoff := func(_ *rapid.T, c fastsim.Config) fastsim.Config { return c }
	for name, runs := range map[string]*rapid.Generator[fastsim.Config]{
		"backoffs": protocolRuns(keepBackoff, "slotted", "unslotted", "sensing"),
		"waits":    protocolRuns(withWaits, "slotted", "unslotted", "sensing"),
		"rounds":   protocolRuns(withRounds, "slotted", "slotted", "sensing"),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := precision{replications: 64, shortReplications: 24, halfWidth: 2, medianHalfWidth: 0.2}
			compareRandomRunsWithPlain(t, runs, p)
		})
	}
}

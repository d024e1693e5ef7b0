package claims

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/verify/internal/check"
)

// waitClaims check protocols in which each node decides for itself how long to wait.
var waitClaims = []Claim{{
	ID:    "simulator-waits",
	Title: "Protocols with a wait are exact",
	Statement: "A protocol that spells out coins or windows matches the Markov chain of those coins or windows. A " +
		"saturated node that meets nobody sends once for each mean wait and attempt, whatever variables and draws " +
		"make up the wait. With mild and with decorrelated, the simulator matches the plain one.",
	Finding: "The plain simulator walks the syntax tree of each formula, which the engines compile. The two share " +
		"the random draws, so each kind of draw is in one of the exact checks.",

	Checks: func() []check.Check {
		return slices.Concat(
			spelledBackoffsMatchTheirChains(),
			[]check.Check{variablesAreExact(), unslottedWaitsAreExact(), loneWaiterIsAlwaysHeard()},
			waitsMatchPlain())
	},
}}

// everySender is as many senders as a receiver must decode in order to hear them all, if a slot has about one of them.
// A slot has more less than once in 10¹⁹.
const everySender = 20

// written returns the protocol that an inline TOML table describes. Its name stands for it in the ledger.
func written(table string) fastsim.Protocol { return must(fastsim.ParseProtocol(table)) }

// constants gives values to the constants of a protocol.
type constants map[string]float64

// builtIn returns a built-in protocol, with other values for some of its constants.
func builtIn(name string, changed constants) fastsim.Protocol {
	protocol := must(fastsim.BuiltInProtocol(name))
	for constant, value := range changed {
		protocol = must(protocol.WithValue(constant, value))
	}
	return protocol
}

func spelledBackoffsMatchTheirChains() []check.Check {
	// matches gives a protocol all of a network but its backoff, and compares it with the chain of the whole network.
	matches := func(net fastsim.Network, protocol fastsim.Protocol, slots int64) []check.Check {
		spelled := net
		spelled.Protocol = protocol
		spelled.Q, spelled.Cutoff, spelled.Q0, spelled.ContentionWindow = 0, 0, 0, 0
		r := run(spelled, empty, lengths{warmup: 100, slots: slots, replications: 512})
		return chainOf(net).matches(r, measure.SuccessProb, measure.Throughput)
	}
	coins := fastsim.Network{Nodes: 3, Load: 0.6, Q: 0.5, Cutoff: 2, Q0: 0.8, Buffer: 2, MaxAttempts: 4}
	windows := fastsim.Network{
		Nodes: 3, Load: 1, Q: 0.5, Cutoff: 1, ContentionWindow: 2, Channels: 2, Wait: 1, Buffer: 2, MaxAttempts: 3,
	}
	return slices.Concat(
		matches(coins, written(`{name = "coins", wait = "geometric(0.8*0.5^min(i, 2))"}`), 6500),
		matches(windows, written(`{name = "windows", wait = "uniform(0, 2*2^min(i, 1))"}`), 2600))
}

// variablesAreExact decodes every sender, so that an attempt fails only by the error rate. The variable last is 1200
// after a failure and 400 after a success. The variable previous is what last was before, which has the same mean. If an
// update read a new value, previous would always equal last, and the waits would be shorter. The waits are long, so
// that a small fault in one survives being rounded down.
func variablesAreExact() check.Check {
	protocol := written(`{name = "memory", wait = "uniform(last, last + 400) + abs(last - previous)/4", ` +
		`start = {last = 400, previous = 400}, update = {last = "if(failed, 1200, 400)", previous = "last"}}`)
	const nodes, errorRate = 400, 0.25
	const (
		meanLast   = errorRate*1200 + (1-errorRate)*400
		meanChange = 2 * errorRate * (1 - errorRate) * (1200 - 400)
		meanWait   = meanLast + (400-1)/2.0 + meanChange/4
	)
	apart := fastsim.Network{Nodes: nodes, Decode: everySender, ErrorRate: errorRate, Protocol: protocol}
	r := run(apart, saturated, lengths{warmup: 6e3, slots: 15e3, replications: 256})
	return check.Metric(r, measure.AttemptRate, check.Exact, nodes/(1+meanWait))
}

// unslottedWaitsAreExact needs no decoding, because these waits do not depend on whether an attempt fails.
func unslottedWaitsAreExact() check.Check {
	protocol := written(`{name = "draws", wait = "choice(3, 0.25, 4 + exponential(2), 0.75)"}`)
	const nodes, meanWait = 3, 0.25*3 + 0.75*(4+2)
	net := fastsim.Network{Nodes: nodes, Access: unslotted, Protocol: protocol}
	r := run(net, saturated, lengths{warmup: 100, slots: 1e4, replications: 256})
	return check.Metric(r, measure.AttemptRate, check.Exact, nodes/(1+meanWait))
}

// loneWaiterIsAlwaysHeard takes the slotted engine's fast path, and has no noise to hide even a rare fault in.
func loneWaiterIsAlwaysHeard() check.Check {
	lone := fastsim.Network{Nodes: 1, Load: 0.3, Protocol: builtIn("decorrelated", nil)}
	return check.Metric(run(lone, empty, lengths{slots: 2e3, replications: 256}), measure.SuccessProb, check.Exact, 1)
}

func waitsMatchPlain() []check.Check {
	mild := fastsim.Network{
		Nodes: 4, Load: 0.8, Channels: 2, Buffer: 2, Protocol: builtIn("mild", constants{"least": 3, "most": 12}),
	}
	mildRun := run(mild, empty, lengths{warmup: 50, slots: 600, replications: 512})
	decorrelated := fastsim.Network{
		Nodes: 4, Load: 0.6, Buffer: 1, Access: sensing, SuccessTime: 2.5, CollisionTime: 1.5,
		Protocol: builtIn("decorrelated", constants{"cap": 6}),
	}
	decorrelatedRun := run(decorrelated, empty, lengths{warmup: 50, slots: 1050, replications: 512})
	return slices.Concat(
		matchesPlain(mildRun, measure.SuccessProb),
		matchesPlain(decorrelatedRun, measure.AttemptRate))
}

package plain_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/judge/plain"
)

func parse(t *testing.T, text string) fastsim.Protocol {
	t.Helper()
	protocol, err := fastsim.ParseProtocol(text)
	require.NoError(t, err)
	return protocol
}

func TestSaturatedProtocolsMatchClosedForms(t *testing.T) {
	for protocol, test := range map[string]struct {
		network    fastsim.Network
		throughput float64
	}{
		// The waits are 1 and 4 slots in turn, if the updates read the old values.
		`{wait = "a", start = {a = 1.9, b = 4}, update = {a = "b", b = "a"}}`: {fastsim.Network{Nodes: 1}, 2.0 / 7},
		// The age is 1 when a wait begins.
		`{wait = "top - age", let = {top = "5*nodes"}}`: {fastsim.Network{Nodes: 1}, 1.0 / 5},
		// Half of the attempts are retries, which wait for two slots.
		`{wait = "if(i > 0, 2, 0)"}`: {fastsim.Network{Nodes: 1, ErrorRate: 0.5, Access: "unslotted"}, 0.5 / 2},
		`{send = 0.5}`:               {fastsim.Network{Nodes: 3}, 3.0 / 8},
		`{frame = 1.5}`:              {fastsim.Network{Nodes: 3, Channels: 2}, 3 * 0.75 * 0.75 / 2},
		// Half of the frames are a collision and an idle slot, and the others are two successes.
		`{frame = 2}`: {fastsim.Network{Nodes: 2, Access: "sensing", SuccessTime: 5, CollisionTime: 3}, 2.0 / (4 + 10)},
		// Of the 27 choices of three senders, 18 deliver one packet. The others are a cycle, or all the same.
		`{frame = 3, copies = 2, cancel = true}`: {fastsim.Network{Nodes: 3}, 18.0 / 27 / 3},
		// Two senders, of whom the stronger is captured and then cancelled.
		`{cancel = true, send = 1}`: {fastsim.Network{Nodes: 2, Capture: true}, 2},
	} {
		t.Run(protocol, func(t *testing.T) {
			test.network.Traffic = "saturated"
			test.network.Protocol = parse(t, protocol)
			config := fastsim.Config{Network: test.network, Warmup: 210, Slots: 2100, Seed: 1}
			assertMean(t, test.throughput, run(t, config, 30), throughput)
		})
	}
}

func TestAgesMatchClosedForms(t *testing.T) {
	for name, test := range map[string]struct {
		network fastsim.Network
		meanAge float64
	}{
		"saturated":   {fastsim.Network{Nodes: 2, Traffic: "saturated", Q0: 0.5}, 4},
		"drop oldest": {fastsim.Network{Nodes: 1, Load: 0.5, Q0: 0.25, Buffer: 1, DropOldest: true}, 2 + 4 - 1},
		// The age runs from 2 to 4 slots.
		"unslotted": {fastsim.Network{Nodes: 1, Traffic: "saturated", Access: "unslotted", Airtime: 2, MaxAttempts: 1}, 3},
		// The age runs from 1 to 10 slots, and later repeats make nothing newer.
		"repeats": {fastsim.Network{Nodes: 1, Traffic: "periodic", Load: 0.1, Repeats: 3}, 5.5},
	} {
		t.Run(name, func(t *testing.T) {
			test.network.Age = true
			assertMean(t, test.meanAge, runSteady(t, test.network), func(c fastsim.Counts) float64 {
				return c.AgeSum / float64(c.Slots) / float64(test.network.Nodes)
			})
		})
	}
}

func TestAFormulaOutOfRangeStopsTheRun(t *testing.T) {
	countdown := parse(t, `{wait = "w", start = {w = 3}, update = {w = "w - 1"}}`)
	config := fastsim.Config{Network: fastsim.Network{Nodes: 2, Protocol: countdown}, Burst: fastsim.Burst{Over: 1}}
	_, err := plain.Run(t.Context(), config, fastsim.Options{Replications: 1})
	assert.ErrorContains(t, err, `the formula "w"`)
}

package bench

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
)

// BenchmarkWaits times protocols in which each node decides for itself, the age of information, and repeats.
func BenchmarkWaits(b *testing.B) {
	builtIn := func(name string, constants map[string]float64) fastsim.Protocol {
		protocol, err := fastsim.ParseProtocol(name)
		require.NoError(b, err)
		for constant, value := range constants {
			protocol, err = protocol.WithValue(constant, value)
			require.NoError(b, err)
		}
		return protocol
	}
	mild := builtIn("mild", map[string]float64{"least": 4, "most": 256})
	threshold := builtIn("threshold", map[string]float64{"threshold": 1085, "chance": 0.00886})
	beacons := fastsim.Network{Nodes: 400, Load: 1, Q0: 0.0025, Buffer: 1, DropOldest: true, Age: true}
	sigfox := fastsim.Network{Nodes: 1e4, Load: 5, Access: "unslotted", Channels: 100, WindowRule: "0,4", Repeats: 3}
	timeWorkloads(b, []workload{
		{name: "mild-50", network: fastsim.Network{Nodes: 50, Load: 0.15, Protocol: mild}, slots: 6e7},
		{
			name:    "threshold-500",
			network: fastsim.Network{Nodes: 500, Traffic: "saturated", Protocol: threshold},
			slots:   1e7,
		},
		{name: "beacons-400", network: beacons, slots: 1e7},
		{name: "repeats-1e4", network: sigfox, slots: 5e5},
	})
}

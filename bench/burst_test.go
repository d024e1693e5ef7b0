package bench

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
)

// BenchmarkBursts times a burst of LTE's random access, and one in which 10⁵ nodes all wake in the same slot.
func BenchmarkBursts(b *testing.B) {
	allAtOnce := fastsim.Config{
		Network: fastsim.Network{Nodes: 1e5, Q: 0.5, Cutoff: 20, ContentionWindow: 1},
		Burst:   fastsim.Burst{Over: 1},
		Seed:    1,
	}
	timeBurst(b, "workload=lte-30000", lteBurst(1), 100)
	timeBurst(b, "workload=drain-1e5", allAtOnce, 10)
}

// BenchmarkBurstSize shows how the cost of a packet grows when the nodes, channels and grants grow together.
func BenchmarkBurstSize(b *testing.B) {
	timeBurst(b, "nodes=3e4", lteBurst(1), 100)
	timeBurst(b, "nodes=3e5", lteBurst(10), 10)
	timeBurst(b, "nodes=3e6", lteBurst(100), 1)
}

// lteBurst returns a burst of LTE's random access, with the devices, channels and grants of a number of cells.
func lteBurst(cells int) fastsim.Config {
	return fastsim.Config{
		Network: fastsim.Network{
			Nodes: 30_000 * cells, Channels: 54 * cells,
			Q: 0.2, Cutoff: 1, ContentionWindow: 1, Wait: 1, MaxAttempts: 10,
		},
		Burst: fastsim.Burst{Over: 2000, Shape: fastsim.Shape{A: 3, B: 4}, Grants: 15 * cells, Ramp: true},
		Seed:  1,
	}
}

// timeBurst runs a sub-benchmark of a burst on one core, and reports the time per packet.
func timeBurst(b *testing.B, name string, config fastsim.Config, replications int) {
	b.Helper()
	if testing.Short() {
		replications = max(1, replications/shortDivisor)
	}
	options := fastsim.Options{Replications: replications, Workers: 1}
	b.Run(name, func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			_, err := fastsim.Run(context.Background(), config, options)
			require.NoError(b, err)
		}
		packets := float64(b.N) * float64(replications) * float64(config.Nodes)
		b.ReportMetric(float64(b.Elapsed())/packets, "ns/packet")
	})
}

package bench

import (
	"context"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
)

// steeredBy returns a network with one of the built-in protocols.
func steeredBy(b *testing.B, name string, network fastsim.Network) fastsim.Network {
	b.Helper()
	var err error
	network.Protocol, err = fastsim.ParseProtocol(name)
	require.NoError(b, err)
	return network
}

// BenchmarkRounds times protocols that the receiver steers.
func BenchmarkRounds(b *testing.B) {
	bayes := steeredBy(b, "pseudo-bayes", fastsim.Network{Nodes: 1000, Load: 0.33})
	irsa := steeredBy(b, "irsa", fastsim.Network{Nodes: 5000, Load: 0.7, MaxAttempts: 1})
	noisyIRSA := irsa
	noisyIRSA.ErrorRate = 0.01
	timeWorkloads(b, []workload{
		{name: "bayes-1000", network: bayes, slots: 3e7},
		{name: "irsa-200", network: irsa, slots: 3e7},
		{name: "irsa-200-errors", network: noisyIRSA, slots: 5e6},
	})
}

// BenchmarkTags reports the time, and all the bytes that one worker allocates, for each of 10⁶ tags that wake at once.
// The Q of gen2 cannot rise far enough for so many, so that burst is given up.
func BenchmarkTags(b *testing.B) {
	const tags = 1e6
	for _, name := range []string{"schoute", "pseudo-bayes", "gen2"} {
		config := fastsim.Config{
			Network: steeredBy(b, name, fastsim.Network{Nodes: tags}),
			Burst:   fastsim.Burst{Over: 1},
		}
		b.Run("protocol="+name, func(b *testing.B) {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			for b.Loop() {
				_, err := fastsim.Run(context.Background(), config, oneReplication)
				require.NoError(b, err)
			}
			runtime.ReadMemStats(&after)
			b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/float64(b.N)/tags, "B/node")
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/tags, "ns/packet")
		})
	}
}

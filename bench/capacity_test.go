package bench

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify"
)

// BenchmarkCapacity times the whole search for a capacity, with its confirming run, on one core. Each workload has a
// limit that a formula gives, since an answer that comes sooner by being too low does not count.
func BenchmarkCapacity(b *testing.B) {
	for _, w := range []struct {
		name    string
		network fastsim.Network
		options verify.CapacityOptions
		limit   float64 // the most load that qualifies
	}{
		{
			// Without retries, n nodes that each send with a chance p lose 1 − (1 − p)^(n−1).
			name:    "loss",
			network: fastsim.Network{Nodes: 1, Load: 1e-4, MaxAttempts: 1},
			options: verify.CapacityOptions{Require: []string{"loss_fraction <= 10%"}},
			limit:   1e-4 * (1 + math.Log(0.9)/math.Log1p(-1e-4)),
		},
		{
			// Timers that draw one of 1/p offsets meet as often as that, but the same ones meet in every period.
			name:    "timers",
			network: fastsim.Network{Nodes: 1, Load: 1e-3, MaxAttempts: 1, Traffic: "periodic"},
			options: verify.CapacityOptions{Require: []string{"loss_fraction <= 50%"}},
			limit:   1e-3 * (1 + math.Log(0.5)/math.Log1p(-1e-3)),
		},
		{
			// Saturated nodes that toss one coin s carry n·s·(1−s)^(n−1).
			name:    "recovery",
			network: fastsim.Network{Nodes: 20, Load: 0.1, Q0: 0.05},
			options: verify.CapacityOptions{GrowLoad: true},
			limit:   20 * 0.05 * math.Pow(0.95, 19),
		},
	} {
		w.options.Seed = 1
		w.options.Workers = 1
		b.Run("workload="+w.name, func(b *testing.B) {
			for b.Loop() {
				found, err := verify.FindCapacity(context.Background(), w.network, w.options)
				require.NoError(b, err)
				require.LessOrEqual(b, found.Load, w.limit)
				require.Greater(b, found.Load, 0.97*w.limit)
			}
		})
	}
}

package bench

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify/estimate"
)

// BenchmarkCollapse times an estimate of the mean time to collapse, to ±20% on one core. That includes the search
// for the backlog at which the network counts as collapsed.
func BenchmarkCollapse(b *testing.B) {
	options := estimate.CollapseOptions{Seed: 1, Workers: 1}
	for _, w := range []workload{
		{name: "buffer-100", network: fastsim.Network{Nodes: 100, Load: 0.25, Q: 0.08, Cutoff: 1, Buffer: 1}},
		{name: "geo-50", network: fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.045, Cutoff: 1}},
	} {
		b.Run("workload="+w.name, func(b *testing.B) {
			for b.Loop() {
				lifetime, err := estimate.TimeToCollapse(context.Background(), w.network, options)
				require.NoError(b, err)
				require.Positive(b, lifetime.MeanSlots.Mean)
				b.ReportMetric(float64(lifetime.Simulated), "slots/op")
			}
		})
	}
}

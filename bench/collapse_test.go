package bench

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify/estimate"
)

// BenchmarkCollapse times a lifetime to ±20% on one core, with the search for its level.
func BenchmarkCollapse(b *testing.B) {
	for _, workload := range []struct {
		name    string
		network fastsim.Network
	}{
		{"buffer-100", fastsim.Network{Nodes: 100, Load: 0.25, Q: 0.08, Cutoff: 1, Buffer: 1}},
		{"geo-50", fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.045, Cutoff: 1}},
	} {
		b.Run("workload="+workload.name, func(b *testing.B) {
			for b.Loop() {
				lifetime, err := estimate.TimeToCollapse(context.Background(), workload.network, estimate.CollapseOptions{Seed: 1, Workers: 1})
				require.NoError(b, err)
				require.Positive(b, lifetime.MeanSlots.Mean)
				b.ReportMetric(float64(lifetime.Simulated), "slots/op")
			}
		})
	}
}

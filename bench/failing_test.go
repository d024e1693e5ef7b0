package bench

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify/estimate"
)

// BenchmarkCollapsedAnswer times the default answer, on one core, for networks that collapse in every replication.
// A collapse makes the most attempts, so the time shows whether the work stops once the verdict is decided.
func BenchmarkCollapsedAnswer(b *testing.B) {
	for _, workload := range []struct {
		name    string
		network fastsim.Network
	}{
		{"deadlock-2", fastsim.Network{Nodes: 2, Load: 0.1, ContentionWindow: 1, Q: 0.9, Cutoff: 1}},
		{"windows-100", fastsim.Network{Nodes: 100, Load: 0.4, ContentionWindow: 16, Q: 0.5, Cutoff: 2}},
		{"pure-500", fastsim.Network{Nodes: 500, Load: 0.25, Access: "unslotted", Q: 0.005, Cutoff: 1}},
	} {
		b.Run("workload="+workload.name, func(b *testing.B) {
			config := fastsim.Config{Network: workload.network, Seed: 1}
			var summary estimate.Summary
			for b.Loop() {
				var err error
				summary, err = estimate.Simulate(context.Background(), config, estimate.Options{Workers: 1})
				require.NoError(b, err)
			}

			// An answer that comes sooner because it missed the collapse does not count.
			require.Equal(b, summary.Replications, summary.Collapsed)
			slotsEach := summary.Config.Warmup + summary.Config.Slots
			b.ReportMetric(float64(slotsEach)*float64(summary.Replications), "slots/op")
		})
	}
}

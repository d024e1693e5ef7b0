package bench

import (
	"cmp"
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/testkit"
	"github.com/alohabench/alohabench/verify/estimate"
)

// BenchmarkAnswer times all that a user waits for, on one core, to have each metric
// within ±0.1%: the pilot, the warm-up, the run, the fit and the test of recovery.
func BenchmarkAnswer(b *testing.B) {
	for _, row := range testkit.Rows(b, "precision.csv") {
		for _, estimator := range []estimate.Estimator{estimate.Controlled, estimate.Plain} {
			if estimator == estimate.Plain && (row.Int("cutoff") > 1 || row.Int("nodes") > 50) {
				continue // these take minutes
			}
			b.Run("workload="+row.Text("name")+"/estimator="+string(estimator), func(b *testing.B) {
				options := estimate.Options{Precision: 0.001, Estimator: estimator, Workers: 1}
				if testing.Short() {
					options.Precision *= 4
				}
				timeAnswer(b, row.Network(), options)
			})
		}
	}
}

// BenchmarkDefaultAnswer times the answer at 10⁵ nodes for a user who names no option.
func BenchmarkDefaultAnswer(b *testing.B) {
	for _, workload := range []struct {
		name    string
		network fastsim.Network
	}{
		{"geo-1e5", fastsim.Network{Nodes: 1e5, Load: 0.3, Q: 1e-5, Cutoff: 1}},
		{"k4-1e5", fastsim.Network{Nodes: 1e5, Load: 0.3, Q: 0.03, Cutoff: 4}},
	} {
		if testing.Short() && workload.network.Cutoff > 1 {
			continue
		}
		b.Run("workload="+workload.name, func(b *testing.B) { timeAnswer(b, workload.network, estimate.Options{Workers: 1}) })
	}
}

func timeAnswer(b *testing.B, network fastsim.Network, options estimate.Options) {
	b.Helper()
	var summary estimate.Summary
	for b.Loop() {
		var err error
		summary, err = estimate.Simulate(context.Background(), fastsim.Config{Network: network, Seed: 1}, options)
		require.NoError(b, err)
	}
	// An answer that comes sooner by being wider does not count.
	delay := summary.Metrics[estimate.MeanDelay]
	require.Less(b, (delay.High-delay.Low)/2, cmp.Or(options.Precision, 0.01)*delay.Mean)
	b.ReportMetric(float64(summary.Config.Warmup+summary.Config.Slots)*float64(summary.Replications), "slots/op")
}

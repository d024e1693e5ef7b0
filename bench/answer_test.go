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

// BenchmarkAnswer times all that a user waits for, on one core, to have each metric within ±0.1%: the pilot, the
// warm-up, the run, the fit of the control variates and the test of recovery.
func BenchmarkAnswer(b *testing.B) {
	precision := 0.001
	if testing.Short() {
		precision *= 4
	}
	for _, row := range testkit.Rows(b, "precision.csv") {
		network := row.Network()
		estimators := []estimate.Estimator{estimate.Controlled}
		// Without control variates, the other networks take minutes.
		if network.Cutoff <= 1 && network.Nodes <= 50 {
			estimators = append(estimators, estimate.Plain)
		}
		for _, estimator := range estimators {
			name := "workload=" + row.Text("name") + "/estimator=" + string(estimator)
			timeAnswer(b, name, network, estimate.Options{Precision: precision, Estimator: estimator, Workers: 1})
		}
	}
}

// BenchmarkDefaultAnswer times the answer at 10⁵ nodes, on one core, for a user who gives no option.
func BenchmarkDefaultAnswer(b *testing.B) {
	defaults := estimate.Options{Workers: 1}
	timeAnswer(b, "workload=geo-1e5", geometric(1e5), defaults)
	if !testing.Short() {
		timeAnswer(b, "workload=k4-1e5", fourPhases1e5, defaults)
	}
}

// timeAnswer runs a sub-benchmark of estimate.Simulate, and also reports the slots of the final run.
func timeAnswer(b *testing.B, name string, network fastsim.Network, options estimate.Options) {
	b.Helper()
	b.Run(name, func(b *testing.B) {
		var summary estimate.Summary
		for b.Loop() {
			var err error
			summary, err = estimate.Simulate(context.Background(), fastsim.Config{Network: network, Seed: 1}, options)
			require.NoError(b, err)
		}

		// An answer that comes sooner because its interval is too wide does not count.
		const defaultPrecision = 0.01
		delay := summary.Metrics[estimate.MeanDelay]
		halfWidth := (delay.High - delay.Low) / 2
		require.Less(b, halfWidth, cmp.Or(options.Precision, defaultPrecision)*delay.Mean)

		slotsEach := summary.Config.Warmup + summary.Config.Slots
		b.ReportMetric(float64(slotsEach)*float64(summary.Replications), "slots/op")
	})
}

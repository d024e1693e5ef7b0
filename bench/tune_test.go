package bench

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify"
	"github.com/alohabench/alohabench/verify/estimate"
)

// BenchmarkTune times all that a user of aloha tune waits for, on one core: the search, the test of recovery
// and the confirming run.
func BenchmarkTune(b *testing.B) {
	for _, workload := range []struct {
		name    string
		network fastsim.Network
		options verify.TuneOptions
		// The recommended setting must keep a metric at or under a limit. An answer that comes sooner
		// because its setting is worse does not count.
		metric estimate.Metric
		limit  float64
	}{
		{
			name:    "least-delay",
			network: fastsim.Network{Nodes: 50, Load: 0.3},
			metric:  estimate.MeanDelay,
			limit:   16,
		},
		{
			name:    "least-loss",
			network: fastsim.Network{Nodes: 20, Load: 0.2, Cutoff: 2, MaxAttempts: 4},
			options: verify.TuneOptions{KeepCutoff: true, Minimize: estimate.LossFraction},
			metric:  estimate.LossFraction,
			limit:   0.001,
		},
		{
			name:    "wifi-window",
			network: fastsim.Network{Nodes: 50, Load: 0.25, Q: 0.5, Cutoff: 6, ContentionWindow: 16, MaxAttempts: 7},
			options: verify.TuneOptions{
				KeepQ:        true,
				KeepCutoff:   true,
				ChooseWindow: true,
				Minimize:     estimate.DelayP99,
				Require:      []string{"loss_fraction <= 0.1%"},
			},
			metric: estimate.DelayP99,
			limit:  95,
		},
	} {
		b.Run("workload="+workload.name, func(b *testing.B) {
			options := workload.options
			options.Safety = 0.05
			options.Seed = 1
			options.Workers = 1
			var tuning verify.Tuning
			for b.Loop() {
				var err error
				tuning, err = verify.Tune(b.Context(), workload.network, options)
				require.NoError(b, err)
			}
			require.True(b, tuning.Confirmed, tuning.Answer)
			require.LessOrEqual(b, tuning.Metrics[workload.metric].Mean, workload.limit)
		})
	}
}

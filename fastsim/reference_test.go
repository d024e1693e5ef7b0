package fastsim_test

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/internal/testkit"
	"github.com/alohabench/alohabench/verify/estimate"
)

var full = flag.Bool("full", false, "compare with every reference row, at full precision")

func TestMain(m *testing.M) { testkit.RunSeeded(m) }

// alpha leaves a few thousand comparisons a small chance of any false alarm.
const alpha = 1e-6

var columns = []estimate.Metric{
	estimate.SuccessProb,
	estimate.AttemptRate,
	estimate.Throughput,
	estimate.BusyFraction,
	estimate.MeanBacklog,
}

func measure(t *testing.T, config fastsim.Config, replications int) map[estimate.Metric]infer.Estimate {
	t.Helper()
	return pool(t, config, runEngine(t, config, replications))
}

func pool(t *testing.T, config fastsim.Config, counts []fastsim.Counts) map[estimate.Metric]infer.Estimate {
	t.Helper()
	summary, err := estimate.Summarize(config, counts)
	require.NoError(t, err)
	estimates := map[estimate.Metric]infer.Estimate{}
	for metric, interval := range summary.Metrics {
		estimates[metric] = infer.Estimate{
			Mean:    interval.Mean,
			StdErr:  interval.StdErr,
			Freedom: float64(len(counts) - 1),
		}
	}
	return estimates
}

func agrees(t *testing.T, want, got infer.Estimate, label estimate.Metric) {
	t.Helper()
	difference := infer.Difference(got, want)
	t.Logf("%-14s want %.6g, got %.6g, z = %+.2f", label, want.Mean, got.Mean, difference.Mean/difference.StdErr)
	assert.LessOrEqual(t, math.Abs(difference.Mean), difference.HalfWidth(alpha)+1e-9, label)
}

func exactly(value float64) infer.Estimate { return infer.Estimate{Mean: value, Freedom: math.Inf(1)} }

func TestAgreesWithIndependentSimulator(t *testing.T) {
	t.Parallel()
	for i, row := range testkit.Rows(t, "simulated.csv") {
		config := fastsim.Config{
			Network: row.Network(),
			Start:   row.Start(),
			Warmup:  int64(row.Int("warmup")),
			Slots:   int64(row.Int("slots")),
			Seed:    uint64(i),
		}
		replications := 12
		if *full {
			replications = row.Int("replications")
		} else if testing.Short() && config.Slots > 1e6 {
			continue
		}
		t.Run(fmt.Sprintf("%+v", config.Network), func(t *testing.T) {
			got := measure(t, config, replications)
			for _, metric := range columns {
				if metric == estimate.MeanBacklog && (config.Cutoff == fastsim.Infinite || config.Start.Saturated) {
					continue
				}
				want := infer.Estimate{
					Mean:    row.Float(string(metric)),
					StdErr:  row.Float(string(metric) + "_stderr"),
					Freedom: row.Float("replications") - 1,
				}
				agrees(t, want, got[metric], metric)
			}
		})
	}
}

func exactRun(network fastsim.Network, seed int) fastsim.Config {
	config := fastsim.Config{Network: network, Warmup: 10_000, Slots: 1_000_000, Seed: uint64(seed)}
	if *full {
		config.Slots *= 20
	} else if testing.Short() {
		config.Slots /= 10
	}
	return config
}

func TestAgreesWithExactChainTable(t *testing.T) {
	t.Parallel()
	for i, row := range testkit.Rows(t, "exact.csv") {
		t.Run(fmt.Sprintf("%+v", row.Network()), func(t *testing.T) {
			got := measure(t, exactRun(row.Network(), i), 32)
			for _, metric := range append(columns, estimate.MeanDelay) {
				agrees(t, exactly(row.Float(string(metric))), got[metric], metric)
			}
		})
	}
}

func TestAgreesWithExactChainUnderRetryLimits(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	for i, network := range []fastsim.Network{
		{Nodes: 4, Load: 0.6, Q: 0.5, Cutoff: 1, Buffer: 2, MaxAttempts: 3},
		{Nodes: 2, Load: 0.4, Q: 0.6, Cutoff: fastsim.Infinite, Q0: 0.8, MaxAttempts: 4},
	} {
		want, err := chain.Solve(network, 1e-6)
		require.NoError(t, err)
		got := measure(t, exactRun(network, i), 32)
		agrees(t, exactly(want.LossFraction), got[estimate.LossFraction], estimate.LossFraction)
		agrees(t, exactly(want.MeanBacklog), got[estimate.MeanBacklog], estimate.MeanBacklog)
		agrees(t, exactly(want.SuccessProb), got[estimate.SuccessProb], estimate.SuccessProb)
	}
}

func TestTheSlottedEngineAgreesWithIndependentSimulator(t *testing.T) {
	t.Parallel()
	for i, row := range testkit.Rows(t, "protocols.csv") {
		t.Run(row.Text("flags"), func(t *testing.T) {
			config := row.Config()
			config.Seed = uint64(i)
			replications := 12
			switch {
			case *full:
				replications = 100
			case testing.Short():
				config.Slots /= 40
			default:
				config.Slots /= 4
			}
			got := measure(t, config, replications)
			for _, metric := range []estimate.Metric{
				estimate.SuccessProb, estimate.Throughput, estimate.BusyFraction, estimate.MeanDelay,
				estimate.LossFraction, estimate.IdleFraction, estimate.CollisionFraction,
			} {
				want := infer.Estimate{
					Mean:    row.Float(string(metric)),
					StdErr:  row.Float(string(metric) + "_stderr"),
					Freedom: 30,
				}
				// A saturated network has no delay here, and a short run sees too few of the rarest losses.
				hasNoDelay := metric == estimate.MeanDelay && config.Start.Saturated
				tooRare := metric == estimate.LossFraction && want.Mean < 1e-6 && !*full
				if hasNoDelay || tooRare {
					continue
				}
				agrees(t, want, got[metric], metric)
			}
		})
	}
}

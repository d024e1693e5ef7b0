package estimate_test

import (
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/testkit"
	"github.com/alohabench/alohabench/verify/estimate"
)

// These tests check that a run is as long as it must be, and not much longer. They count slots,
// and so say the same on any machine.

func measuredSlots(summary estimate.Summary) float64 {
	return float64(summary.Replications) * float64(summary.Config.Slots)
}

func TestPlanOutlastsTheTransientAndReachesThePrecision(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	config := fastsim.Config{Network: network(1000, 0.3, 0.00025, 1)}
	goal := estimate.Goal{Precision: 0.003, Replications: 16}
	config, warnings, err := estimate.Plan(t.Context(), config, goal, fastsim.Options{})
	require.NoError(t, err)
	assert.Empty(t, warnings)
	assert.GreaterOrEqual(t, config.Warmup, int64(200_000), "the backlog settles over some hundreds of times n slots")

	summary := summarize(t, config, 16)
	delay := summary.Metrics[estimate.MeanDelay]
	assert.Equal(t, estimate.Stationary, summary.State)
	assert.Less(t, delay.High/delay.Mean-1, 0.003)
}

func TestPlanKeepsToItsBudgetAndSaysSo(t *testing.T) {
	const budget = 500_000
	var piloted int64
	options := fastsim.Options{Workers: 1, Progress: func(slots int64) { piloted += slots }}
	config := fastsim.Config{Network: network(1e5, 0.3, 1e-5, 1)}
	config, warnings, err := estimate.Plan(t.Context(), config, estimate.Goal{Budget: budget}, options)
	require.NoError(t, err)
	assert.LessOrEqual(t, config.Warmup+config.Slots, int64(budget))
	assert.LessOrEqual(t, piloted, int64(6*budget))
	assert.Contains(t, strings.Join(warnings, " "), "had not settled")
}

func TestAPrecisionIsReachedAtEverySeed(t *testing.T) {
	t.Parallel()
	seeds := uint64(60)
	if testing.Short() {
		seeds = 3
	}
	config := fastsim.Config{Network: network(10, 0.1, 0.2, 1)}
	for config.Seed = range seeds {
		delay := simulate(t, config, estimate.Options{Precision: 0.002}).Metrics[estimate.MeanDelay]
		assert.Less(t, delay.RelativeHalfWidth(), 0.002, config.Seed)
	}
}

func TestARunStopsNearThePrecisionAskedFor(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for n, precision := range map[fastsim.Network]float64{
		network(10, 0.1, 0.2, 1):  2e-4,
		network(50, 0.3, 0.25, 4): 2e-3,
		{Nodes: 50, Load: 0.3, Q: 0.5, Cutoff: 6, ContentionWindow: 16}: 8e-3,
	} {
		summary := simulate(t, fastsim.Config{Network: n, Seed: 1}, estimate.Options{Precision: precision})
		delay := summary.Metrics[estimate.MeanDelay]
		assert.InDelta(t, 0.7, (delay.High-delay.Mean)/delay.Mean/precision, 0.3, "%+v", n)
	}
}

func TestALargeNetworkIsFilledFewerTimes(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	row := testkit.Rows(t, "precision.csv")[4]
	// Each step of an answer counts its slots from 0, so a fall marks the end of a step.
	var ofEarlierSteps, ofThisStep atomic.Int64
	progress := func(done, _ int64) {
		if last := ofThisStep.Swap(done); done < last {
			ofEarlierSteps.Add(last)
		}
	}
	config := fastsim.Config{Network: row.Network(), Seed: 1}
	summary := simulate(t, config, estimate.Options{Workers: 1, Progress: progress})
	assert.Less(t, summary.Replications, 16)
	assert.Less(t, ofEarlierSteps.Load()+ofThisStep.Load(), 1200*int64(row.Int("nodes")), "slots, with the pilot")
	assert.Equal(t, estimate.Safe, summary.Verdict())
	delay := summary.Metrics[estimate.MeanDelay]
	assert.InDelta(t, row.Float("mean_delay"), delay.Mean, 4*row.Float("mean_delay_stderr"))
}

func TestThePilotPicksTheQuickerEstimator(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	// The control variates of the general engine cost three times as much, and gain nothing where jams come and go.
	jamming := fastsim.Network{Nodes: 100, Load: 0.25, ContentionWindow: 8, MaxAttempts: 21}
	summary := simulateByDefault(t, jamming)
	assert.Equal(t, estimate.Plain, summary.Estimator)
	assert.Less(t, measuredSlots(summary), 4e7, "so lossy a network needs no narrow interval")

	// The network loses packets only in its jams, in which about 1 slot in 25 carries a packet.
	const lossInAJam = 1 - 0.04/0.25
	require.NotNil(t, summary.Jams)
	jammedShare := summary.Jams.Slots / (summary.Jams.Every + summary.Jams.Slots)
	assert.InDelta(t, summary.Metrics[estimate.LossFraction].Mean/lossInAJam, jammedShare, 0.08)

	// The test of recovery has no say in the estimator, so this leaves it out.
	request := pipeline.Request{
		Config:  fastsim.Config{Network: jamming, Seed: 1},
		Options: pipeline.Options{Precision: 0.2, Estimator: estimate.Controlled},
	}
	found, err := request.Measure(t.Context())
	require.NoError(t, err)
	assert.Equal(t, estimate.Controlled, found.Estimator, "as was asked")
}

func TestThroughputIsNotWaitedForWhereItIsTheLoad(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	config := fastsim.Config{Network: network(1e5, 0.3, 1e-5, 1), Seed: 1}
	summary := simulate(t, config, estimate.Options{Precision: 1e-5})
	assert.Less(t, measuredSlots(summary), 1e8)
	assert.Contains(t, warningsOf(summary), "its interval was not waited for")
	assert.NotContains(t, warningsOf(summary), "was missed")
}

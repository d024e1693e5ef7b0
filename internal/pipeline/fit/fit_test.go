package fit

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// oneQueue is a discrete-time Geo/Geo/1 queue, with arrivals at λ = 0.2 and service at μ = 0.5.
// Its node is busy for λ/μ of the time, and its mean delay is (1−λ)/(μ−λ).
var oneQueue = fastsim.Config{
	Network: fastsim.Network{Nodes: 1, Load: 0.2, Q: 0.5, Q0: 0.5},
	Warmup:  1000, Slots: 20_000, Windows: 16,
	Observe: fastsim.Observe{Controls: true},
}

func plainSummary(t *testing.T, config fastsim.Config, replications int) (finding.Summary, []fastsim.Counts) {
	t.Helper()
	counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: replications})
	require.NoError(t, err)
	summary := finding.Summary{Config: config, Replications: replications}
	Plain(&summary, counts)
	return summary, counts
}

func codesOf(summary finding.Summary) []finding.Code {
	var codes []finding.Code
	for _, warning := range summary.Warnings {
		codes = append(codes, warning.Code)
	}
	return codes
}

func TestControlVariatesNarrowAnIntervalThatStillCovers(t *testing.T) {
	summary, counts := plainSummary(t, oneQueue, 16)
	plain := summary.Metrics
	Control(&summary, counts, 0)
	require.Equal(t, finding.Controlled, summary.Estimator)
	assert.True(t, IsByBalance(summary, measure.Throughput))

	exact := map[measure.Metric]float64{
		measure.BusyFraction: 0.4,
		measure.MeanDelay:    0.8 / 0.3,
		measure.Throughput:   0.2,
	}
	for metric, want := range exact {
		got := summary.Metrics[metric]
		assert.Less(t, math.Abs(got.Mean-want), 4*got.StdErr+1e-9, metric)
		assert.Less(t, got.StdErr, plain[metric].StdErr/2, metric)
	}

	fits, whyNot := Regress(oneQueue, counts, 0, true)
	require.Empty(t, whyNot)
	variances := fits.Variances(1)
	assert.Contains(t, variances, measure.MeanDelay)
	assert.NotContains(t, variances, measure.LossFraction, "there were no losses to fit")
}

func TestARunThatCannotBeControlledKeepsItsPlainMeans(t *testing.T) {
	fewCollisions := oneQueue
	fewCollisions.Network = fastsim.Network{Nodes: 10, Load: 0.02, Q: 0.2, Cutoff: 1}
	fewEvents := oneQueue
	fewEvents.Load = 0.001
	uncollected := oneQueue
	uncollected.Observe.Controls = false

	for name, test := range map[string]struct {
		config       fastsim.Config
		replications int
		signs        finding.Signs
		unfilled     float64
		warnings     []finding.Code
	}{
		"few replications": {config: oneQueue, replications: 3, warnings: []finding.Code{finding.FewReplicationsToFit}},
		"few events":       {config: fewEvents, replications: 8, warnings: []finding.Code{finding.FewEventsToFit}},
		"few collisions": {
			config: fewCollisions, replications: 8, warnings: []finding.Code{finding.FewCollisionsToFit},
		},
		"a short warm-up": {
			config: oneQueue, replications: 8, unfilled: 0.2, warnings: []finding.Code{finding.ShortWarmupToFit},
		},
		"a drift":       {config: oneQueue, replications: 8, signs: finding.Signs{Drifts: true}},
		"not collected": {config: uncollected, replications: 8},
	} {
		summary, counts := plainSummary(t, test.config, test.replications)
		summary.Signs = test.signs
		Control(&summary, counts, test.unfilled)
		assert.Equal(t, finding.Plain, summary.Estimator, name)
		assert.Equal(t, test.warnings, codesOf(summary), name)
	}
}

func TestWhichNetworksHaveControlledIntervals(t *testing.T) {
	for network, applies := range map[fastsim.Network]bool{
		{Nodes: 5, Load: 0.1, Q: 0.5, Cutoff: 3}:                                true,
		{Nodes: 5, Load: 0.1, Q: 0.5, Cutoff: fastsim.Infinite}:                 false,
		{Nodes: 5, Load: 0.1, Q: 0.5, Cutoff: fastsim.Infinite, MaxAttempts: 4}: true,
		{Nodes: 5, Load: 0.1, Q: 0.5, Cutoff: 3, Traffic: "periodic"}:           false,
		{Nodes: 5, Load: 0.1, Q: 0.5, Cutoff: 3, Access: "unslotted"}:           false,
	} {
		assert.Equal(t, applies, ControlsApply(model.OfNetwork(network)), "%+v", network)
	}
}

func TestThroughputByBalanceIsTheLoadLessTheGrowth(t *testing.T) {
	var counts fastsim.Counts
	for window := range 8 {
		// The backlog rises by 5 packets in each window of 100 slots.
		counts.Windows = append(counts.Windows, fastsim.Tally{Slots: 100, PacketSlots: float64(100 * 5 * window)})
	}
	config := fastsim.Config{Network: fastsim.Network{Load: 0.3}, Windows: 8}
	assert.Less(t, math.Abs(throughputByBalance(config, []fastsim.Counts{counts}).Mean-0.25), 1e-12)
}

func TestEveryGapHasItsWarning(t *testing.T) {
	network := fastsim.Network{Nodes: 5, Load: 0.1, Q: 0.5, Cutoff: 1}
	idle := fastsim.Counts{Tally: fastsim.Tally{Slots: 100}}
	busy := fastsim.Counts{Tally: fastsim.Tally{Slots: 100, Arrivals: 9, Successes: 9, Attempts: 11, Collisions: 1}}
	formatOne := busy
	formatOne.Collisions = 0

	for want, test := range map[finding.Code]struct {
		start  fastsim.Start
		counts []fastsim.Counts
	}{
		finding.NoQueues:         {start: fastsim.Start{Saturated: true}, counts: []fastsim.Counts{busy, busy}},
		finding.NoPackets:        {counts: []fastsim.Counts{idle, idle}},
		finding.MeansOnly:        {counts: []fastsim.Counts{busy}},
		finding.SeenOnce:         {counts: []fastsim.Counts{busy, idle}},
		finding.NoCollisionCount: {counts: []fastsim.Counts{busy, formatOne}},
	} {
		summary := finding.Summary{Config: fastsim.Config{Network: network, Start: test.start, Slots: 100}}
		Plain(&summary, test.counts)
		ExplainGaps(&summary, test.counts)
		assert.Equal(t, []finding.Code{want}, codesOf(summary))
	}
}

func TestTheAuditAllowsForCollisionsComingInPairs(t *testing.T) {
	// Here 5·10⁵ pairs are expected, so the attempts in them have a deviation of 2·√(5·10⁵).
	auditOffBy := func(deviations float64) error {
		collisions := fastsim.Control{
			Name:     "collisions",
			Kind:     fastsim.EventCount,
			Expected: []float64{1e6},
			Observed: []float64{1e6 + deviations*2*math.Sqrt(5e5)},
		}
		return Audit([]fastsim.Counts{{Controls: []fastsim.Control{collisions}}})
	}
	require.NoError(t, auditOffBy(7.9))
	require.ErrorIs(t, auditOffBy(8.2), ErrFault)
	require.ErrorIs(t, auditOffBy(math.NaN()), ErrFault)
}

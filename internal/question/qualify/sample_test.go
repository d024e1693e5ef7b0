package qualify

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

func TestASampleSharesItsWorkOut(t *testing.T) {
	// A packet is two events, so a slot of either network is one event. The timers' period is 20 slots.
	random := fastsim.Network{Nodes: 10, Load: 0.5, MaxAttempts: 1}
	timers := fastsim.Network{Nodes: 10, Load: 0.5, MaxAttempts: 1, Traffic: "periodic"}
	slow := fastsim.Network{Nodes: 10, Load: 0.5, Q: 1e-4, Cutoff: 1}
	steady := finding.Summary{Config: fastsim.Config{Network: timers, Warmup: 200, Slots: 800}, Replications: 16}
	drifting := steady
	drifting.Signs.Drifts = true

	for name, c := range map[string]struct {
		network fastsim.Network
		sample  Sample
		budget  int64
		want    [3]int64 // the warm-up, the measured slots and the replications
	}{
		"usual":             {network: random, want: [3]int64{2e4, 8e4, 16}},
		"a short budget":    {network: random, budget: 15_490, want: [3]int64{3098, 12_392, 100}},
		"a short lifetime":  {network: random, sample: Sample{Lifetime: 1490}, want: [3]int64{298, 1192, 800}},
		"a slow backoff":    {network: slow, want: [3]int64{4e4, 16e4, 8}},
		"timers":            {network: timers, want: [3]int64{40, 160, 2254}},
		"timers that drift": {network: timers, sample: Sample{Like: &drifting}, want: [3]int64{800, 3200, 355}},
	} {
		fake := &fakeSimulator{}
		judge := Judge{MostSlots: c.budget, fake: fake}
		c.sample.Work = 1.6e6
		_, work, err := judge.Sample(t.Context(), fastsim.Config{Network: c.network}, finding.Recovery{}, c.sample)
		require.NoError(t, err, name)
		require.Len(t, fake.runs, 1, name)
		run := fake.runs[0]
		assert.Equal(t, c.want, [3]int64{run.Warmup, run.Slots, int64(run.Replications)}, name)
		assert.InEpsilon(t, c.sample.Work, work, 0.02, name)
	}
}

func TestARequirementOnUnheardNodesGetsARunThatCanCountThem(t *testing.T) {
	network := model.OfNetwork(fastsim.Network{Nodes: 1000, Load: 0.1, MaxAttempts: 1, Traffic: "periodic"})
	sample := Sample{Work: 1e4}
	slots, _ := sample.lengths(network, mostMeasuredSlots, true)
	assert.GreaterOrEqual(t, slots-sample.warmup(slots), int64(measure.FewestPeriods*1e4))
	slots, _ = sample.lengths(network, mostMeasuredSlots, false)
	assert.Less(t, slots, int64(1e4))
}

func TestAMarginIsPositiveWhereItsRequirementIsMet(t *testing.T) {
	run := finding.Summary{
		Config:       fastsim.Config{Network: lossless},
		Replications: 16,
		Metrics: measure.Set{
			measure.MeanDelay:   around(10, 1),
			measure.SuccessProb: around(0.9, 0.001),
			measure.DelayP90:    around(30, 1),
		},
	}
	for text, want := range map[string]Margin{
		"mean_delay <= 20":    {Mean: math.Log(2), Doubt: math.Log(11.65/8.35) / 2},
		"mean_delay >= 20":    {Mean: -math.Log(2), Doubt: math.Log(11.65/8.35) / 2},
		"20 >= mean_delay":    {Mean: math.Log(2), Doubt: math.Log(11.65/8.35) / 2},
		"success_prob >= 50%": {Mean: math.Log(9), Doubt: 0.00165 / (0.9 * 0.1)},
		"delay_p90 <= 15":     {Mean: -math.Log(2), Doubt: math.Inf(1)},
	} {
		got := marginOfRequirement(mustRead(t, lossless, text)[0], run)
		assert.InEpsilon(t, want.Mean, got.Mean, 1e-9, text)
		assert.InDelta(t, 1/want.Doubt, 1/got.Doubt, 0.01, text)
	}
}

func TestRecoveryAndALifetimeHaveMarginsWhereTheirTestsGiveAFigure(t *testing.T) {
	network := fastsim.Network{Nodes: 10, Load: 0.2, Q: 0.1, Cutoff: 1}
	drains := finding.Recovery{Recovers: new(true), Backlogged: measure.Set{measure.Throughput: around(0.4, 0.004)}}
	outcome := Outcome{Summary: finding.Summary{Config: fastsim.Config{Network: network}, Recovery: drains}}
	margins := (&Judge{}).Margins(outcome)
	require.Len(t, margins, 1)
	assert.InDelta(t, math.Log(2), margins[0].Mean, 1e-9)

	outcome.Summary.Lasted = 1e6
	assert.Empty(t, (&Judge{}).Margins(outcome), "what a jam carries says nothing of where jams begin")

	outcome.Lifetime = &hittingtime.Result{Mean: 50, Low: 40, High: 60}
	margins = (&Judge{Lifetime: 100}).Margins(outcome)
	require.Len(t, margins, 1)
	assert.InDelta(t, -math.Log(2), margins[0].Mean, 1e-9)
}

func TestTheBoundsOfAPercentileAreWholeSlots(t *testing.T) {
	run := finding.Summary{
		Config:       fastsim.Config{Network: lossless},
		Replications: 16,
		Metrics:      measure.Set{measure.DelayP90: {Mean: 39, Low: 39, High: 40}},
	}
	assert.Equal(t, Meets, standingOf(mustRead(t, lossless, "delay_p90 <= 40")[0], run))
	assert.Equal(t, TooClose, standingOf(mustRead(t, lossless, "delay_p90 <= 39.5")[0], run))
}

func TestAReportedRunOfTimersCountsUnheardNodesWithNoFewerOffsets(t *testing.T) {
	config := fastsim.Config{Network: fastsim.Network{Nodes: 200, Load: 0.2, MaxAttempts: 1, Traffic: "periodic"}}
	fake := &fakeSimulator{}
	for _, reported := range []bool{false, true} {
		_, _, err := (&Judge{fake: fake}).Sample(
			t.Context(),
			config,
			finding.Recovery{},
			Sample{Work: 1e6, Reported: reported},
		)
		require.NoError(t, err)
	}
	const eightPeriods = int64(8000)
	assert.Less(t, fake.runs[0].Slots, eightPeriods)
	assert.GreaterOrEqual(t, fake.runs[1].Slots, eightPeriods)
	assert.Equal(t, fake.runs[0].Replications, fake.runs[1].Replications)
}

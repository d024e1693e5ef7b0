package pipeline

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
)

var (
	tenNodes = fastsim.Network{Nodes: 10, Load: 0.1, Q: 0.2, Cutoff: 1}
	shortRun = fastsim.Config{Network: tenNodes, Warmup: 1000, Slots: 20_000}
	// burstOfTen takes 1 + Σ 1/(k·q·(1−q)^(k−1)) = 40.4 slots to drain, on average.
	burstOfTen = fastsim.Config{Network: fastsim.Network{Nodes: 10, Q: 0.1, Cutoff: 1}, Burst: fastsim.Burst{Over: 1}}
)

func answer(t *testing.T, r Request) finding.Summary {
	t.Helper()
	summary, err := r.Answer(t.Context())
	require.NoError(t, err)
	return summary
}

func hasWarning(summary finding.Summary, code finding.Code) bool {
	for _, warning := range summary.Warnings {
		if warning.Code == code {
			return true
		}
	}
	return false
}

func TestBothKindsOfTrafficTakeTheSameSteps(t *testing.T) {
	for unit, test := range map[string]struct {
		config  fastsim.Config
		work    int64
		verdict finding.Verdict
	}{
		"slots":   {shortRun, 16 * 21_000, finding.Safe},
		"packets": {burstOfTen, 1000 * 10, finding.Delivered},
	} {
		request := Request{Config: test.config}
		planned, err := request.Plan(t.Context())
		require.NoError(t, err)
		gotUnit, work := planned.Work()
		assert.Equal(t, unit, gotUnit)
		assert.Equal(t, test.work, work, unit)

		inSteps, err := request.Conclude(t.Context(), planned, request.Run(t.Context(), planned))
		require.NoError(t, err)
		assert.Equal(t, test.verdict, inSteps.Verdict())
		assert.Equal(t, answer(t, request).Metrics[measure.MeanDelay], inSteps.Metrics[measure.MeanDelay], unit)

		_, bounded := request.MostSlots()
		assert.Equal(t, inSteps.Recovers != nil, planned.HasSteadyState(), unit)
		assert.Equal(t, planned.HasSteadyState(), bounded, unit)
	}
}

func TestWhichRequestsCollectControlVariates(t *testing.T) {
	for name, test := range map[string]struct {
		request  Request
		collects bool
	}{
		"the default":      {Request{Config: shortRun}, true},
		"plain means":      {Request{Config: shortRun, Options: Options{Estimator: finding.Plain}}, false},
		"one replication":  {Request{Config: shortRun, Options: Options{Replications: 1}}, false},
		"too many to hold": {Request{Config: shortRun, Options: Options{Replications: memory.MostKept + 1}}, false},
		"a burst":          {Request{Config: burstOfTen}, false},
	} {
		assert.Equal(t, test.collects, test.request.ConfigWithControls().Observe.Controls, name)
	}
}

func TestBadRequestsAreRefused(t *testing.T) {
	for refusal, options := range map[string]Options{
		"replications -1": {Replications: -1},
		"estimator":       {Estimator: "x"},
	} {
		_, err := Request{Config: shortRun, Options: options}.Answer(t.Context())
		assert.ErrorContains(t, err, refusal)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := Request{Config: shortRun}.Answer(cancelled)
	assert.ErrorIs(t, err, context.Canceled)
}

func TestCountsOfAnotherRunAreRefused(t *testing.T) {
	failing := func(yield func(fastsim.Counts, error) bool) { yield(fastsim.Counts{}, errors.New("the disk failed")) }
	ofClasses := []fastsim.Counts{{Classes: make([]fastsim.Counts, 2)}}
	for refusal, test := range map[string]struct {
		config fastsim.Config
		source Source
	}{
		"has 0 slots":              {shortRun, SourceOf(make([]fastsim.Counts, 1))},
		"a burst of 10 packets":    {burstOfTen, SourceOf(make([]fastsim.Counts, 1))},
		"a network of 0 classes":   {shortRun, SourceOf(ofClasses)},
		"there are 0 replications": {shortRun, SourceOf(nil)},
		"iterator is nil":          {shortRun, nil},
		"the disk failed":          {shortRun, failing},
	} {
		_, err := Request{}.Summarize(Plan{Config: test.config, Replications: 1}, test.source)
		assert.ErrorContains(t, err, refusal)
	}
}

func TestGroupsKeepEveryMeanAndNearlyTheSameInterval(t *testing.T) {
	t.Parallel()
	steady := fastsim.Config{Network: tenNodes, Warmup: 50, Slots: 80, Windows: 8}
	for _, config := range []fastsim.Config{steady, burstOfTen} {
		config.Observe.Delays = true
		planned := Plan{Config: config, Replications: memory.MostKept + 500}
		counts, err := Collect(Request{}.Run(t.Context(), planned))
		require.NoError(t, err)
		ungrouped, err := Request{}.SummarizeAll(planned, counts)
		require.NoError(t, err)
		grouped, err := Request{}.Summarize(planned, SourceOf(counts))
		require.NoError(t, err)

		want, got := ungrouped.Metrics[measure.MeanDelay], grouped.Metrics[measure.MeanDelay]
		assert.Less(t, math.Abs(got.Mean-want.Mean), 1e-9)
		assert.Less(t, math.Abs(got.StdErr/want.StdErr-1), 0.1)
		assert.Zero(t, grouped.Metrics[measure.DelayP90].Mean-ungrouped.Metrics[measure.DelayP90].Mean)
	}
}

func TestARunThatMissesItsPrecisionIsRepeatedUnlessItsSlotsWereGiven(t *testing.T) {
	t.Parallel()
	tooShort := Plan{Config: shortRun, Replications: 16}
	tooShort.Config.Windows = 8
	request := Request{Config: fastsim.Config{Network: tenNodes}, Options: Options{Precision: 0.02}}
	repeated, err := request.repeatUntilPrecise(t.Context(), tooShort)
	require.NoError(t, err)
	assert.Greater(t, repeated.Config.Slots, shortRun.Slots)
	assert.Less(t, repeated.Metrics[measure.MeanDelay].RelativeHalfWidth(), 0.02)

	request.Slots = shortRun.Slots
	kept, err := request.repeatUntilPrecise(t.Context(), tooShort)
	require.NoError(t, err)
	assert.Equal(t, shortRun.Slots, kept.Config.Slots)
	assert.True(t, hasWarning(kept, finding.PrecisionMissed))
}

func TestReplicationsAreAddedOnlyBetweenTheFewestAndTwiceThePlan(t *testing.T) {
	t.Parallel()
	planned := Plan{Config: shortRun, Replications: 40}
	planned.Config.Windows = 8
	for precision, want := range map[float64]int{0.5: fewestToStop, 0.001: 80} {
		for _, workers := range []int{1, 7} {
			request := Request{Config: shortRun, Options: Options{Precision: precision, Workers: workers}}
			summary, err := request.addReplicationsUntilPrecise(t.Context(), planned)
			require.NoError(t, err)
			assert.Equal(t, want, summary.Replications)
		}
	}
}

func TestAJackknifeUsesOneEstimatorThroughout(t *testing.T) {
	t.Parallel()
	config := fastsim.Config{Network: tenNodes, Warmup: 1000, Slots: 200_000, Windows: 64}
	config.Observe.Controls = true
	// Four replications are the fewest that can be controlled, so none can be left out of those.
	for replications, want := range map[int]finding.Estimator{4: finding.Plain, 6: finding.Controlled} {
		sample, err := Request{Config: config}.RunSample(t.Context(), Plan{Config: config, Replications: replications})
		require.NoError(t, err)
		require.NoError(t, sample.TestRecovery(t.Context()))
		require.Equal(t, finding.Controlled, sample.Estimator)

		parts, err := sample.LeaveOutEach(t.Context())
		require.NoError(t, err)
		assert.Len(t, parts, replications)
		assert.Equal(t, want, sample.Estimator)
		assert.True(t, sample.KnownToRecover())
	}
}

func TestATimelineShowsTheVeryRunOfItsSummary(t *testing.T) {
	config := shortRun
	config.Slots = 9000
	summary := answer(t, Request{Config: config, Options: Options{Estimator: finding.Plain}, Timeline: true})
	periods, err := Timeline(t.Context(), summary.Config, fastsim.Options{Replications: summary.Replications})
	require.NoError(t, err)
	require.Len(t, periods, MostPeriods)

	var successes float64
	for _, period := range periods {
		if period.Slot >= config.Warmup {
			successes += period.Throughput.Mean * float64(period.Slots)
		}
	}
	assert.Less(t, math.Abs(successes/9000-summary.Metrics[measure.Throughput].Mean), 1e-12)

	_, err = Timeline(t.Context(), burstOfTen, fastsim.Options{Replications: 1})
	assert.ErrorContains(t, err, "slots 0")
}

func TestTheDelayOfOneQueueIsGeometric(t *testing.T) {
	// With arrivals at λ and service at μ, a delay ends in each slot with probability (μ−λ)/(1−λ).
	queue := fastsim.Config{Network: fastsim.Network{Nodes: 1, Load: 0.2, Q: 0.5, Q0: 0.5}, Warmup: 100, Slots: 20_000}
	distributions, err := Distribution(t.Context(), answer(t, Request{Config: queue}), fastsim.Options{})
	require.NoError(t, err)
	require.Len(t, distributions, 1)
	for _, step := range distributions[0].Within[:8] {
		exact := 1 - math.Pow(1-0.3/0.8, step.Slots)
		assert.Less(t, math.Abs(step.Share.Mean-exact), 4*step.Share.StdErr, step.Slots)
	}
}

func TestARunWithAHeadStartStandsOnlyIfItIsSteadyControlledAndPrecise(t *testing.T) {
	whole := fastsim.Config{Network: fastsim.Network{Nodes: 1e5, Load: 0.3, Q: 1e-5, Cutoff: 1}, Warmup: 1000}
	ahead := model.WithHeadStart(whole, model.HeadStart{Halvings: 2, StageSlots: 100})
	split := finding.Signs{Split: true}

	assert.False(t, Request{}.needsWholeWarmup(finding.Summary{Config: ahead, Estimator: finding.Controlled}))
	assert.True(t, Request{}.needsWholeWarmup(finding.Summary{Config: ahead, Estimator: finding.Plain}))
	assert.True(
		t,
		Request{}.needsWholeWarmup(finding.Summary{Config: ahead, Estimator: finding.Controlled, Signs: split}),
	)
	assert.False(t, Request{}.needsWholeWarmup(finding.Summary{Config: whole, Estimator: finding.Plain, Signs: split}))

	wide := finding.Summary{Config: ahead, Estimator: finding.Controlled}
	wide.Metrics = measure.Set{measure.MeanDelay: {Mean: 100, Low: 98, High: 102}}
	assert.True(t, Request{}.needsWholeWarmup(wide))
	assert.False(t, Request{Options: Options{Precision: 0.05}}.needsWholeWarmup(wide))
	assert.False(t, Request{Options: Options{Precision: 0.015}}.needsWholeWarmup(wide), "a slight miss is chance")
}

// Two packets that arrive in the same slot never part, so over three slots a burst jams one time in three.
func TestABurstWhosePilotsJamByChanceGetsItsUsualReplications(t *testing.T) {
	config := fastsim.Config{
		Network: fastsim.Network{Nodes: 2, WindowRule: "0"},
		Burst:   fastsim.Burst{Over: 3},
		Seed:    2,
	}
	request := Request{Config: config, mayCutShort: true}
	brief, err := request.Plan(t.Context())
	require.NoError(t, err)
	require.True(t, brief.CutShort, "both pilots of this seed jam")

	summary, err := request.Answer(t.Context())
	require.NoError(t, err)
	assert.Greater(t, summary.Replications, 4*brief.Replications)
	assert.InDelta(t, 1.0/3, float64(summary.Jammed)/float64(summary.Replications), 0.12)
}

package qualify

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/search"
)

func burstOf(network fastsim.Network) fastsim.Config {
	return fastsim.Config{Network: network, Burst: fastsim.Burst{Over: 1}}
}

// fakeBurst is a burst that delivers every packet in 10⁴ events, but jams in one replication of every jamsEvery.
type fakeBurst struct {
	fakeSimulator
	jamsEvery int
	// jams, if not nil, says which bursts can jam.
	jams func(fastsim.Config) bool
}

func (f *fakeBurst) run(_ context.Context, request pipeline.Request) (finding.Summary, float64, error) {
	run := finding.Summary{
		Config:       request.Config,
		Replications: request.Replications,
		Metrics:      measure.Set{measure.DeliveredFraction: around(1, 0)},
	}
	if f.jams == nil || f.jams(request.Config) {
		run.Jammed = request.Replications / f.jamsEvery
	}
	run.Unfinished = run.Jammed
	return run, float64(request.Replications) * (1e4 - replicationWork), nil
}

func TestABurstHasTheUsualLimitsInItsOwnMetrics(t *testing.T) {
	names := func(network fastsim.Network, exempt ...measure.Metric) (names []string) {
		requirements, err := ReadRequirements(nil, model.Of(burstOf(network)), 0, exempt...)
		require.NoError(t, err)
		for _, requirement := range requirements {
			names = append(names, requirement.Name)
		}
		return names
	}
	dropping := fastsim.Network{Nodes: 9, MaxAttempts: 1, Deadline: 5}
	assert.Equal(t, []string{"delivered_fraction >= 99%", "on_time_fraction >= 99%"}, names(dropping))
	assert.Equal(t, []string{"on_time_fraction >= 99%"}, names(dropping, measure.DeliveredFraction))
	assert.Empty(t, names(fastsim.Network{Nodes: 9, ContentionWindow: 8}))
}

func TestABurstThatLostNothingMustHaveHadEnoughPackets(t *testing.T) {
	config := burstOf(fastsim.Network{Nodes: 10, MaxAttempts: 1})
	requirements, err := ReadRequirements(nil, model.Of(config), 0)
	require.NoError(t, err)
	// A loss of 1% goes unseen among 100 packets a third of the time, and among 1,000 hardly ever.
	for work, want := range map[float64]Standing{1e5: TooClose, 1e6: Meets} {
		judge := Judge{Requirements: requirements, fake: &fakeBurst{jamsEvery: math.MaxInt}}
		outcome, spent, err := judge.Burst(t.Context(), config, Sample{Work: work})
		require.NoError(t, err)
		assert.Equal(t, want, outcome.Standing)
		assert.InDelta(t, work, spent, 0)
	}
}

func TestARareJamIsMetByAPilotAndFailsTheBurst(t *testing.T) {
	config := burstOf(fastsim.Network{Nodes: 10, ContentionWindow: 8})
	fake := &fakeBurst{jamsEvery: 50}
	outcome, _, err := (&Judge{fake: fake}).Burst(t.Context(), config, Sample{Work: 1e9})
	require.NoError(t, err)
	assert.Equal(t, Fails, outcome.Standing)
	assert.Equal(t, Drain, outcome.Unmet.Code)
	assert.LessOrEqual(t, outcome.Summary.Jammed, pilotGrowth)

	// A short run misses the jam, but a reported one has the 1,000 replications of a default answer.
	for reported, want := range map[bool]Standing{false: Meets, true: Fails} {
		judge := Judge{fake: &fakeBurst{jamsEvery: 1000}}
		outcome, _, err := judge.Burst(t.Context(), config, Sample{Work: 1e5, Reported: reported})
		require.NoError(t, err)
		assert.Equal(t, want, outcome.Standing)
	}
}

func TestOnlyABurstThatChanceCouldJamNeedsAMargin(t *testing.T) {
	// The fake jams from 100 nodes that come at once, and from 1,000 that are spread out.
	jams := func(burst fastsim.Config) bool {
		return burst.Nodes >= 1000 || burst.Nodes >= 100 && burst.Burst.Over == 1
	}
	for _, c := range []struct {
		nodes, attempts int
		over            int64
		want            Standing
	}{
		{nodes: 99, over: 1, want: Meets},
		{nodes: 799, over: 5000, want: Meets},
		{nodes: 800, over: 5000, want: Fails},
		{nodes: 999, over: 5000, attempts: 10, want: Meets},
	} {
		config := burstOf(fastsim.Network{Nodes: c.nodes, ContentionWindow: 8, MaxAttempts: c.attempts})
		config.Burst.Over = c.over
		outcome, err := (&Judge{fake: &fakeBurst{jamsEvery: 1, jams: jams}}).KeepsClearOfJams(t.Context(), config)
		require.NoError(t, err)
		assert.Equal(t, c.want, outcome.Standing, "%+v", c)
	}
}

func TestABurstThatAllButJamsIsNotFollowedToItsEnd(t *testing.T) {
	// With 14 senders to a slot, one attempt in a million succeeds. That is too often for the engine to give up.
	config := burstOf(fastsim.Network{Nodes: 1400, Q0: 0.01})
	judge := Judge{Budget: search.NewBudget(math.Inf(1))}
	outcome, _, err := judge.Burst(t.Context(), config, Sample{Work: 1e7})
	require.NoError(t, err)
	assert.Equal(t, Fails, outcome.Standing)
	assert.Equal(t, Budget, outcome.Unmet.Code)
	assert.InEpsilon(t, leastAttemptsFollowed, judge.Budget.Spent(), 0.1)
	assert.Empty(t, judge.Margins(outcome))
}

package plan

import (
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

var tenNodes = fastsim.Network{Nodes: 10, Load: 0.1, Q: 0.2, Cutoff: 1}

// planFor returns a plan, and the slots that its pilots simulated.
func planFor(t *testing.T, config fastsim.Config, goal Goal) (Run, int64) {
	t.Helper()
	var piloted atomic.Int64
	run, err := Lengths(t.Context(), config, goal, fastsim.Options{Progress: func(slots int64) { piloted.Add(slots) }})
	require.NoError(t, err)
	require.NoError(t, run.Config.Validate())
	assert.LessOrEqual(t, run.Config.Warmup+run.Config.Slots, goal.MostSlots(config))
	return run, piloted.Load()
}

func codesOf(run Run) []finding.Code {
	var codes []finding.Code
	for _, warning := range run.Warnings {
		codes = append(codes, warning.Code)
	}
	return codes
}

func TestGivenLengthsNeedNoPilot(t *testing.T) {
	config := fastsim.Config{Network: tenNodes, Warmup: 10, Slots: 500, Observe: fastsim.Observe{Controls: true}}
	run, piloted := planFor(t, config, Goal{KeepWarmup: true})
	assert.Zero(t, piloted)
	assert.Equal(t, fastsim.Config{Network: tenNodes, Warmup: 10, Slots: 500, Windows: 8}, run.Config,
		"so short a run has no use for control variates")
}

func TestTheLengthsOfAKnownVariance(t *testing.T) {
	t.Parallel()
	// Long runs put the asymptotic variance of this network's delay at 70.7. At 95% and 0.2%, 16
	// replications then need 70.7·(2.131/0.002)²/16 slots each, with no safety factor.
	const needed = 5.0e6
	goal := Goal{Precision: 0.002}
	plain, piloted := planFor(t, fastsim.Config{Network: tenNodes}, goal)
	assert.Empty(t, plain.Warnings)
	assert.Greater(t, float64(plain.Config.Slots), needed)
	assert.Less(t, float64(plain.Config.Slots), 8*needed, "the backlog varies more than the delay does")
	assert.Less(t, piloted, Replications*plain.Config.Slots/5)

	controlled, _ := planFor(t, fastsim.Config{Network: tenNodes, Observe: fastsim.Observe{Controls: true}}, goal)
	assert.True(t, controlled.Config.Observe.Controls)
	assert.Less(t, controlled.Config.Slots, plain.Config.Slots/10)
}

func TestAPlanSaysWhatItCouldNotDo(t *testing.T) {
	t.Parallel()
	slowToFill := fastsim.Network{Nodes: 1e5, Load: 0.3, Q: 1e-5, Cutoff: 1}
	for want, test := range map[finding.Code]struct {
		config fastsim.Config
		goal   Goal
	}{
		finding.PrecisionTooDear: {fastsim.Config{Network: tenNodes}, Goal{Precision: 1e-4, Budget: 2e5}},
		finding.WarmupShort:      {fastsim.Config{Network: tenNodes, Warmup: 1}, Goal{KeepWarmup: true}},
		finding.PilotUnsettled:   {fastsim.Config{Network: slowToFill}, Goal{Budget: 5e5}},
	} {
		run, _ := planFor(t, test.config, test.goal)
		assert.Equal(t, []finding.Code{want}, codesOf(run))
	}
}

func TestANetworkThatFailsGetsAShortRun(t *testing.T) {
	t.Parallel()
	gridlocked := fastsim.Network{Nodes: 100, Load: 0.6, Q: 0.5, Cutoff: 1, ContentionWindow: 2}
	run, piloted := planFor(t, fastsim.Config{Network: gridlocked}, Goal{})
	assert.Equal(t, int64(pilotReplications*firstGridlockSlots), piloted)
	assert.Empty(t, run.Warnings)

	overloaded := fastsim.Network{Nodes: 10, Load: 0.6, Q: 0.1, Cutoff: 1}
	run, piloted = planFor(t, fastsim.Config{Network: overloaded}, Goal{})
	assert.Less(t, piloted, int64(DefaultBudget/10), "two pilots confirm the growth")
	assert.Empty(t, run.Warnings)
}

func TestALargeNetworkIsFilledByOneReplication(t *testing.T) {
	t.Parallel()
	large := fastsim.Network{Nodes: 50_000, Load: 0.3, Q: 2e-5, Cutoff: 1}
	config := fastsim.Config{Network: large, Observe: fastsim.Observe{Controls: true}}
	run, piloted := planFor(t, config, Goal{AnyEstimator: true, ReplicationsMayChange: true})
	// The mean delay is about as many slots as there are nodes, and filling takes several delays.
	assert.Greater(t, run.Config.Warmup, int64(8*large.Nodes))
	assert.Less(t, piloted, int64(400*large.Nodes))
}

func TestTimersGetReplicationsForTheirOffsets(t *testing.T) {
	t.Parallel()
	timers := fastsim.Network{Nodes: 20, Load: 0.1, Traffic: "periodic", MaxAttempts: 1}
	run, _ := planFor(t, fastsim.Config{Network: timers}, Goal{ReplicationsMayChange: true})
	assert.GreaterOrEqual(t, run.Replications*timers.Nodes, 20_000)
	assert.GreaterOrEqual(t, run.Config.Slots, int64(8*200), "eight periods show which nodes starve")
}

func TestTheReplicationsOfABurst(t *testing.T) {
	config := fastsim.Config{Network: fastsim.Network{Nodes: 20, Q: 0.1, Cutoff: 1}, Burst: fastsim.Burst{Over: 1}}
	replicationsFor := func(goal Goal) int {
		run, err := Burst(t.Context(), config, goal, fastsim.Options{})
		require.NoError(t, err)
		return run.Replications
	}
	assert.Equal(t, 1000, replicationsFor(Goal{}))
	assert.Equal(t, 7, replicationsFor(Goal{Replications: 7}))
	assert.InEpsilon(t, 100*replicationsFor(Goal{Precision: 0.005}), replicationsFor(Goal{Precision: 0.0005}), 0.5)
}

func TestBadGoalsAreRefused(t *testing.T) {
	for refusal, goal := range map[string]Goal{
		"budget 5":        {Budget: 5},
		"replications -1": {Replications: -1},
		"precision 2":     {Precision: 2},
	} {
		_, err := Lengths(t.Context(), fastsim.Config{Network: tenNodes}, goal, fastsim.Options{})
		assert.ErrorContains(t, err, refusal)
	}
	_, err := Lengths(t.Context(), fastsim.Config{}, Goal{}, fastsim.Options{})
	assert.ErrorContains(t, err, "nodes 0")
}

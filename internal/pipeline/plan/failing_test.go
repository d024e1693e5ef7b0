package plan

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// lateHalfWith returns the summary of a network with a load of 0.4, which delivered and lost some shares of it.
// The interval of its loss has a half-width of 0.01.
func lateHalfWith(state finding.State, delivered, lost float64) finding.Summary {
	network := fastsim.Network{Nodes: 10, Load: 0.4, Q: 0.2, Cutoff: 1, Buffer: 4}
	return finding.Summary{
		Config:       fastsim.Config{Network: network, Slots: 1e5},
		Replications: pilotReplications,
		Signs:        state.Signs(),
		Metrics: measure.Set{
			measure.Throughput:   {Mean: delivered * network.Load},
			measure.LossFraction: {Mean: lost, Low: max(0, lost-0.01), High: lost + 0.01},
		},
	}
}

func TestPilotsStopOnlyAtAPlainFailure(t *testing.T) {
	usual := Goal{MayCutShort: true, capsWork: true}
	unsafe := Goal{MayCutShort: true, capsWork: true, KnownToFail: true}
	unsafeButPrecise := Goal{MayCutShort: true, KnownToFail: true}
	for name, test := range map[string]struct {
		goal             Goal
		late             finding.Summary
		earlierShortfall float64
		stops            bool
	}{
		"a plain loss":                   {usual, lateHalfWith(finding.Stationary, 0.9, 0.1), 1, true},
		"a loss that may be under 1%":    {usual, lateHalfWith(finding.Stationary, 0.985, 0.015), 1, false},
		"a loss that still drifts":       {usual, lateHalfWith(finding.Settling, 0.9, 0.1), 1, false},
		"growth that no test confirms":   {usual, lateHalfWith(finding.Growing, 0.5, 0), 0.5, false},
		"growth that a test confirms":    {unsafe, lateHalfWith(finding.Growing, 0.5, 0), 1, true},
		"a shortfall that lasts":         {unsafe, lateHalfWith(finding.Settling, 0.9, 0), 0.11, true},
		"filling towards a working load": {unsafe, lateHalfWith(finding.Settling, 0.9, 0), 0.3, false},
		"a jam to be measured precisely": {unsafeButPrecise, lateHalfWith(finding.Settling, 0.7, 0.3), 0.3, false},
		"growth, which has no precision": {unsafeButPrecise, lateHalfWith(finding.Growing, 0.5, 0), 1, true},
		"a caller that cannot go back":   {Goal{KnownToFail: true}, lateHalfWith(finding.Growing, 0.5, 0), 1, false},
	} {
		p := planner{network: test.late.Model(), goal: test.goal}
		assert.Equal(t, test.stops, p.showsFailure(test.late, test.earlierShortfall), name)
	}
}

func TestAFailingNetworkGetsATenthOfTheWork(t *testing.T) {
	p, f := plannerFor(Goal{capsWork: true}, 1e6)
	working := p.slotsAllowed(f, p.bestDesign(f))
	f.fails = true
	assert.InEpsilon(t, working/10, p.slotsAllowed(f, p.bestDesign(f)), 0.02)
}

func TestADeadlockIsPricedBeforeItIsSeen(t *testing.T) {
	lengthAt := func(load float64) float64 {
		network := fastsim.Network{Nodes: 2, Load: load, ContentionWindow: 1, Q: 0.9, Cutoff: 1}
		goal := Goal{MayCutShort: true, KnownToFail: true}
		run, _ := planFor(t, fastsim.Config{Network: network}, goal)
		return float64(run.Config.Warmup + run.Config.Slots)
	}
	// At a load of 0.001 the nodes meet once in 4·10⁶ slots, and then make two attempts in each slot.
	assert.Less(t, lengthAt(0.001), 1e6)
	assert.Greater(t, lengthAt(1e-5), 1e7, "they meet 10⁴ times less often, so a longer run is as cheap")
}

func TestNoPrecisionWaitsForAClassThatDeliversNothing(t *testing.T) {
	for lost, isRepeated := range map[float64]bool{0.5: true, 0.999: false} {
		summary := lateHalfWith(finding.Stationary, 1-lost, lost)
		summary.Metrics[measure.MeanDelay] = measure.Interval{Mean: 10, Low: 8, High: 12}
		slots := Goal{Precision: 0.05, Reach: 1e11}.SlotsToReach(summary)
		assert.Equal(t, isRepeated, slots > summary.Config.Slots, lost)
	}
}

func TestARoughPrecisionIsWorthNoDearRepeat(t *testing.T) {
	summary := lateHalfWith(finding.Stationary, 1, 0)
	summary.Metrics[measure.MeanDelay] = measure.Interval{Mean: 10, Low: 1, High: 19}
	assert.Equal(t, summary.Config.Slots, Goal{Precision: 0.1, Reach: 1e11}.SlotsToReach(summary))
	assert.Greater(t, Goal{Precision: 0.09, Reach: 1e11}.SlotsToReach(summary), summary.Config.Slots)
}

func TestABurstThatAlwaysJamsGetsFewReplications(t *testing.T) {
	config := fastsim.Config{Network: fastsim.Network{Nodes: 500, Q: 0.5, Cutoff: 1}, Burst: fastsim.Burst{Over: 1}}
	run, err := Burst(t.Context(), config, Goal{Precision: 0.01, MayCutShort: true}, fastsim.Options{})
	require.NoError(t, err)
	assert.LessOrEqual(t, run.Replications, Replications)
	assert.True(t, run.CutShort)
}

func TestTimersGetMoreReplicationsThanLongerOnes(t *testing.T) {
	p, f := plannerFor(Goal{ReplicationsMayChange: true}, 1000)
	p.config.Traffic = "periodic"
	p.config.Nodes = 10_000
	f.network = model.Of(p.config)
	f.offsetsFreedom = 7
	f.steady.Slots = 8 * 1e5 // Each replication of the pilot had 10⁵ slots, and the offsets did not show in them.
	chosen := p.bestDesign(f)
	assert.LessOrEqual(t, chosen.slots, int64(1e5))
	// A relative variance of 1000 needs 1000·(1.96/0.01)² slots in all.
	assert.Greater(t, float64(chosen.replications)*float64(chosen.slots), 3.84e7)
}

func TestADearWarmupIsPaidForFewTimesWhenTheSlotsAreCapped(t *testing.T) {
	p, f := plannerFor(Goal{ReplicationsMayChange: true, capsWork: true}, 1e7)
	f.warmup = 5e7
	assert.Equal(t, fewestReplications, p.bestDesign(f).replications)
}

func TestOnlyManyNodesWithDearPilotsAreWatchedAsLarge(t *testing.T) {
	isWatched := func(nodes int, cutoff int, attempts float64) bool {
		config := fastsim.Config{
			Network: fastsim.Network{Nodes: nodes, Load: 0.1, ContentionWindow: 4, Q: 0.5, Cutoff: cutoff},
		}
		p := planner{config: config, network: model.Of(config), goal: Goal{MayCutShort: true, Budget: DefaultBudget}}
		counts := fastsim.Counts{Tally: fastsim.Tally{Slots: 1e7, Attempts: attempts}}
		return p.mayTurnOutLarge(pilot{fine: sample{counts: []fastsim.Counts{counts}}})
	}
	assert.True(t, isWatched(1000, 12, 1e7))
	assert.False(t, isWatched(1000, 12, 1e6), "the next pilot is cheap")
	assert.False(t, isWatched(100, 12, 1e7), "so few nodes do not fill smoothly")
	assert.False(t, isWatched(1000, model.Infinite, 1e7), "such a backlog has no level")
}

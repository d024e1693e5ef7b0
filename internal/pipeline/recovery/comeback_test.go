package recovery

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// buffered can lose packets, and has no deep queues.
var buffered = fastsim.Network{Nodes: 100, Load: 0.25, Q: 0.05, Cutoff: 1, Buffer: 1}

var (
	works = flow{attempts: 0.4, delivered: 0.25, backlog: 3}
	// jam loses four fifths of the load.
	jam = flow{attempts: 4.5, delivered: 0.05, lost: 0.2, backlog: 90}
)

// jammedUntil works from empty. From a backlog it is jammed up to some slot.
func jammedUntil(end func(moment) float64) func(moment) flow {
	return func(at moment) flow {
		if !at.startedEmpty() && at.slot < end(at) {
			return jam
		}
		return works
	}
}

func slot(fixed float64) func(moment) float64 { return func(moment) float64 { return fixed } }

func TestABacklogThatClearsIsARecovery(t *testing.T) {
	found := fake{script: jammedUntil(slot(20_000))}.test(t, buffered)
	require.True(t, found.KnownToRecover())
	// The way back ends with the first working window, which has 512 slots.
	assert.InDelta(t, 20_000, found.Comeback.Slots, 1.5*512)
	assert.InEpsilon(t, 0.2*20_000/(100+0.25*20_000), found.Comeback.Lost, 0.05)
	assert.Nil(t, found.Jams, "every replication took the same time, so no luck was involved")
}

func TestAJamThatNeverEndsIsNoRecovery(t *testing.T) {
	found := fake{script: jammedUntil(slot(math.Inf(1)))}.test(t, buffered)
	require.True(t, found.KnownNotToRecover())
	assert.GreaterOrEqual(t, found.Lasted*buffered.Load, 30_000.0)
	assert.InEpsilon(t, 0.8, found.Backlogged[measure.LossFraction].Mean, 0.001)
	assert.InEpsilon(t, 0.05, found.Backlogged[measure.Throughput].Mean, 0.001)
}

func TestANetworkThatIsJammedFromEmptyHasNothingToComeBackTo(t *testing.T) {
	assert.True(t, fake{script: func(moment) flow { return jam }}.test(t, buffered).KnownNotToRecover())
}

func TestAJamThatGivesWayTooSlowlyIsNoRecovery(t *testing.T) {
	// The backlog never stops falling, and is back after 400,000 slots and 80,000 losses.
	found := fake{script: func(at moment) flow {
		now := jammedUntil(slot(4e5))(at)
		if now == jam {
			now.backlog -= 80 * at.slot / 4e5
		}
		return now
	}}.test(t, buffered)
	require.True(t, found.KnownNotToRecover())
	assert.InEpsilon(t, 0.8, found.Backlogged[measure.LossFraction].Mean, 0.001)
}

func TestAHigherBacklogThatDoesNoHarmIsLeftUndecided(t *testing.T) {
	found := fake{script: func(at moment) flow {
		now := works
		if !at.startedEmpty() {
			now.backlog = 50
		}
		return now
	}}.test(t, buffered)
	assert.Nil(t, found.Recovers)
	assert.Greater(t, found.Needs, float64(cost.UsualAllowance))
}

func TestJamsThatEndByChanceAreWeighedByTheirShareOfTheTime(t *testing.T) {
	const jamSlots = 2000.0
	byChance := jammedUntil(func(at moment) float64 { return at.exponential(jamSlots) })
	every := func(slots float64) hittingtime.Result { return hittingtime.Result{Mean: slots, Low: 0.8 * slots} }
	atLeast := hittingtime.Unknown()
	atLeast.AtLeast = 38_000

	// A jam in every 40,000 slots takes up 5% of the time, in which 80% is lost.
	found := fake{script: byChance, between: every(38_000)}.test(t, buffered)
	require.True(t, found.KnownToRecover())
	require.NotNil(t, found.Jams)
	assert.InEpsilon(t, jamSlots, found.Jams.Slots, 0.05)
	assert.InEpsilon(t, 0.04, found.Jams.Loss, 0.05)
	assert.Greater(t, found.Jams.MostLoss, 0.04/0.8)
	assert.Zero(t, found.Needs)

	found = fake{script: byChance, between: atLeast}.test(t, buffered)
	assert.True(t, found.Jams.Bound)
	assert.Zero(t, found.Jams.Loss)
	assert.Greater(t, found.Jams.MostLoss, 0.04)
	assert.Positive(t, found.Needs, "the loss may be on either side of 1%")

	assert.Nil(t, fake{script: byChance, between: every(1e12)}.test(t, buffered).Jams)
}

func TestASmallClassThatStaysJammedIsNotHiddenByTheWhole(t *testing.T) {
	network := fastsim.Network{Q: 0.05, Cutoff: 1, Buffer: 1}.WithClasses(
		fastsim.Class{Name: "meters", Network: fastsim.Network{Nodes: 100, Load: 0.25}},
		fastsim.Class{Name: "alarms", Network: fastsim.Network{Nodes: 2, Load: 0.002}},
	)
	found := fake{script: func(at moment) flow {
		switch {
		case at.class == 0:
			return works
		case at.startedEmpty():
			return flow{attempts: 0.003, delivered: 0.002}
		}
		return flow{attempts: 0.003, delivered: 0.001, lost: 0.001, backlog: 0.2}
	}}.test(t, network)
	require.True(t, found.KnownNotToRecover())
	assert.Equal(t, "alarms", found.Class)
	assert.InEpsilon(t, 0.5, found.Backlogged[measure.LossFraction].Mean, 0.02)
}

// These networks are simulated. Their attempts nearly all collide, and the first two are nearly always busy.
func TestANetworkWithoutRetriesRecoversAndHasNoJams(t *testing.T) {
	for _, network := range []fastsim.Network{
		{Nodes: 5, Load: 4.95, Q: 0.5, Cutoff: 1, MaxAttempts: 1},
		{Nodes: 2, Load: 1.5, Q: 0.5, Cutoff: 1, MaxAttempts: 1},
		{Nodes: 700, Load: 4, Q: 0.5, Cutoff: 1, MaxAttempts: 1, Channels: 2},
	} {
		found, err := Test(t.Context(), fastsim.Config{Network: network}, 0, fastsim.Options{Workers: 1})
		require.NoError(t, err)
		assert.True(t, found.KnownToRecover(), network.Nodes)
		assert.Nil(t, found.Jams, network.Nodes)
	}
}

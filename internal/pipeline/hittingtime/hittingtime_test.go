package hittingtime

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/internal/testkit"
)

var smallJam = fastsim.Network{Nodes: 40, Load: 0.15, Q: 0.2, Cutoff: 1, Buffer: 1}

// run returns the result of a request that must not fail.
func run(t *testing.T, r Request) Result {
	t.Helper()
	found, err := r.Run(t.Context())
	require.NoError(t, err)
	return found
}

// exact returns the mean slots to a level, from the Markov chain of a network whose buffers hold one packet.
func exact(t *testing.T, n fastsim.Network, level int64) float64 {
	t.Helper()
	slots, err := chain.TimeToLevel(n, int(level))
	require.NoError(t, err)
	return slots
}

func TestTimesMatchTheTable(t *testing.T) {
	t.Parallel()
	for _, row := range testkit.Rows(t, "collapse.csv") {
		want := row.Float("mean_slots")
		if testing.Short() && want > 1e5 {
			continue
		}
		got := run(t, Request{Network: row.Network(), Level: int64(row.Int("level")), Seed: 1})
		stdErr := math.Hypot(got.StdErr, row.Float("mean_slots_stderr"))
		assert.Less(t, math.Abs(got.Mean-want), 4*stdErr, "%g: %+v", want, got)
		assert.LessOrEqual(t, (got.High-got.Low)/2, DefaultPrecision*got.Mean)
		assert.Equal(t, want > 1e6, got.Splitting, want)
	}
}

func TestSplittingAgreesWithDirectSimulation(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("runs 2e8 slots")
	}
	for _, r := range []Request{
		{Network: fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.08, Cutoff: 1}, Level: 150},
		{Network: fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.47, Cutoff: 4}, Level: 200},
		{
			Network: fastsim.Network{Nodes: 100, Load: 0.27, Q: 0.35, Cutoff: 2, Q0: 0.6, Buffer: 3, MaxAttempts: 60},
			Level:   100,
		},
	} {
		r.Precision = 0.15
		direct, split := newEstimation(r), newEstimation(r)
		require.NoError(t, direct.simulateDirectly(t.Context()))
		home, ok, err := split.findBasin(t.Context())
		require.NoError(t, err)
		require.True(t, ok)
		ladder, err := split.buildLadder(t.Context(), home)
		require.NoError(t, err)
		require.NoError(t, split.split(t.Context(), ladder))
		a, b := direct.found, split.found
		t.Logf("%+v: direct %.4g ± %.2g, splitting %.4g ± %.2g", r.Network, a.Mean, a.StdErr, b.Mean, b.StdErr)
		assert.Less(t, math.Abs(a.Mean-b.Mean), 4*math.Hypot(a.StdErr, b.StdErr), "%+v", r.Network)
	}
}

func TestRandomNetworksMatchTheExactChain(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	networks := 30
	if testing.Short() {
		networks = 6
	}
	for tried := 0; tried < networks; {
		n := fastsim.Network{
			Nodes:  2 + random.IntN(60),
			Load:   0.05 + 0.5*random.Float64(),
			Q:      0.05 + 0.6*random.Float64(),
			Cutoff: 1,
			Buffer: 1,
		}
		level := 1 + random.Int64N(int64(n.Nodes))
		if want := exact(t, n, level); want < 1e9 {
			got := run(t, Request{Network: n, Level: level, Seed: random.Uint64()})
			assert.Less(t, math.Abs(got.Mean-want), 4.5*got.StdErr, "%+v to %d: %+v, want %g", n, level, got, want)
			tried++
		}
	}
}

func TestTheLevelFoundIsPastThePointOfNoReturn(t *testing.T) {
	t.Parallel()
	for _, n := range []fastsim.Network{
		smallJam,
		{Nodes: 200, Load: 0.3, Q: 0.1, Cutoff: 1, Buffer: 1},
		{Nodes: 50, Load: 0.3, Q: 0.3, Cutoff: 1, Buffer: 1},
	} {
		got := run(t, Request{Network: n})
		assert.Less(t, math.Abs(got.Mean-exact(t, n, got.Level)), 4*got.StdErr, "%+v: %+v", n, got)
		// Each return would start the whole wait again. Without one, only the climb is left.
		climb := float64(n.Nodes) / n.Load
		assert.Less(t, exact(t, n, int64(n.Nodes)*9/10), 1.01*exact(t, n, got.Level)+3*climb, "%+v: %+v", n, got)
	}
}

func TestTheWorkersChangeNothing(t *testing.T) {
	t.Parallel()
	one := run(t, Request{Network: smallJam, Workers: 1})
	require.True(t, one.Splitting)
	assert.Equal(t, fmt.Sprint(one), fmt.Sprint(run(t, Request{Network: smallJam, Workers: 7})))
}

func TestASmallBudgetEarnsOnlyABound(t *testing.T) {
	t.Parallel()
	n := fastsim.Network{Nodes: 500, Load: 0.25, Q: 0.03, Cutoff: 1, Buffer: 1}
	truth := exact(t, n, 150)
	var before float64
	for _, budget := range []int64{1e4, 1e6, 1e7} {
		got := run(t, Request{Network: n, Level: 150, Budget: budget})
		assert.True(t, math.IsNaN(got.Mean), budget)
		assert.LessOrEqual(t, got.Slots, budget)
		assert.Less(t, got.AtLeast, truth, budget)
		assert.Greater(t, got.AtLeast, before, budget)
		before = got.AtLeast
	}
	assert.Greater(t, before, truth/100)
}

func TestABoundIsEnoughForAVeryLongTime(t *testing.T) {
	t.Parallel()
	n := fastsim.Network{Nodes: 1000, Load: 0.2, Q: 0.03, Cutoff: 1, Buffer: 1}
	got := run(t, Request{Network: n, Enough: 1e9})
	assert.True(t, math.IsNaN(got.Mean))
	assert.InDelta(t, 1e9, got.AtLeast, 0)
	assert.Greater(t, exact(t, n, got.Level), got.AtLeast)
}

func TestCancellationStopsTheSearch(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	_, err := Request{
		Network:  fastsim.Network{Nodes: 1e5, Load: 0.3, Q: 1e-4, Cutoff: 1},
		Progress: func(int64, int64) { cancel() },
	}.Run(ctx)
	require.ErrorIs(t, err, context.Canceled)
}

func TestOnlyANetworkWithAWorkingStateLevelsOff(t *testing.T) {
	for name, c := range map[string]struct {
		network fastsim.Network
		want    bool
	}{
		"a light load":             {smallJam, true},
		"jammed from the start":    {fastsim.Network{Nodes: 100, Load: 0.6, Q: 0.2, Cutoff: 1, Buffer: 1}, false},
		"collapsed from the start": {fastsim.Network{Nodes: 100, Load: 0.6, Q: 0.2, Cutoff: 1}, false},
	} {
		got, err := Request{Network: c.network, Budget: 1e6}.HasWorkingState(t.Context())
		require.NoError(t, err, name)
		assert.Equal(t, c.want, got, name)
	}
}

func TestALevelThatCannotBeReachedIsRefused(t *testing.T) {
	noRetries := fastsim.Network{Nodes: 2, Load: 0.5, Q: 0.5, Cutoff: 1, MaxAttempts: 1}
	require.ErrorContains(t, Request{Network: smallJam, Level: 41}.Validate(), "from 1 to 40")
	require.ErrorContains(t, Request{Network: noRetries, Level: 1}.Validate(), "ends every slot empty")
}

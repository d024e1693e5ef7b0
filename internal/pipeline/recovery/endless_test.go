package recovery

import (
	"bytes"
	"context"
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/testkit"
)

func exponentialBackoff(nodes int, load, q float64) fastsim.Network {
	return fastsim.Network{Nodes: nodes, Load: load, Q: q, Cutoff: fastsim.Infinite}
}

func testOf(t *testing.T, network fastsim.Network) finding.Recovery {
	t.Helper()
	found, err := Test(t.Context(), fastsim.Config{Network: network, Seed: 1}, 0, fastsim.Options{})
	require.NoError(t, err)
	return found
}

func TestExponentialBackoffRecoversWhereTheReferenceDoes(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	table, err := os.ReadFile("testdata/endless.csv")
	require.NoError(t, err)
	reader := csv.NewReader(bytes.NewReader(table))
	reader.Comment = '#'
	rows, err := reader.ReadAll()
	require.NoError(t, err)
	for _, row := range rows[1:] {
		var numbers [3]float64
		for i := range numbers {
			numbers[i], err = strconv.ParseFloat(row[i], 64)
			require.NoError(t, err)
		}
		found := testOf(t, exponentialBackoff(int(numbers[0]), numbers[1], numbers[2]))
		assert.Equal(t, new(row[3] == "yes"), found.Recovers, row)
	}
}

// One node fails only by the receiver's errors, so c is their rate. Its mean service time is 1/(1 − c/q).
func TestOneNodeHasTheTailOfItsErrorRate(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		load, q, errorRate, index float64
		recovers                  bool
		meanDelay                 finding.Finiteness
	}{
		{0.1, 0.5, 0.125, 3, true, finding.Finite},
		{0.1, 0.3, 0.09, 2, true, finding.Infinite},
		{0.1, 0.25, 0.125, 1.5, true, finding.Infinite},
		{0.1, 0.5, 0.5, 1, false, finding.Infinite},
		{0.1, 0.25, 0.5, 0.5, false, finding.Infinite},
		{1, 0.5, 0.125, 3, false, finding.Finite}, // It can serve only 0.75.
	} {
		network := exponentialBackoff(1, c.load, c.q)
		network.ErrorRate = c.errorRate
		found := testOf(t, network)
		assert.Equal(t, &c.recovers, found.Recovers, c)
		require.Len(t, found.Tails, 1)
		assert.InDelta(t, c.index, found.Tails[0].Index.Low, 1e-12, c)
		assert.InDelta(t, c.index, found.Tails[0].Index.High, 1e-12, c)
		assert.Equal(t, c.meanDelay, found.Tails[0].MeanDelay, c)
	}
}

// The one other node never collides, so it sends each of its packets once.
func TestASilentNodeMeetsTheLoadOfTheOtherOfTwo(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		change  func(*fastsim.Network)
		failure float64
	}{
		"slots":    {func(*fastsim.Network) {}, 0.1},
		"channels": {func(n *fastsim.Network) { n.Channels = 4 }, 0.1 / 4},
		"timers":   {func(n *fastsim.Network) { n.Traffic, n.Jitter = "periodic", 10 }, 0.1},
		// Of two Rayleigh powers, each is the greater half of the time.
		"capture": {func(n *fastsim.Network) { n.Capture = true }, 0.1 / 2},
	} {
		network := exponentialBackoff(2, 0.2, 0.5)
		c.change(&network)
		tail, err := newProbe(network, 0, engines{seed: 1}).measureTail(t.Context(), 0, 6e6)
		require.NoError(t, err, name)
		width := tail.Failure.High - tail.Failure.Low
		assert.InDelta(t, c.failure, tail.Failure.Mean, width, name)
		assert.Less(t, width, 0.2*c.failure, name)
	}
}

// In 4·10⁸ slots of a separate simulator, the peak backlog between two empty states of two nodes with q = 1/2 had a
// tail of index 2.0 at a load of 0.36, and of index 1.3 at 0.45.
func TestCaptureMakesTheMeanDelayInfiniteAboveAnIndexOfTwo(t *testing.T) {
	t.Parallel()
	for load, want := range map[float64]finding.Finiteness{0.05: finding.Finite, 0.34: finding.Finite, 0.38: finding.Infinite} {
		tails, err := newProbe(exponentialBackoff(2, load, 0.5), 0, engines{seed: 1}).measureTails(t.Context())
		require.NoError(t, err)
		assert.InDelta(t, -math.Log2(load/2), tails[0].Index.Mean, 0.02)
		assert.Equal(t, want, tails[0].MeanDelay, load)
	}
}

// scriptedFollower gives the share of a trial's replications that shrink. The others grow.
type scriptedFollower func(packets int) float64

func (f scriptedFollower) follow(_ context.Context, _ fastsim.Network, trial backlogTrial) (trialOutcome, error) {
	shrank := int(f(trial.packets) * float64(trial.replications))
	fates := finding.Fates{
		Packets: trial.packets, Replications: trial.replications, Shrank: shrank, Grew: trial.replications - shrank,
	}
	return trialOutcome{Fates: fates, work: 100 * float64(trial.packets*trial.replications)}, nil
}

func TestFatesAreFollowedUntilTheyAgree(t *testing.T) {
	t.Parallel()
	always := func(share float64) scriptedFollower { return func(int) float64 { return share } }
	fromDepth := func(shallow, deep float64) scriptedFollower {
		return func(packets int) float64 { return map[bool]float64{true: shallow, false: deep}[packets < 1000] }
	}
	for name, c := range map[string]struct {
		follower scriptedFollower
		want     *bool
	}{
		"all shrink":                {always(1), new(true)},
		"most shrink":               {always(0.85), new(true)},
		"a bare majority shrinks":   {always(0.63), nil},
		"most grow":                 {always(0.3), new(false)},
		"only shallow ones shrink":  {fromDepth(1, 0), new(false)},
		"only the deep ones shrink": {fromDepth(0, 1), new(true)},
	} {
		p := newProbe(exponentialBackoff(40, 0.3, 0.5), 0, fake{})
		found, err := p.testFates(t.Context(), c.follower, depths{shallow: 100, deep: 1000})
		require.NoError(t, err)
		assert.Equal(t, c.want, found.Recovers, name)
		assert.Equal(t, c.want == nil, found.Needs > 0, name)
	}
}

func TestASmallClassCannotHideInAShrinkingBacklog(t *testing.T) {
	t.Parallel()
	// The one node of the second class serves at most 0.01 packets a slot.
	network := fastsim.Network{Q: 0.5, Cutoff: fastsim.Infinite}.WithClasses(
		fastsim.Class{Name: "many", Network: fastsim.Network{Nodes: 100, Load: 0.01}},
		fastsim.Class{Name: "slow", Network: fastsim.Network{Nodes: 1, Load: 0.02, Q0: 0.01}},
	)
	config := fastsim.Config{Network: network, Start: fastsim.Start{Backlog: 20}}
	fates, err := Follow(t.Context(), config, 1e6, fastsim.Options{Replications: 4})
	require.NoError(t, err)
	assert.Equal(t, finding.Fates{Packets: 20, Replications: 4, Grew: 4}, fates)

	alone, err := Follow(t.Context(), config, 1e6, fastsim.Options{Replications: 4, Workers: 1})
	require.NoError(t, err)
	assert.Equal(t, fates, alone)
}

func TestOnlyBuffersTooSmallForADeepBacklogAreTestedForJams(t *testing.T) {
	t.Parallel()
	for buffer, want := range map[int]int{0: 0, 4: 4, 500: 500, 5000: 1000, 20_000: 0} {
		network := exponentialBackoff(40, 0.2, 0.5)
		network.Buffer = buffer
		assert.Equal(t, want, packetsToJam(model.OfNetwork(network), 1000), buffer)
	}
}

package fastsim_test

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim"
)

func TestBurstsAgreeWithPlainSimulator(t *testing.T) {
	t.Parallel()
	p := precision{replications: 1500, shortReplications: 100, halfWidth: 1, medianHalfWidth: 0.05}
	compareRandomRunsWithPlain(t, bursts(), p)
}

func TestABurstKeepsItsPacketsHoweverItIsSplit(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(r *rapid.T) {
		config := bursts().Draw(r, "burst")
		whole, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 9, Workers: 1})
		require.NoError(r, err)
		config.Windows = 7
		parts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 5, First: 4, Workers: 3})
		require.NoError(r, err)
		for i, c := range parts {
			var sum fastsim.Tally
			for _, window := range c.Windows {
				sum = sum.Then(window)
			}
			c.Windows = nil
			require.Equal(r, whole[4+i], c)
			require.Equal(r, int64(config.Nodes), c.Successes+c.Losses+c.Backlog, "the backlog is a recount")
			require.Equal(r, c.Successes, sum.Successes)
			require.Equal(r, c.Losses, sum.Losses)
			require.InDelta(r, c.Attempts, sum.Attempts, 0)
			if c.Successes == c.Arrivals {
				require.InDelta(r, c.DelaySum, sum.PacketSlots, 0, "Little's law")
			}
		}
	})
}

func TestOnlyAHopelessBurstIsGivenUp(t *testing.T) {
	t.Parallel()
	for network, jams := range map[fastsim.Network]bool{
		{Nodes: 5000, Q: 0.5, Cutoff: 1}:                    true,
		{Nodes: 2, Q: 0.9, Cutoff: 1, ContentionWindow: 1}:  true,
		{Nodes: 1, Q: 0.5, Cutoff: 1, ErrorRate: 1 - 1e-12}: true,
		{Nodes: 18, Q: 0.5, Cutoff: 1}:                      false, // the first success takes 7,000 slots
		{Nodes: 5000, Q: 0.5, Cutoff: 1, MaxAttempts: 500}:  false,
	} {
		counts, err := fastsim.Run(
			t.Context(),
			fastsim.Config{Network: network, Burst: fastsim.Burst{Over: 1}},
			fastsim.Options{Replications: 1},
		)
		require.NoError(t, err)
		assert.Equal(t, jams, counts[0].Jammed, network)
		assert.Equal(t, jams, counts[0].Backlog > 0, network)
	}
}

func TestACrowdedBurstWithoutSlotsIsGivenUpSoon(t *testing.T) {
	t.Parallel()
	// With a window of 8, a packet is on the air for a fifth of the time, and an attempt among n gets through with a
	// chance near 0.6ⁿ⁻¹. With none, two packets are deadlocked.
	for network, jams := range map[fastsim.Network]bool{
		{Nodes: 100, ContentionWindow: 8}: true,
		{Nodes: 20, ContentionWindow: 8}:  false,
		{Nodes: 2, WindowRule: "0"}:       true,
	} {
		network.Access = "unslotted"
		config := fastsim.Config{Network: network, Burst: fastsim.Burst{Over: 1}}
		counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 1})
		require.NoError(t, err)
		assert.Equal(t, jams, counts[0].Jammed, network)
		assert.Less(t, counts[0].Attempts, 1e6, network)
	}
}

func TestCancellationStopsASlowBurst(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	config := fastsim.Config{
		Network: fastsim.Network{Nodes: 1e5, Q: 0.5, Cutoff: 1, MaxAttempts: 1e6},
		Burst:   fastsim.Burst{Over: 1},
	}
	_, err := fastsim.Run(ctx, config, fastsim.Options{Replications: 2, Progress: func(int64) { cancel() }})
	require.ErrorIs(t, err, context.Canceled)
}

func TestABadBurstIsNamed(t *testing.T) {
	t.Parallel()
	for want, spoil := range map[string]func(*fastsim.Config){
		"load 0.1":         func(c *fastsim.Config) { c.Load = 0.1 },
		"buffer 2":         func(c *fastsim.Config) { c.Buffer = 2 },
		"warmup 5":         func(c *fastsim.Config) { c.Warmup = 5 },
		"over -1":          func(c *fastsim.Config) { c.Burst.Over = -1 },
		`shape "beta:0,2"`: func(c *fastsim.Config) { c.Burst.Shape.B = 2 },
		`shape "beta:NaN`:  func(c *fastsim.Config) { c.Burst.Shape = fastsim.Shape{A: math.NaN(), B: 2} },
		"grants -1":        func(c *fastsim.Config) { c.Burst.Grants = -1 },
		"barring 2":        func(c *fastsim.Config) { c.Burst.Barring = 2 },
		"barring-time 0":   func(c *fastsim.Config) { c.Burst.Barring = 0.5 },
	} {
		config := fastsim.Config{Network: fastsim.Network{Nodes: 5, Q: 0.5, Cutoff: 1}, Burst: fastsim.Burst{Over: 1}}
		spoil(&config)
		_, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 1})
		assert.ErrorContains(t, err, want)
	}
}

func TestSeededOutputIsFrozenInBursts(t *testing.T) {
	t.Parallel()
	digest := sha256.New()
	for _, config := range []fastsim.Config{
		{
			Network: fastsim.Network{Nodes: 3000, Q: 0.5, Cutoff: fastsim.Infinite, Q0: 0.5},
			Burst:   fastsim.Burst{Over: 900, Shape: fastsim.Shape{A: 0.5, B: 2.5}},
		},
		{
			Network: fastsim.Network{
				Nodes: 9000, Q: 0.2, Cutoff: 1, ContentionWindow: 1, Channels: 54, Wait: 1, MaxAttempts: 10,
			},
			Burst: fastsim.Burst{
				Over: 300, Shape: fastsim.Shape{A: 3, B: 4}, Grants: 15, Ramp: true, Barring: 0.7, BarringTime: 80,
			},
		},
	} {
		config.Seed = 1
		config.Observe.Delays = true
		counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 2})
		require.NoError(t, err)
		for _, c := range counts {
			_, _ = fmt.Fprintln(digest, frozen(c.Tally), c.DeliveredAttempts, c.Delays)
		}
	}
	assert.Equal(t, "4 cb3f23a19d8c5359a8f9b790", fmt.Sprintf("%d %x", fastsim.EngineVersion, digest.Sum(nil)[:12]))
}

package fastsim_test

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim"
)

func TestCountsDoNotDependOnHowReplicationsAreSplit(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(r *rapid.T) {
		config := configs().Draw(r, "config")
		config.Windows = 3
		config.Observe.Trace = config.Observe.Delays
		want, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 9, Workers: 1})
		require.NoError(r, err)
		for _, options := range []fastsim.Options{
			{Replications: 9, Workers: 2}, {Replications: 9, Workers: 7}, {Replications: 3, First: 5},
		} {
			got, err := fastsim.Run(t.Context(), config, options)
			require.NoError(r, err)
			require.Equal(r, want[options.First:options.First+options.Replications], got)
		}
		for _, c := range want {
			require.Equal(
				r,
				c.Arrivals,
				c.Successes+c.Losses+c.Backlog-c.InitialBacklog,
				"the two recounts balance what came and went",
			)
		}
	})
}

// This proves only that a seed keeps its meaning. If a change to the engine
// breaks it, raise EngineVersion with the digest.
func TestSeededOutputIsFrozen(t *testing.T) {
	t.Parallel()
	digest := sha256.New()
	for _, config := range []fastsim.Config{
		{Network: fastsim.Network{Nodes: 10, Load: 0.1, Q: 0.2, Cutoff: 1}},
		{Network: fastsim.Network{Nodes: 100_000, Load: 0.3, Q: 1e-5, Cutoff: 1}},
		{Network: fastsim.Network{Nodes: 100_000, Load: 0.3, Q: 1e-3, Cutoff: 1}, Start: fastsim.Start{Backlog: 10}},
		{
			Network: fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.99, Cutoff: fastsim.Infinite},
			Observe: fastsim.Observe{Delays: true, Phases: true},
		},
		{Network: fastsim.Network{Nodes: 1000, Load: 0.33, Q: 0.5, Cutoff: fastsim.Infinite}},
		{Network: fastsim.Network{Nodes: 1000, Q: 0.5, Cutoff: 8}, Start: fastsim.Start{Saturated: true}},
		{Network: fastsim.Network{Nodes: 20, Load: 0.5, Q: 0.4, Cutoff: 3, Q0: 0.6, Buffer: 4, MaxAttempts: 6}},
		{
			Network: fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.25, Cutoff: 4},
			Observe: fastsim.Observe{Delays: true, Controls: true},
		},
	} {
		config.Warmup = 1000
		config.Slots = 100_000
		config.Windows = 8
		config.Seed = 1
		counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 2})
		require.NoError(t, err)
		for _, c := range counts {
			fields := fmt.Sprintf(
				"{%v %v %v %v %v %v %v %v %v}",
				c.Slots,
				c.Arrivals,
				c.Successes,
				c.Losses,
				c.Backlog,
				c.Attempts,
				c.BusySlots,
				c.PacketSlots,
				c.DelaySum,
			)
			_, _ = fmt.Fprintln(digest, fields, c.Delays, c.Phases, c.Controls)
		}
	}
	assert.Equal(t, "4 ec0f94fd30dd10e09e8b0fd4", fmt.Sprintf("%d %x", fastsim.EngineVersion, digest.Sum(nil)[:12]))
}

func TestSeededOutputIsFrozenInTheGeneralEngine(t *testing.T) {
	t.Parallel()
	digest := sha256.New()
	for _, network := range []fastsim.Network{
		{Nodes: 50, Load: 0.3, Q: 0.5, Cutoff: 6, ContentionWindow: 16, MaxAttempts: 7},
		{Nodes: 10_000, Load: 2, Q: 2e-4, Cutoff: 1, Channels: 8, Wait: 2},
		{Nodes: 20, Load: 0.4, Q: 1e-3, Cutoff: fastsim.Infinite, ContentionWindow: 3, Buffer: 4, ErrorRate: 0.1},
	} {
		config := fastsim.Config{
			Network: network,
			Warmup:  20_000,
			Slots:   40_000,
			Windows: 4,
			Seed:    1,
			Observe: fastsim.Observe{Delays: true, Controls: true},
		}
		counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 2})
		require.NoError(t, err)
		for _, c := range counts {
			_, _ = fmt.Fprintln(digest, frozen(c.Tally), c.Delays, c.Controls)
		}
	}
	assert.Equal(t, "4 c1cda9948d874d7c20cf97b4", fmt.Sprintf("%d %x", fastsim.EngineVersion, digest.Sum(nil)[:12]))
}

// frozen formats the fields of a tally one by one, so that adding a field leaves the digests as they are.
func frozen(t fastsim.Tally) string {
	return fmt.Sprint(
		"{",
		fmt.Sprint(
			t.Slots,
			t.Arrivals,
			t.Successes,
			t.Losses,
			t.Backlog,
			t.Collisions,
			t.Attempts,
			t.BusySlots,
			t.PacketSlots,
			t.DelaySum,
			t.Missed,
		),
		"}",
	)
}

func TestCancellationStopsAnEndlessRun(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	config := fastsim.Config{Network: fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.02, Cutoff: 1}, Slots: 1e15}
	_, err := fastsim.Run(ctx, config, fastsim.Options{Replications: 4, Progress: func(int64) { cancel() }})
	require.ErrorIs(t, err, context.Canceled)
}

func TestProgressCountsEverySlot(t *testing.T) {
	t.Parallel()
	var slots atomic.Int64
	config := fastsim.Config{Network: fastsim.Network{Nodes: 1, Load: 1e-9, Q: 0.5, Cutoff: 1}, Warmup: 7, Slots: 1e12}
	counts, err := fastsim.Run(
		t.Context(),
		config,
		fastsim.Options{Replications: 3, Progress: func(n int64) { slots.Add(n) }},
	)
	require.NoError(t, err)
	assert.Equal(t, int64(3e12+21), slots.Load())
	assert.InDelta(t, 1000, counts[0].Successes, 5*math.Sqrt(1000))
}

func TestBadInputIsNamed(t *testing.T) {
	t.Parallel()
	for want, spoil := range map[string]func(*fastsim.Config){
		"nodes 0":                  func(c *fastsim.Config) { c.Nodes = 0 },
		"load 6":                   func(c *fastsim.Config) { c.Load = 6 },
		"q NaN":                    func(c *fastsim.Config) { c.Q = math.NaN() },
		"q0 2":                     func(c *fastsim.Config) { c.Q0 = 2 },
		"cutoff 0":                 func(c *fastsim.Config) { c.Cutoff = 0 },
		"buffer -1":                func(c *fastsim.Config) { c.Buffer = -1 },
		"window -1":                func(c *fastsim.Config) { c.ContentionWindow = -1 },
		"no meaning with a window": func(c *fastsim.Config) { c.ContentionWindow, c.Q0 = 4, 0.5 },
		"channels 10001":           func(c *fastsim.Config) { c.Channels = 10_001 },
		"error-rate 1":             func(c *fastsim.Config) { c.ErrorRate = 1 },
		"wait -1":                  func(c *fastsim.Config) { c.Wait = -1 },
		"threshold 1":              func(c *fastsim.Config) { c.Wait, c.Observe.Threshold = 1, 1 },
		"slots 0":                  func(c *fastsim.Config) { c.Slots = 0 },
		"warmup -1":                func(c *fastsim.Config) { c.Warmup = -1 },
		"windows 11":               func(c *fastsim.Config) { c.Windows = 11 },
		"a buffer of 2":            func(c *fastsim.Config) { c.Buffer, c.Start.Backlog = 2, 3 },
	} {
		config := fastsim.Config{Network: fastsim.Network{Nodes: 5, Load: 0.1, Q: 0.5, Cutoff: 1}, Slots: 10}
		spoil(&config)
		_, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 1})
		assert.ErrorContains(t, err, want)
	}
}

func TestExtremeNetworksRun(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(r *rapid.T) {
		config := configs().Draw(r, "config")
		config.Q = rapid.SampledFrom([]float64{5e-324, 1e-300, 1e-17, 0.999, math.Nextafter(1, 0)}).Draw(r, "q")
		config.Q0 = rapid.SampledFrom([]float64{0, 5e-324, 1e-20, math.Nextafter(1, 0)}).Draw(r, "q0")
		config.Load = rapid.SampledFrom([]float64{5e-324, 1e-20, float64(config.Nodes)}).Draw(r, "load")
		config.Cutoff = max(1, config.Cutoff)
		if config.ContentionWindow > 0 {
			config.Q0 = 0
			config.ContentionWindow = oneOf[int](r, "window", 1, 1e9)
		}
		counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 1})
		require.NoError(r, err)
		require.LessOrEqual(r, float64(counts[0].Successes), counts[0].Attempts)
		require.LessOrEqual(r, counts[0].Attempts, counts[0].BusySlots)
	})
}

package model

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAMiniatureShortensOnlyItsLongWaits(t *testing.T) {
	// With 2¹⁴ nodes left, no wait is shortened to under 4·2⁷ slots.
	miniature := Miniature(Network{Nodes: 1 << 17, Load: 0.3, Q: 1.0 / 32, Cutoff: 3}, 3)
	assert.Equal(t, 1<<14, miniature.Nodes)
	assert.Equal(t, []float64{1, 1.0 / 32, 1.0 / 512, 1.0 / 4096}, OfNetwork(miniature).Backoff.Rule)

	assert.Equal(t, Network{Nodes: 25_000, Load: 0.3, Q: 4e-5, Cutoff: 1},
		Miniature(Network{Nodes: 1e5, Load: 0.3, Q: 1e-5, Cutoff: 1}, 2))
}

func TestEveryKindOfCoinsHasAValidMiniature(t *testing.T) {
	for _, network := range []Network{
		{Nodes: 1e5, Load: 0.3, Q0: 1e-5},
		{Nodes: 1e5, Load: 0.3, MaxAttempts: 1},
		{Nodes: 1e5, Load: 0.3, Q: 0.01, Cutoff: 1000},
		{Nodes: 1e5, Load: 0.3, Q: 0.01, Cutoff: Infinite, MaxAttempts: 4, Buffer: 2, Deadline: 3},
		{Nodes: 1e5, Load: 0.3, SendRule: "1/(1+i)^9", Cutoff: 3},
	} {
		require.NoError(t, network.Validate())
		require.True(t, OfNetwork(network).HasMiniatures(), network)
		miniature := Miniature(network, 4)
		require.NoError(t, miniature.Validate())
		assert.Equal(t, OfNetwork(network).DeepestPhase(), OfNetwork(miniature).DeepestPhase(), network)
	}
}

func TestAHeadStartIsDroppedFromARunThatItDoesNotFit(t *testing.T) {
	ahead := WithHeadStart(
		Config{Network: Network{Nodes: 1e5, Load: 0.3, Q: 1e-5, Cutoff: 1}, Warmup: 1000, Slots: 10},
		HeadStart{Halvings: 2, StageSlots: 100},
	)
	assert.EqualValues(t, 900, MiniatureWarmup(ahead))
	assert.EqualValues(t, 800/4+100/2+100, HeadStartOf(ahead).SimulatedSlots(ahead.Warmup))

	for name, change := range map[string]func(*Config){
		"short warm-up": func(c *Config) { c.Warmup = 199 },
		"backlog":       func(c *Config) { c.Start.Backlog = 1 },
		"delays":        func(c *Config) { c.Observe.Delays = true },
		"buffer":        func(c *Config) { c.Buffer = 4 },
		"channels":      func(c *Config) { c.Channels = 2 },
		"timeline":      func(c *Config) { *c = WithTimeline(*c, 10) },
	} {
		changed := ahead
		change(&changed)
		assert.Zero(t, MiniatureWarmup(changed), name)
	}
}

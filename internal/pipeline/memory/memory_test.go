package memory

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

const mebibyte = 1 << 20

func networkOf(nodes int) fastsim.Config {
	return fastsim.Config{Network: fastsim.Network{Nodes: nodes, Load: 0.1, Q: 0.5, Cutoff: 4}}
}

func TestWorkersAreLoweredToThoseThatFit(t *testing.T) {
	// A worker holds 4 bytes for each node, and as much garbage: 80 MB. The program takes 32 MiB.
	large := networkOf(10_000_000)
	for availableMiB, want := range map[int64]int{120: 1, 300: 3, 10_000: 8} {
		workers, err := Workers(large, 16, 8, availableMiB*mebibyte)
		require.NoError(t, err)
		assert.Equal(t, want, workers, availableMiB)
	}

	workers, err := Workers(networkOf(10), 16, 0, 1000*mebibyte)
	require.NoError(t, err)
	assert.Equal(t, runtime.GOMAXPROCS(0), workers)
}

func TestARefusalBlamesTheLargerNeed(t *testing.T) {
	_, err := Workers(networkOf(10_000_000), 16, 1, 100*mebibyte)
	assert.EqualError(t, err, "10000000 nodes need about 108 MiB of memory, and 100 MiB is available")

	timed := networkOf(10)
	timed.Observe.Delays = true
	_, err = Workers(timed, 10_000, 1, 100*mebibyte)
	assert.ErrorContains(t, err, "10000 replications need about")
}

func TestEachFeatureAddsItsStateToANode(t *testing.T) {
	for name, test := range map[string]struct {
		change func(*fastsim.Config)
		bytes  int64
	}{
		"coins":         {func(*fastsim.Config) {}, 4},
		"a buffer":      {func(c *fastsim.Config) { c.Buffer = 2 }, 20},
		"fairness":      {func(c *fastsim.Config) { c.Observe.Fairness = true }, 16},
		"a window":      {func(c *fastsim.Config) { c.ContentionWindow = 8 }, 30},
		"timers":        {func(c *fastsim.Config) { c.Traffic = "periodic" }, 39},
		"without slots": {func(c *fastsim.Config) { c.Access = "unslotted" }, 46},
		"the age":       {func(c *fastsim.Config) { c.Age = true }, 62},
		"repeats":       {func(c *fastsim.Config) { c.Repeats = 3 }, 54},
		"a variable":    {func(c *fastsim.Config) { c.Protocol, _ = fastsim.ParseProtocol("mild") }, 38},
		"sensing":       {func(c *fastsim.Config) { c.Access = "sensing" }, 58},
		"a timed burst": {func(c *fastsim.Config) { c.Load, c.Burst.Over, c.Observe.Delays = 0, 1, true }, 50},
	} {
		config := networkOf(10)
		test.change(&config)
		assert.Equal(t, test.bytes, bytesPerNode(config), name)
	}
}

func TestTheEstimateCoversTheCopiesOfARound(t *testing.T) {
	irsa, err := fastsim.ParseProtocol(`{frame = 3e5, copies = "choice(2, 0.5, 8, 0.5)", cancel = true}`)
	require.NoError(t, err)
	network := fastsim.Network{Nodes: 20_000, Protocol: irsa, ErrorRate: 0.1}
	config := fastsim.Config{Network: network, Burst: fastsim.Burst{Over: 1}}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err = fastsim.Run(t.Context(), config, fastsim.Options{Replications: 1})
	require.NoError(t, err)
	runtime.ReadMemStats(&after)

	allocated := int64(after.TotalAlloc - before.TotalAlloc)
	estimated := bytesPerNode(config) * int64(config.Nodes)
	assert.Less(t, allocated, garbageFactor*estimated)
	assert.Greater(t, allocated, estimated/2)
}

// The engine's own allocations are the reference. In this network the calendar queue takes most of them.
func TestTheEstimateCoversWhatAnEngineAllocates(t *testing.T) {
	network := fastsim.Network{Nodes: 20_000, Access: "unslotted", Traffic: "saturated", ContentionWindow: 1e5}
	config := fastsim.Config{Network: network, Slots: 1e5}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 1})
	require.NoError(t, err)
	runtime.ReadMemStats(&after)

	allocated := int64(after.TotalAlloc - before.TotalAlloc)
	nodesBytes := garbageFactor * bytesPerNode(config) * int64(config.Nodes)
	assert.Greater(t, allocated, nodesBytes)
	assert.Less(t, allocated, nodesBytes+garbageFactor*eventQueueBytes(model.Of(config)))
}

func TestTheCountsOfAVeryLongRunAreBounded(t *testing.T) {
	config := networkOf(10)
	assert.Equal(t, 2*CountsBytes(config, 100), CountsBytes(config, 200))
	assert.Less(t, CountsBytes(config, 1_000_000), CountsBytes(config, MostKept))
}

func TestPeakIsInBytes(t *testing.T) {
	assert.Greater(t, Peak(), int64(mebibyte))
}

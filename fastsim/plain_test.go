package fastsim_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify/estimate"
)

// Short runs have no steady state to hide an error in: the two simulators must
// agree slot for slot, in distribution.
func TestEveryFeatureAgreesWithPlainSimulator(t *testing.T) {
	t.Parallel()
	p := precision{replications: 1000, shortReplications: 100, halfWidth: 0.3, medianHalfWidth: 0.05}
	compareRandomRunsWithPlain(t, configs(), p)
}

// The coins engine chooses its method after each stretch, and the end of a window ends a stretch.
func TestSteppingAgreesWithPlainSimulator(t *testing.T) {
	t.Parallel()
	for i, config := range []fastsim.Config{
		{Network: fastsim.Network{Nodes: 3, Load: 0.35, Q: 0.3, Cutoff: 1}},
		{Network: fastsim.Network{Nodes: 2, Load: 2, Q: 0.1, Cutoff: 1}},
		{Network: fastsim.Network{Nodes: 30, Load: 0.3, Q: 0.2, Cutoff: 1}, Start: fastsim.Start{Backlog: 3}},
		{
			Network: fastsim.Network{Nodes: 5, Q: 0.2, Cutoff: 1},
			Start:   fastsim.Start{Saturated: true}, Observe: fastsim.Observe{Delays: true},
		},
		{Network: fastsim.Network{Nodes: 5, Load: 0.35, Q: 0.6, Cutoff: fastsim.Infinite}},
		{Network: fastsim.Network{Nodes: 10, Load: 1.5, Q: 0.3, Cutoff: 2}},
		{Network: fastsim.Network{Nodes: 8, Q: 0.5, Cutoff: 4}, Start: fastsim.Start{Saturated: true}},
		{Network: fastsim.Network{Nodes: 7, Load: 0.35, Q: 0.2, Cutoff: 1}, Observe: fastsim.Observe{Delays: true}},
		{
			Network: fastsim.Network{Nodes: 9, Load: 0.6, Q: 0.5, Cutoff: 2, Q0: 0.6, Buffer: 3, MaxAttempts: 5},
			Observe: fastsim.Observe{Delays: true},
		},
		{
			Network: fastsim.Network{Nodes: 4, Load: 1.5, Q: 0.5, Cutoff: 1, MaxAttempts: 1},
			Start:   fastsim.Start{Backlog: 40}, Observe: fastsim.Observe{Delays: true},
		},
		{
			Network: fastsim.Network{Nodes: 6, Q: 0.5, Cutoff: 3, Q0: 0.5, MaxAttempts: 3},
			Start:   fastsim.Start{Saturated: true}, Observe: fastsim.Observe{Delays: true},
		},
		{
			Network: fastsim.Network{Nodes: 12, Load: 0.3, Q: 0.5, Cutoff: 3, ContentionWindow: 4, MaxAttempts: 5},
			Observe: fastsim.Observe{Delays: true},
		},
		// The busy nodes outgrow the calendar part-way.
		{
			Network: fastsim.Network{Nodes: 100, Load: 0.42, Q: 0.15, Cutoff: 4, Buffer: 4},
			Observe: fastsim.Observe{Delays: true},
		},
		{Network: fastsim.Network{Nodes: 100, Load: 0.42, Q: 0.15, Cutoff: 4}},
	} {
		config.Warmup = 200
		config.Slots = 2400
		config.Windows = 2
		p := precision{replications: 2000, shortReplications: 50, halfWidth: 0.05}.forThisRun()
		compareWithStoredPlain(t, fmt.Sprint("stepping_", i), config, p.replications, p.halfWidth)
	}
}

// Past 32,768 nodes the slotted engine pools its nodes, and the longest waits go beyond its wheel's ring.
func TestALargeNetworkAgreesWithPlainSimulator(t *testing.T) {
	t.Parallel()
	const replications = 12
	for name, network := range map[string]fastsim.Network{
		"windows": {Nodes: 33_000, Load: 0.9, Q: 0.02, Cutoff: 2, ContentionWindow: 3, Channels: 2, Buffer: 2},
		"coins":   {Nodes: 33_000, Load: 0.3, Q: 1e-4, Cutoff: 1, Wait: 5},
	} {
		config := fastsim.Config{Network: network, Warmup: 500, Slots: 4000, Observe: fastsim.Observe{Delays: true}}
		compareWithStoredPlain(t, "large_"+name, config, replications, 0.15)
	}
}

func TestDelayPercentilesAndLossesAgreeWithPlainSimulator(t *testing.T) {
	t.Parallel()
	slots := int64(300_000)
	if testing.Short() {
		slots = 30_000
	}
	for _, limits := range []struct{ buffer, attempts int }{{0, 0}, {5, 0}, {0, 3}, {5, 3}} {
		network := fastsim.Network{Nodes: 8, Load: 0.3, Q: 0.1, Cutoff: 2}
		network.Buffer = limits.buffer
		network.MaxAttempts = limits.attempts
		t.Run(fmt.Sprintf("%+v", network), func(t *testing.T) {
			config := fastsim.Config{
				Network: network,
				Warmup:  20_000,
				Slots:   slots,
				Observe: fastsim.Observe{Delays: true},
			}
			got := pool(t, config, runEngine(t, config, 24))
			want := pool(t, config, runPlain(t, config, 24))
			for _, metric := range []estimate.Metric{
				estimate.MeanDelay, estimate.DelayP50, estimate.DelayP90, estimate.DelayP99, estimate.LossFraction,
			} {
				agrees(t, want[metric], got[metric], metric)
			}
			assert.Greater(t, got[estimate.DelayP99].Mean, 256.0, "the run must reach the wide bins")
		})
	}
}

package chain_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/internal/testkit"
)

func TestTheChainOfTheBacklogAgreesWithThatOfTheNodes(t *testing.T) {
	network := fastsim.Network{Nodes: 4, Load: 0.5, Q: 0.7, Cutoff: 1, Buffer: 1}
	byNodes, err := chain.Solve(network, 1e-10)
	require.NoError(t, err)
	byBacklog, err := chain.SolveSingle(network)
	require.NoError(t, err)
	require.Len(t, byBacklog, 4)
	for name, value := range byBacklog {
		assert.InEpsilon(t, byNodes.Metrics()[name], value, 1e-6, name)
	}
}

func TestTimesToALevelMatchTheTable(t *testing.T) {
	for _, row := range testkit.Rows(t, "collapse.csv") {
		slots, err := chain.TimeToLevel(row.Network(), row.Int("level"))
		if row.Text("method") != "exact" {
			assert.Error(t, err, "the backlog is not this network's whole state")
			continue
		}
		require.NoError(t, err)
		assert.Less(t, relativeError(row.Float("mean_slots"), slots), 1e-7, row.Text("nodes"))
	}
}

// A lone node is busy after the outage if any packet came during it, and then needs 1/Q slots on average. It loses
// every packet of the outage but the first, and all that come while it recovers.
func TestALoneNodeRecoversAsTheClosedFormSays(t *testing.T) {
	const outageSlots = 6
	network := fastsim.Network{Nodes: 1, Load: 0.2, Q: 0.25, Cutoff: 1, Buffer: 1}
	busyProbability := 1 - math.Pow(1-network.Load, outageSlots)
	wantSlots := busyProbability / network.Q
	wantLost := network.Load*(outageSlots+wantSlots) - busyProbability

	slots, lost, err := chain.AfterOutage(network, 10, outageSlots, 0)
	require.NoError(t, err)
	assert.InEpsilon(t, wantSlots, slots, 1e-12)
	assert.InEpsilon(t, wantLost, lost, 1e-12)
}

func TestTheChainOfTheBacklogRefusesLongerBuffers(t *testing.T) {
	network := fastsim.Network{Nodes: 4, Load: 0.2, Q: 0.25, Cutoff: 1, Buffer: 2}
	_, err := chain.SolveSingle(network)
	assert.ErrorContains(t, err, "a buffer of 1")
	_, _, err = chain.AfterOutage(network, 10, 10, 1)
	assert.ErrorContains(t, err, "a buffer of 1")
}

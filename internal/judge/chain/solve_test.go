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

func relativeError(want, got float64) float64 { return math.Abs(got/want - 1) }

func TestSolutionsLieWithinTheirBoundOfTheReference(t *testing.T) {
	t.Parallel()
	const tolerance = 1e-7
	const tableRounding = 1e-8
	for _, row := range testkit.Rows(t, "exact.csv") {
		network := row.Network()
		hasManyStates := network.Buffer == 0 && network.Nodes+network.Cutoff > 3
		if testing.Short() && hasManyStates {
			continue
		}
		solution, err := chain.Solve(network, tolerance)
		require.NoError(t, err)
		require.LessOrEqual(t, solution.Bound, tolerance)
		for metric, got := range solution.Metrics() {
			if row.Text(metric) != "" {
				miss := relativeError(row.Float(metric), got)
				assert.LessOrEqual(t, miss, solution.Bound+tableRounding, "%s of %+v", metric, network)
			}
		}
	}
}

// A packet is lost just if one of the three other nodes gets a packet in the same slot.
func TestWithNoRetriesEachSlotStandsAlone(t *testing.T) {
	network := fastsim.Network{Nodes: 4, Load: 0.8, Q: 0.5, Cutoff: fastsim.Infinite, MaxAttempts: 1}
	solution, err := chain.Solve(network, 1e-9)
	require.NoError(t, err)
	assert.InDelta(t, 1-0.8*0.8*0.8, solution.LossFraction, 1e-12)
	assert.InDelta(t, 0.8, solution.AttemptRate, 1e-12)
}

// The lone node always has a packet. That takes two attempts of 2.5 slots each, with one wait of 3 between them.
func TestWindowsWaitsAndErrorsSetTheServiceTime(t *testing.T) {
	network := fastsim.Network{Nodes: 1, Load: 1, Buffer: 1, ContentionWindow: 4, Wait: 3, ErrorRate: 0.5}
	solution, err := chain.Solve(network, 1e-9)
	require.NoError(t, err)
	assert.InEpsilon(t, 2*2.5+3, solution.MeanDelay, 1e-8)
}

func TestRefusesWhatItCannotSolve(t *testing.T) {
	for complaint, network := range map[string]fastsim.Network{
		"up to 4 nodes":        {Nodes: 5, Load: 0.1, Q: 0.5, Cutoff: 1},
		"retry limit up to 64": {Nodes: 2, Load: 0.1, Q: 0.5, Cutoff: fastsim.Infinite},
		"up to 4 channels":     {Nodes: 2, Load: 0.1, Q: 0.5, Cutoff: 1, Channels: 5},
		"waits up to 1000":     {Nodes: 2, Load: 0.1, Q: 0.5, Cutoff: 1, ContentionWindow: 501},
	} {
		_, err := chain.Solve(network, 1e-6)
		assert.ErrorContains(t, err, complaint)
	}
}

package chain_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/judge/chain"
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

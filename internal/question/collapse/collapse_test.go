package collapse

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
)

// One node gets a packet with a chance of 0.1 in each slot, and half of its attempts fail. From empty,
// a slot therefore ends with a packet with a chance of 0.05, which takes 20 slots on average.
func TestTheTimeToOnePacketIsGeometric(t *testing.T) {
	var request Request
	request.Network = fastsim.Network{Nodes: 1, Load: 0.1, Q: 0.9, Cutoff: 1, ErrorRate: 0.5}
	request.Level = 1

	result, err := Run(t.Context(), request)
	require.NoError(t, err)
	require.NotNil(t, result.MeanSlots)
	assert.InDelta(t, 20, float64(result.MeanSlots.Mean), float64(result.MeanSlots.High-result.MeanSlots.Low))
	assert.Equal(t, new("direct"), result.Method)
	assert.Equal(t, new(int64(1)), result.Level)
	defaults := Settings{Precision: 0.2, Budget: 2e10, EngineVersion: fastsim.EngineVersion}
	assert.Equal(t, defaults, result.Config.Settings)
}

func TestAnEmptyRequestIsRefused(t *testing.T) {
	_, err := Run(t.Context(), Request{})
	assert.ErrorContains(t, err, "nodes")
}

package burst

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

func requestFor(network fastsim.Network) Request {
	var request Request
	request.Network = network
	request.Burst = fastsim.Burst{Over: 1}
	request.Replications = 4
	return request
}

func TestALonePacketIsDeliveredInItsFirstSlot(t *testing.T) {
	result, err := Run(t.Context(), requestFor(fastsim.Network{Nodes: 1, Q: 0.5, Cutoff: 1}))
	require.NoError(t, err)
	assert.Regexp(t, "^DELIVERED: ", result.Answer)
	assert.True(t, result.Drained)
	assert.InDelta(t, 1, float64(result.Metrics[measure.DrainTime].Mean), 0)
	assert.Nil(t, result.Config.Settings.Budget)
}

// At most one packet gets through in a slot, so 9 slots cannot drain 50.
func TestABudgetThatEndsSaysHowMuchWasLeft(t *testing.T) {
	request := requestFor(fastsim.Network{Nodes: 50, Q: 0.01, Cutoff: 1})
	request.Slots = 9
	result, err := Run(t.Context(), request)
	require.NoError(t, err)
	assert.False(t, result.Drained)
	assert.Equal(t, 4, result.UnfinishedReplications)
	assert.GreaterOrEqual(t, result.PacketsLeft, 41.0)
	assert.Equal(t, new(int64(9)), result.Config.Settings.Budget)
}

func TestAnEmptyRequestIsRefused(t *testing.T) {
	_, err := Run(t.Context(), Request{})
	assert.ErrorContains(t, err, "nodes")
}

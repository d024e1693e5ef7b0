package simulate

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// With no retries, a packet gets through if none of the other nodes has one in the same slot.
func TestANetworkWithNoRetriesLosesItsClosedForm(t *testing.T) {
	var request Request
	request.Network = fastsim.Network{Nodes: 10, Load: 0.2, MaxAttempts: 1}
	request.Warmup = 100
	request.Slots = 20_000
	request.Replications = 8
	request.Estimator = finding.Plain
	request.Origin.PresetText = "as the user typed it"

	result, err := Run(t.Context(), request)
	require.NoError(t, err)
	loss := result.Metrics[measure.LossFraction]
	assert.InDelta(t, 1-math.Pow(0.98, 9), float64(loss.Mean), 5*float64(loss.StdErr))
	assert.Equal(t, finding.Lossy, result.Verdict)
	assert.Regexp(t, "^LOSSY: ", result.Answer)
	assert.Equal(t, request.Origin, result.Origin)
}

func TestAnEmptyRequestIsRefused(t *testing.T) {
	_, err := Run(t.Context(), Request{})
	assert.ErrorContains(t, err, "nodes")
}

func TestASaturatedNetworkHasNoDelay(t *testing.T) {
	var request Request
	request.Network = fastsim.Network{Nodes: 10, Load: 0.2, Q: 0.1, Cutoff: 1}
	assert.True(t, request.HasDelay())
	request.Start.Saturated = true
	assert.False(t, request.HasDelay())
}

package verify_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify"
	"github.com/alohabench/alohabench/verify/estimate"
)

func TestCapacityIsOneCallThatCanBeStopped(t *testing.T) {
	// n nodes with no retries lose 1 − 0.95^(n−1): 18.5% at 5, and 22.6% at 6.
	network := fastsim.Network{Nodes: 2, Load: 0.1, MaxAttempts: 1}
	options := verify.CapacityOptions{Require: []string{"loss_fraction < 0.2"}}
	got, err := verify.FindCapacity(t.Context(), network, options)
	require.NoError(t, err)
	assert.Equal(t, 5, got.Nodes)
	assert.InDelta(t, 0.1855, got.Metrics[estimate.LossFraction].Mean, 0.005)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options.Progress = func(int64, int64) { cancel() }
	_, err = verify.FindCapacity(ctx, network, options)
	require.ErrorIs(t, err, context.Canceled)
}

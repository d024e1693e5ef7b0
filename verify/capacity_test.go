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

func TestTheFewestGatewaysCanBeAskedForFromGo(t *testing.T) {
	t.Parallel()
	// A device is heard up to 9.1 km away, so one gateway misses over two fifths of this disc.
	cell := fastsim.Network{
		Nodes:   100,
		Load:    0.01,
		Payload: 20,
		LoRaWAN: fastsim.LoRaWAN{Radius: 12_000},
	}.InRegion(
		"eu868",
	)
	options := verify.CapacityOptions{Vary: "gateways", Require: []string{"loss_fraction <= 35%"}, Budget: 1e4}
	got, err := verify.FindCapacity(t.Context(), cell, options)
	require.NoError(t, err)
	assert.Equal(t, 2, got.Gateways, got.Answer)
	assert.Equal(t, 2, got.Network.LoRaWAN.Gateways)
	assert.Equal(t, 100, got.Nodes)
}

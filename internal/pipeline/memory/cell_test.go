package memory

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/place"
)

// A float32 for each link would alone take 24 MB here, which is several times the estimate.
func TestTheEstimateCoversACellWithManyGateways(t *testing.T) {
	const nodes, radius = 30_000, 30_000
	gateways, err := place.Of(place.SampleDisc(radius, 200)...)
	require.NoError(t, err)
	radio := fastsim.LoRaWAN{Radius: radius, GatewayPlaces: gateways, Shadowing: 6}
	network := fastsim.Network{Nodes: nodes, Load: 100, Traffic: "periodic", Payload: 20, LoRaWAN: radio}
	config := fastsim.Config{Network: network.InRegion("eu868"), Slots: 100}
	estimated := bytesPerNode(config)*nodes + receiverBytes(config)

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err = fastsim.Run(t.Context(), config, fastsim.Options{Replications: 1})
	require.NoError(t, err)
	runtime.ReadMemStats(&after)
	allocated := int64(after.TotalAlloc - before.TotalAlloc)
	assert.Less(t, allocated, estimated)
	assert.Greater(t, allocated, estimated/2)
}

func TestAMillionDevicesFitTwoWorkersInTwoGibibytes(t *testing.T) {
	radio := fastsim.LoRaWAN{Radius: 20_000, Gateways: 2, Confirmed: 0.1}
	network := fastsim.Network{Nodes: 1e6, Load: 1000, Traffic: "periodic", Payload: 20, LoRaWAN: radio}
	config := fastsim.Config{Network: network.InRegion("eu868"), Start: fastsim.Start{Backlog: 1}}
	workers, err := Workers(config, 16, 2, 2048*mebibyte)
	require.NoError(t, err)
	assert.Equal(t, 2, workers)
}

package cost

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/place"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// city returns a cell of 1,000 devices, with 100 gateways spread over its disc.
func city(t *testing.T, radius, shadowing float64) model.Model {
	t.Helper()
	gateways, err := place.Of(place.SampleDisc(radius, 100)...)
	require.NoError(t, err)
	radio := model.LoRaWAN{Radius: radius, GatewayPlaces: gateways, Shadowing: shadowing}
	return model.OfNetwork(model.Network{Nodes: 1000, Load: 1, Payload: 20, LoRaWAN: radio}.InRegion("eu868"))
}

// SF7 reaches 4.2 km, so a device is heard by the gateways on 55 km².
func TestTheHearersOfADeviceFollowFromTheDensityOfGateways(t *testing.T) {
	for radius, want := range map[float64]float64{1000: 100, 20_000: 4.4} {
		network := city(t, radius, 0)
		assert.InEpsilon(t, want, hearersOf(network.Receiver.Cell, network.Devices), 0.25, radius)
	}
}

func TestLinksRaiseThePriceOfACell(t *testing.T) {
	sparse, dense, shadowed := Of(city(t, 20_000, 0)), Of(city(t, 1000, 0)), Of(city(t, 20_000, 8))
	assert.Greater(t, sparse.Start(), 2000.0)
	assert.Greater(t, dense.Start(), 4*sparse.Start())
	assert.Greater(t, shadowed.Start(), 2*sparse.Start())
	assert.Greater(t, dense.WorkingSlot(), 4*sparse.WorkingSlot())

	// The same attempts cost more if they overlap.
	spread, crowded := tally.Tally{Slots: 1000, Attempts: 1000}, tally.Tally{Slots: 1, Attempts: 1000}
	assert.Greater(t, sparse.Events(crowded), 2*sparse.Events(spread))
}

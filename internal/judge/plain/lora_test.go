package plain

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/lorawan"
	"github.com/alohabench/alohabench/internal/base/model"
)

// One wrong entry in a table may move a simulated share too little to be seen. So these tests hold the model's tables
// against the plain simulator's own, entry by entry.

func TestAirtimesAreThePublishedOnes(t *testing.T) {
	for seconds, frame := range map[float64]loraFrame{
		1.712128: {sf: 12, bandwidthKHz: 125, codingRate: 8, bytes: 20, hasCRC: true},
		0.071936: {sf: 7, bandwidthKHz: 125, codingRate: 5, bytes: 33, hasCRC: true},
		0.991232: {sf: 12, bandwidthKHz: 125, codingRate: 5, bytes: 12},
	} {
		assert.InDelta(t, seconds, frame.seconds(), 1e-12, "%+v", frame)
	}
}

func TestTheModelHasTheSameRatios(t *testing.T) {
	for wanted, ratios := range lorawan.LeastRatioDB {
		assert.Equal(t, leastRatioDB[wanted], ratios[:], "SF%d", lowestSF+wanted)
	}
}

func TestTheModelHasTheSameRegionsAndTimes(t *testing.T) {
	for name, region := range regions {
		for _, radio := range []fastsim.LoRaWAN{{}, {Bandwidth: 250, CodingRate: 8}, {Bandwidth: 500, CodingRate: 6}} {
			radio.Radius = 1000
			radio.Confirmed = 1
			network := fastsim.Network{Nodes: 1, LoRaWAN: radio}.InRegion(name)
			requireSameRules(t, fastsim.Config{Network: network, Burst: fastsim.Burst{Over: 1, Join: true}})

			steady := fastsim.Config{Network: network, Slots: 1}
			steady.Load = 0.001
			for steady.Payload = 1; steady.Payload <= region.mostPayload[0]; steady.Payload++ {
				requireSameRules(t, steady)
			}
			require.ErrorContains(t, steady.Validate(), "does not fit a frame")
		}
	}
}

// requireSameRules compares the model of a cell of one device with what the plain simulator makes of that cell.
func requireSameRules(t *testing.T, config fastsim.Config) {
	t.Helper()
	require.NoError(t, config.Validate())
	modelled := model.Of(config)
	gateways, devices := modelled.Receiver.Cell, modelled.Devices
	n := newNetwork(config, nil, 0, nil)
	node := n.nodes[0]
	d := node.device

	require.InDelta(t, n.cell.region.txPower, devices.TxPower, 0)
	require.Equal(t, n.cell.region.gatewayDutyCycle, gateways.WindowDutyCycle)
	require.Equal(t, n.cell.region.slowestSF(d.uplinkBytes(node.class)-frameOverhead), devices.HighestSF)
	for d.sf = lowestSF; d.sf <= devices.HighestSF; d.sf++ {
		i := d.sf - lowestSF
		airtime := n.cell.airtimeOf(node)
		require.InDelta(t, airtime, devices.Airtime[i], 1e-12)
		require.InDelta(t, n.cell.sensitivityDBm(d.sf), gateways.Sensitivity[i], 1e-12)

		silence := windowSeconds(1, d.joins)
		if config.LoRaWAN.Region == "eu868" {
			silence = max(silence, 99*airtime)
		}
		require.InDelta(t, silence, devices.Silence[i], 1e-9)
		for d.window = range 2 {
			require.InDelta(t, windowSeconds(d.window, d.joins), devices.Windows[d.window], 0)
			require.InDelta(t, n.cell.answerSlots(d), devices.Answer[d.window][i], 1e-12)
		}
	}
}

func TestALayoutOfGatewaysIsRefused(t *testing.T) {
	network := fastsim.Network{Nodes: 9, Load: 0.1, Payload: 20, LoRaWAN: fastsim.LoRaWAN{Radius: 1000, Gateways: 2}}
	config := fastsim.Config{Network: network.InRegion("eu868"), Slots: 10}
	_, err := Run(t.Context(), config, fastsim.Options{Replications: 1})
	require.ErrorContains(t, err, "needs the places of several gateways")
}

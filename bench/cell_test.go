package bench

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/place"
)

// meters returns a LoRaWAN cell whose devices each send 20 bytes once in some seconds, by a timer. A slot is a second.
func meters(nodes int, every float64, radio model.LoRaWAN) fastsim.Network {
	network := fastsim.Network{
		Nodes: nodes, Load: float64(nodes) / every, Traffic: "periodic", Payload: 20, LoRaWAN: radio,
	}
	return network.InRegion("eu868")
}

// BenchmarkCells times a LoRaWAN cell with one gateway, and a city with four, shadowing and some acknowledgements.
func BenchmarkCells(b *testing.B) {
	four, err := place.ParseList("3500:0,-3500:0,0:3500,0:-3500")
	require.NoError(b, err)
	city := model.LoRaWAN{Radius: 7000, GatewayPlaces: four, Shadowing: 8, Confirmed: 0.02}
	timeWorkloads(b, []workload{
		{name: "cell-30000", network: meters(30_000, 900, model.LoRaWAN{Radius: 4000}), slots: 2e5},
		{name: "city-1e5", network: meters(1e5, 3600, city), slots: 1e5},
	})
}

// BenchmarkCellSize shows how the time of a replication grows with the devices and with the gateways. Each gateway
// serves about 12 km², and each device is placed and then sends one packet, in an hour.
func BenchmarkCellSize(b *testing.B) {
	const hour = 3600
	for _, size := range []struct{ devices, gateways int }{
		{1e4, 100}, {1e5, 100}, {1e6, 100},
		{1e5, 1}, {1e5, 10}, {1e5, 1000},
	} {
		for _, shadowing := range []float64{0, 8} {
			radius := 2000 * math.Sqrt(float64(size.gateways))
			radio := model.LoRaWAN{Radius: radius, Gateways: size.gateways, Shadowing: shadowing}
			config := fastsim.Config{Network: meters(size.devices, hour, radio), Slots: hour, Seed: 1}
			require.NoError(b, config.Validate())
			model.Of(config) // This lays the gateways out, which is then remembered.
			name := fmt.Sprintf("devices=%d/gateways=%d/shadowing=%g", size.devices, size.gateways, shadowing)
			b.Run(name, func(b *testing.B) {
				timeSlots(b, fastsim.Run, config, oneReplication)
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*size.devices), "ns/device")
			})
		}
	}
}

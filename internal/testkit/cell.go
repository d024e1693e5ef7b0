package testkit

import (
	"strings"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/place"
)

// Cell returns the run of a LoRaWAN cell in a row's column network, which holds text such as "nodes=500 period=300
// radius=6000". A slot is a second. Where the row gives no lengths, the run has a warm-up and ten periods after it.
func (r Row) Cell() fastsim.Config {
	settings := Row{t: r.t, cells: map[string]string{
		"traffic": "periodic", "payload": "20", "sf": "0", "channels": "0", "jitter": "0", "shadowing": "0",
		"confirmed": "0",
	}}
	for setting := range strings.FieldsSeq(r.Text("network")) {
		name, value, _ := strings.Cut(setting, "=")
		settings.cells[name] = value
	}

	network := fastsim.Network{
		Nodes:    settings.Int("nodes"),
		Load:     settings.Float("nodes") / settings.Float("period"),
		Traffic:  settings.Text("traffic"),
		Jitter:   settings.Float("jitter"),
		Payload:  settings.Int("payload"),
		Channels: settings.Int("channels"),
	}
	network.LoRaWAN.SF = settings.Int("sf")
	network.LoRaWAN.Radius = settings.Float("radius")
	network.LoRaWAN.Shadowing = settings.Float("shadowing")
	network.LoRaWAN.Confirmed = settings.Float("confirmed")
	if settings.has("retry-limit") {
		network.MaxAttempts = settings.Int("retry-limit") + 1
	}
	if settings.has("gateways") {
		var err error
		network.LoRaWAN.GatewayPlaces, err = place.ParseList(settings.Text("gateways"))
		require.NoError(r.t, err)
	}

	period := int64(settings.Int("period"))
	config := fastsim.Config{Network: network.InRegion("eu868"), Warmup: 3 * period, Slots: 10 * period}
	if settings.has("seconds") {
		config.Warmup = int64(settings.Int("warmup"))
		config.Slots = int64(settings.Int("seconds"))
	}
	return config
}

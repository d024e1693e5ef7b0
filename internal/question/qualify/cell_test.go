package qualify

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

var partlyConfirmed = fastsim.Network{
	Nodes: 1000, Load: 1, Payload: 20, LoRaWAN: fastsim.LoRaWAN{Radius: 1000, Confirmed: 0.1},
}.InRegion("eu868")

func TestACellHasUsualLimitsOnItsLossAndItsAcknowledgements(t *testing.T) {
	const loss, acked = "loss_fraction <= 1%", "acked_fraction >= 99%"
	for written, want := range map[string][]string{
		"mean_delay <= 10":          {loss, acked},
		"sf7_loss_fraction <= 10%":  {loss, acked},
		"edge_loss_fraction <= 10%": {acked},
		"acked_fraction >= 90%":     {loss},
	} {
		var implied []string
		for _, requirement := range mustRead(t, partlyConfirmed, written)[1:] {
			implied = append(implied, requirement.Name)
		}
		assert.Equal(t, want, implied, written)
	}
}

func TestAShareOfSomeDevicesNeedsEnoughOfTheirOwnPackets(t *testing.T) {
	// No packet failed. A tenth of 2,000 packets cannot show that under 1% do, though all 2,000 can.
	flawless := measure.Set{
		measure.LossFraction: around(0, 0), measure.EdgeLossFraction: around(0, 0), measure.AckedFraction: around(1, 0),
	}
	for _, c := range []struct {
		requirement string
		packets     int64
		want        Standing
	}{
		{"loss_fraction <= 1%", 2000, Meets},
		{"edge_loss_fraction <= 1%", 2000, TooClose},
		{"acked_fraction >= 99%", 2000, TooClose},
		{"edge_loss_fraction <= 1%", 20_000, Meets},
		{"acked_fraction >= 99%", 20_000, Meets},
	} {
		run := finding.Summary{
			Config:       fastsim.Config{Network: partlyConfirmed, Slots: c.packets / 10},
			Replications: 10,
			Metrics:      flawless,
		}
		assert.Equal(t, c.want, standingOf(mustRead(t, partlyConfirmed, c.requirement)[0], run), "%+v", c)
	}
}

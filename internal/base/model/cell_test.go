package model

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/lorawan"
	"github.com/alohabench/alohabench/internal/base/place"
)

func meters(cell LoRaWAN) Network { return Network{Nodes: 1000, Load: 1, Payload: 20, LoRaWAN: cell} }

func cellModel(t *testing.T, n Network, region string) Model {
	t.Helper()
	n = n.InRegion(region)
	require.NoError(t, n.Validate())
	return OfNetwork(n)
}

func TestTheSharesOfTheSpreadingFactorsAreThoseOfTheirRings(t *testing.T) {
	m := cellModel(t, meters(LoRaWAN{Radius: 4000}), "eu868")
	var want lorawan.BySF
	covered := 0.0
	for i := range want {
		reach := math.Pow(10, (14+130+2.5*float64(i)-6-7.7)/37.6)
		want[i] = min(1, reach*reach/16e6) - covered
		covered += want[i]
	}
	assert.InDeltaSlice(t, want[:], m.Devices.Shares[:], 0.002)

	// The time scales are those of SF10, the highest in use. Its packet has 55.25 symbols of 8.192 ms.
	assert.InDelta(t, 0.452608, m.Airtime, 1e-9)
	assert.InDelta(t, 99*0.452608, m.Silence, 1e-9)
	assert.InDelta(t, 0.071936, m.ShortestSuccess(), 1e-9)
	assert.True(t, m.CanLose() && m.KeepsItsDraws() && !m.HasTimers())
	assert.Error(t, m.CheckWalkable())
}

func TestShadowingAndMoreGatewaysChangeTheShares(t *testing.T) {
	// The devices are all at the distance where the mean power is one deviation above what SF7 needs.
	cell := LoRaWAN{Radius: 10, PathLoss: "14 + 130 - 6 - 4", Shadowing: 4}
	const below = 0.158655
	assert.InDelta(t, 1-below, cellModel(t, meters(cell), "eu868").Devices.Shares[0], 1e-5)
	cell.Gateways = 2
	assert.InDelta(t, 1-below*below, cellModel(t, meters(cell), "eu868").Devices.Shares[0], 1e-5)
}

func TestADeviceTakesTheLowestSFThatLeavesItsMargin(t *testing.T) {
	n := meters(LoRaWAN{Radius: 4000})
	n.Payload = 100
	m := cellModel(t, n, "eu868")
	for power, want := range map[float64]int{-124: 7, -124.1: 8, -128: 9, -200: 9} {
		assert.Equal(t, want, m.Receiver.Cell.SFOf(m.Devices, 0, power), power)
	}
	n.LoRaWAN.LinkMargin = ZeroDB
	m = cellModel(t, n, "eu868")
	assert.Equal(t, 7, m.Receiver.Cell.SFOf(m.Devices, 0, -130))
}

func TestOnlyConfirmedDevicesRetry(t *testing.T) {
	type feedback struct{ confirmed, attempts int }
	for given, want := range map[feedback]feedback{
		{}:                            {0, 1},
		{confirmed: 100}:              {100, 8},
		{attempts: 3}:                 {1000, 3},
		{confirmed: 100, attempts: 1}: {100, 1},
	} {
		n := meters(LoRaWAN{SF: 7, Confirmed: float64(given.confirmed) / 1000})
		n.MaxAttempts = given.attempts
		m := cellModel(t, n, "us915")
		assert.Equal(t, want, feedback{m.Devices.Confirmed, m.MaxAttempts})
		assert.InDelta(t, 2, m.Silence, 1e-12)
	}
}

func TestABackoffOfOnesOwnReplacesTheWaitOfLoRaWAN(t *testing.T) {
	n := meters(LoRaWAN{SF: 7, Confirmed: 1, SlotSeconds: 0.01})
	usual := cellModel(t, n, "us915").Backoff
	assert.Equal(t, []float64{300, 0, 200}, append([]float64{usual.Wait}, usual.Rule...))
	n.ContentionWindow = 50
	own := cellModel(t, n, "us915").Backoff
	assert.Equal(t, []float64{0, 50}, append([]float64{own.Wait, own.Window}, own.Rule...))
}

func TestOnlyACellMayHaveADeadlineUnderOneSlot(t *testing.T) {
	n := Network{Nodes: 5, Load: 0.1, MaxAttempts: 1, Payload: 20, Deadline: 0.5}
	assert.ErrorContains(t, n.Validate(), "deadline 0.5 slots: is shorter than a slot")
	n.LoRaWAN.SF = 7
	assert.NoError(t, n.InRegion("eu868").Validate())
}

func TestACellThatCannotBeIsRefused(t *testing.T) {
	file, err := place.Read("d.csv", strings.NewReader("x,y,sf\n100,0,12\n0,100,\n"))
	require.NoError(t, err)
	gone, _ := place.Parse("gone.csv#1000-0123456789abcdef01234567")
	for want, change := range map[string]func(*Network){
		"at SF12 the most is 51 bytes": func(n *Network) { n.Payload = 52 },
		"sf 12: is too high for us915": func(n *Network) { n.LoRaWAN.Region = "us915" },
		`region "mars"`:                func(n *Network) { n.LoRaWAN.Region = "mars" },
		"sf auto: needs positions":     func(n *Network) { n.LoRaWAN.SF = 0 },
		"gateways 2: has no meaning":   func(n *Network) { n.LoRaWAN.Gateways = 2 },
		"without its preset":           func(n *Network) { n.LoRaWAN.Region = "" },
		"differs from the 2 devices":   func(n *Network) { n.LoRaWAN.Devices = file },
		"has not been read":            func(n *Network) { n.LoRaWAN.Devices = gone },
		"no finite value at d = 1 ":    func(n *Network) { n.LoRaWAN.PathLoss = "log10(d - 100)" },
		"more than 100 airtimes":       func(n *Network) { n.LoRaWAN.SlotSeconds = 600 },
		"only one of it and the class": func(n *Network) {
			*n = n.WithClasses(ClassSpec{}, ClassSpec{Network: Network{LoRaWAN: LoRaWAN{Radius: 9}}})
		},
	} {
		n := meters(LoRaWAN{SF: 12}).InRegion("eu868")
		change(&n)
		err := Config{Network: n, Slots: 1}.Validate()
		require.Error(t, err, want)
		assert.Regexp(t, want, err.Error())
	}
}

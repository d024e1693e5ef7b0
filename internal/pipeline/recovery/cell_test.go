package recovery

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/search"
)

// cellOf returns 200 devices that each send 20 bytes every so many seconds.
func cellOf(period float64, radio model.LoRaWAN) fastsim.Config {
	network := fastsim.Network{Nodes: 200, Load: 200 / period, Traffic: "periodic", Payload: 20, LoRaWAN: radio}
	return fastsim.Config{Network: network.InRegion("eu868"), Seed: 1}
}

// An attempt at SF12 lasts 1.81 s, so a duty cycle of 1% allows one in 181 s. At SF7 it allows one in 7.2 s.
func TestTheDutyCycleOfTheSlowestDevicesDecidesACellWithoutRetries(t *testing.T) {
	for name, test := range map[string]struct {
		config   fastsim.Config
		recovers bool
	}{
		"just within":               {cellOf(183, model.LoRaWAN{SF: 12}), true},
		"just beyond":               {cellOf(180, model.LoRaWAN{SF: 12}), false},
		"all near the gateway":      {cellOf(60, model.LoRaWAN{Radius: 2000}), true},
		"a fifth of them at SF12":   {cellOf(170, model.LoRaWAN{Radius: 6000}), false},
		"retries would only add to": {cellOf(180, model.LoRaWAN{SF: 12, Confirmed: 1}), false},
	} {
		found := Exact(test.config)
		assert.True(t, found.Exact, name)
		assert.Equal(t, &test.recovers, found.Recovers, name)
	}
	assert.Nil(t, Exact(cellOf(600, model.LoRaWAN{SF: 7, Confirmed: 0.1})).Recovers, "retries may jam it")
}

// A confirmed device that is out of range makes all 8 attempts, which at SF12 take 1,448 s. The quick devices near the
// gateway would let a saturated class as a whole carry many times the load.
func TestAFewSlowDevicesThatFallBehindKeepACellFromRecovering(t *testing.T) {
	radio := model.LoRaWAN{Radius: 11_000, Confirmed: 0.2}
	behind, err := Test(t.Context(), cellOf(1000, radio), 0, fastsim.Options{})
	require.NoError(t, err)
	assert.True(t, behind.KnownNotToRecover())

	keepsUp, err := Test(t.Context(), cellOf(2000, radio), 0, fastsim.Options{})
	require.NoError(t, err)
	assert.True(t, keepsUp.KnownToRecover())
}

// The 1,000 devices make at most 8,000 attempts over a packet each, so 16 runs take well under a million events.
func TestACellIsTestedWithinWhatItsPacketsCanCost(t *testing.T) {
	radio := model.LoRaWAN{Radius: 4000, Gateways: 16, Confirmed: 0.1}
	network := fastsim.Network{Nodes: 1000, Load: 1, Payload: 20, LoRaWAN: radio}.InRegion("eu868")
	budget := search.NewBudget(1e6)
	found, err := TestWithin(t.Context(), fastsim.Config{Network: network, Seed: 1}, budget, fastsim.Options{})
	require.NoError(t, err)
	assert.True(t, found.KnownToRecover())
	assert.False(t, budget.IsSpent())
}

// One device of ten is confirmed, and one is out of range. Its 8 attempts at SF12 take 1,448 s.
func TestAConfirmedDeviceOutOfRangeFallsBehindInRunsThatDrewNone(t *testing.T) {
	runs := []fastsim.Counts{{Deployment: &fastsim.Deployment{OutOfRange: 1}}}
	for period, want := range map[float64]float64{1400: 0.1, 1500: 0} {
		radio := model.LoRaWAN{Radius: 11_000, Confirmed: 0.1}
		network := model.Network{Nodes: 10, Load: 10 / period, Payload: 20, LoRaWAN: radio}.InRegion("eu868")
		assert.InDelta(t, want, unheardDevicesFallingBehind(model.OfNetwork(network).Class, runs), 1e-12, period)
	}
}

// At SF12, eight failed attempts take 1,448 s, which with the allowance for error is half of the hour between packets.
func TestTheBacklogOfACellFollowsFromTheDevicesThatRetry(t *testing.T) {
	for confirmed, want := range map[float64]int{1: 5, 0.5: 3, 0.02: 1} {
		radio := model.LoRaWAN{SF: 12, Confirmed: confirmed}
		network := model.Network{Nodes: 3600, Load: 1, Payload: 20, LoRaWAN: radio}.InRegion("eu868")
		deepClasses, packets := backlogsToTry(model.OfNetwork(network))
		assert.Empty(t, deepClasses)
		assert.Equal(t, want, packets, confirmed)
	}
}

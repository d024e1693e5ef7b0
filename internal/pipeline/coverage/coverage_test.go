package coverage

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

// discOf returns the summary of some devices within 5 km, all at SF7, which send once a day.
func discOf(devices int) finding.Summary {
	radio := model.LoRaWAN{Radius: 5000, SF: 7}
	network := fastsim.Network{Nodes: devices, Load: float64(devices) / 86400, Payload: 20, LoRaWAN: radio}
	return finding.Summary{
		Config: fastsim.Config{Network: network.InRegion("eu868"), Warmup: 100, Slots: 1000, Seed: 1},
	}
}

func TestTheMapAndTheCurveShowWhereTheRangeEnds(t *testing.T) {
	reach := math.Pow(10, (14+130-7.7)/37.6) // where the power falls to the sensitivity of SF7
	survey := NewSurvey(discOf(500), false)
	survey.Replications = 40
	found, err := survey.Run(t.Context(), fastsim.Options{})
	require.NoError(t, err)

	require.Greater(t, len(found.Spots), 300)
	for _, spot := range found.Spots {
		switch distance := math.Hypot(spot.X, spot.Y); {
		case distance < reach-found.SquareSide:
			assert.Less(t, spot.Loss(), 0.05)
		case distance > reach+found.SquareSide:
			assert.False(t, spot.InRange)
		}
	}
	require.Greater(t, len(found.Rings), 10)
	for _, ring := range found.Rings {
		if math.Abs(ring.Distance-reach) > 200 {
			assert.Equal(t, ring.Distance < reach, ring.Delivered.Mean > 0.5, ring.Distance)
		}
	}
}

func TestASurveyGivesEachDeviceEnoughPacketsWithinBoundedWork(t *testing.T) {
	for devices, leastEach := range map[int]float64{10: packetsOfDevice, 30_000: packetsOfDevice, 1e6: fewestOfDevice} {
		survey := NewSurvey(discOf(devices), true)
		packets := survey.Config.Load * float64(survey.Config.Slots) * float64(survey.Replications)
		assert.InEpsilon(t, leastEach, packets/float64(devices), 0.01)
		assert.Less(t, packets, 1.01*mostPackets)
	}
}

// The exact 95% interval of Clopper and Pearson for 0 events in 100 trials ends at 3.62%.
func TestARingWhosePacketsAllMetOneFateStillHasAnInterval(t *testing.T) {
	allDelivered := shareDelivered([][]float64{{60, 60}, {40, 40}}, 100)
	assert.InDelta(t, 1-0.0362, allDelivered.Low, 1e-4)
	noneDelivered := shareDelivered([][]float64{{0, 60}, {0, 40}}, 100)
	assert.InDelta(t, 0.0362, noneDelivered.High, 1e-4)
}

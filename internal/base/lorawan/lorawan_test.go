package lorawan

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// The expected times were worked out by hand from the data sheet, as the symbols times the length of one.
func TestAirtimesAreThoseOfTheDataSheet(t *testing.T) {
	for _, c := range []struct {
		Modulation
		bytes        int
		milliseconds float64
	}{
		{Modulation{SF: 7, Bandwidth: 125, CodingRate: 5}, 23, 60.25 * 1.024},
		{Modulation{SF: 12, Bandwidth: 125, CodingRate: 5}, 64, 85.25 * 32.768},
		{Modulation{SF: 12, Bandwidth: 125, CodingRate: 8}, 20, 1712.128},
		// Only symbols of more than 16 ms carry fewer bits.
		{Modulation{SF: 12, Bandwidth: 250, CodingRate: 5}, 64, 85.25 * 16.384},
		{Modulation{SF: 11, Bandwidth: 250, CodingRate: 5}, 64, 80.25 * 8.192},
	} {
		assert.InDelta(t, c.milliseconds, 1000*c.UplinkSeconds(c.bytes), 1e-9, "%+v", c)
	}
}

func TestAnAnswerHasTheBandwidthOfItsRegion(t *testing.T) {
	europe := RegionNamed("eu868").AnswerSeconds(Acknowledgement)
	assert.InDelta(t, 40.25*1.024e-3, europe[0][0], 1e-12)
	assert.InDelta(t, 30.25*32.768e-3, europe[1][0], 1e-12)
	america := RegionNamed("us915").AnswerSeconds(Join)
	assert.InDelta(t, 45.25*0.256e-3, america[0][0], 1e-12)
	assert.InDelta(t, 35.25*8.192e-3, america[1][0], 1e-12)
}

func TestAPayloadLimitsTheSpreadingFactor(t *testing.T) {
	for payload, want := range map[int][2]int{11: {12, 10}, 12: {12, 9}, 52: {9, 9}, 116: {8, 8}, 242: {8, 7}, 243: {}} {
		got := [2]int{RegionNamed("eu868").HighestSFFor(payload), RegionNamed("us915").HighestSFFor(payload)}
		assert.Equal(t, want, got, payload)
	}
}

func TestEachDoublingOfTheBandwidthCosts3dB(t *testing.T) {
	assert.Equal(t, BySF{-130, -132.5, -135, -137.5, -140, -142.5}, Sensitivity(125))
	assert.InDelta(t, -124, Sensitivity(500)[0], 1e-12)
}

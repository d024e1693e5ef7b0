package input

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSlotsAreReadAsCountsOrDurations(t *testing.T) {
	for text, want := range map[string]float64{
		"1e12":     1e12,
		"1_000":    1000,
		"10s":      2000,
		"1.5 min":  18_000,
		"2H":       1_440_000,
		"1/2day":   8_640_000,
		"1e3ms":    200,
		"10y":      63_115_200_000,
		"10 years": 63_115_200_000,
		"5000us":   1,
		"5000µs":   1,
		"3 secs":   600,
	} {
		got, err := Slots("lifetime", text, 0.005)
		require.NoError(t, err, text)
		assert.Less(t, math.Abs(got/want-1), 1e-12, text)
	}
	for text, want := range map[string]string{
		"10m":     "ambiguous",
		"10M":     "ambiguous",
		"3 weeks": "not a known unit",
		"-1s":     "out of range",
		"1,5s":    "comma",
		"y":       "not a finite number",
		"":        "not a finite number",
		"1h30min": "not a finite number",
		"inf":     "not a finite number",
	} {
		_, err := Slots("lifetime", text, 0.005)
		assert.ErrorContains(t, err, want, text)
	}
}

func TestRatesAreReadPerSlot(t *testing.T) {
	const slotSeconds = 0.005
	for text, want := range map[string]float64{
		"0.3":       0.3,
		"1/50":      0.02,
		"0.3/slot":  0.3,
		"6/min":     0.0005,
		"6 per min": 0.0005,
		"1/15min":   1.0 / 180_000,
	} {
		got, err := Rate("load", text, slotSeconds)
		require.NoError(t, err, text)
		assert.Less(t, math.Abs(got/want-1), 1e-12, text)
	}
	_, err := Rate("load", "2/week", slotSeconds)
	assert.ErrorContains(t, err, `load "2/week": not a known unit`)
	assert.True(t, IsRate("2/min"))
	assert.False(t, IsRate("1/50"))
}

func TestUnitsOfTimeNeedASlotTime(t *testing.T) {
	_, err := Slots("for", "10s", 0)
	assert.ErrorContains(t, err, "needs --slot-time")
	_, err = Rate("load", "2/min", 0)
	assert.ErrorContains(t, err, "needs --slot-time")
}

func TestADurationOfZeroIsNoSlotsButNoSlotTime(t *testing.T) {
	for _, slotSeconds := range []float64{0, 0.005} {
		slots, err := Slots("warmup", "0s", slotSeconds)
		assert.NoError(t, err)
		assert.Zero(t, slots)
	}
	_, err := Seconds("slot-time", "0s")
	assert.ErrorContains(t, err, "out of range")
}

package finding

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

func TestBitRatesFollowFromPayloadsAndTheSlotTime(t *testing.T) {
	carrying := func(bytes int) Summary { return healthy(func(s *Summary) { s.Config.Payload = bytes }) }
	// 0.2 packets in each millisecond are 200 a second, or 1,600 bit/s for each byte of payload.
	for _, c := range []struct {
		name    string
		summary Summary
		want    float64 // zero means that there is no bit rate
	}{
		{"no payload", healthy(), 0},
		{"one payload", carrying(10), 16_000},
		{"two payloads", twoClasses(carrying(10), carrying(30)), 64_000},
		{"a class without one", twoClasses(carrying(10), healthy()), 0},
	} {
		timed := c.summary.WithSlotTime(time.Millisecond)
		assert.InDelta(t, c.want, timed.Metrics[measure.BitsPerSecond].Mean, 1e-6, c.name)
		assert.NotContains(t, timed.WithSlotTime(0).Metrics, measure.BitsPerSecond, c.name)
	}
}

func TestLatePacketsAreThoseNeitherOnTimeNorLost(t *testing.T) {
	s := healthy(buffered, losing(0.02))
	assert.Zero(t, s.LateShare())
	s.Metrics[measure.OnTimeFraction] = precisely(0.9)
	assert.InDelta(t, 0.08, s.LateShare(), 1e-12)
}

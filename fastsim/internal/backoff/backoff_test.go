package backoff

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

func TestWaitsHaveTheMeanOfTheirPhaseHoweverTheyAreDrawn(t *testing.T) {
	const draws = 200_000
	for want, c := range map[float64]struct {
		backoff  model.Backoff
		failures uint32
	}{
		7.5:             {model.Backoff{First: 1, Factor: 0.5, Cutoff: 6, Window: 16}, 0},
		3.5:             {model.Backoff{First: 1, Factor: 0.4, Cutoff: 1, Window: 3}, 70}, // a window of 7.5 rounds up
		1/0.125 - 1:     {model.Backoff{First: 0.5, Factor: 0.5, Cutoff: 2}, 5},
		(1<<40 - 1) / 2: {model.Backoff{First: 1, Factor: 0.5, Cutoff: model.Infinite, Window: 1}, 40},
	} {
		c.backoff.Barring = 1
		together, singly := New(c.backoff), New(c.backoff)
		together.Rekey(1, 0)
		singly.Rekey(1, 0)
		waits := make([]int64, draws)
		head := wheel.NewPacket(0, 1).WithFailures(c.failures)
		together.RetryWaits(slices.Repeat([]wheel.Packet{head}, draws), waits)
		var sum float64
		for _, wait := range waits {
			sum += float64(wait)
			if wait != singly.RetryWait(head) {
				t.Fatalf("%+v: the loop for many packets draws other waits", c)
			}
		}
		assert.InEpsilon(t, want, sum/draws, 0.01, c)
	}
}

func TestBarringAddsItsTimeForEachRefusal(t *testing.T) {
	var sum float64
	r := New(model.Backoff{First: 1, Factor: 0.5, Cutoff: 1, Window: 5, Barring: 0.25, BarringTime: 100})
	r.Rekey(1, 0)
	for range 200_000 {
		sum += float64(r.FirstWait(wheel.NewPacket(0, 1)))
	}
	assert.InEpsilon(t, 2+3*100, sum/200_000, 0.01)
}

// RetryWaits draws whatever these loops leave, so the test above would pass even if they drew nothing.
func TestTheLoopsForManyPacketsDrawTheUsualWaits(t *testing.T) {
	packets := slices.Repeat([]wheel.Packet{wheel.NewPacket(0, 1).WithFailures(2)}, 100)
	waits := make([]int64, len(packets))

	windows := New(model.Backoff{First: 1, Factor: 0.5, Cutoff: 6, Window: 16, Barring: 1})
	windows.Rekey(1, 0)
	windows.RetryWait(packets[0]) // The loops do not draw a new batch.
	assert.Equal(t, len(packets), windows.drawFromWindows(packets, waits, 0))

	coins := New(model.Backoff{First: 1, Factor: 0.5, Cutoff: 6, Barring: 1})
	coins.Rekey(1, 0)
	coins.RetryWait(packets[0])
	assert.Equal(t, len(packets), coins.drawFromCoins(packets, waits, 0))
}

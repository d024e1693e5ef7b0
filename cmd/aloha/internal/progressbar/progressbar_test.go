package progressbar

import (
	"bytes"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

// These tests run on synctest's clock, so they take no real time.

// logOf returns what a bar writes to a log while some work runs.
func logOf(t *testing.T, work func(bar *Bar)) string {
	t.Helper()
	var log bytes.Buffer
	synctest.Test(t, func(*testing.T) {
		bar := Start(&log, "slots")
		work(bar)
		bar.End()
	})
	return log.String()
}

func TestAQuickCommandLogsNothing(t *testing.T) {
	assert.Empty(t, logOf(t, func(bar *Bar) {
		bar.Show(1, 2)
		time.Sleep(900 * time.Millisecond)
	}))
}

func TestALogHasALineAfterASecondThoughNothingWasReported(t *testing.T) {
	log := logOf(t, func(*Bar) { time.Sleep(20 * time.Second) })
	assert.Equal(t, "1s: working\n4s: working\n13s: working\n", log)
}

func TestTheEstimateGoesByTheSpeedOfItsOwnStep(t *testing.T) {
	log := logOf(t, func(bar *Bar) {
		bar.Show(500, 0)
		time.Sleep(2 * time.Second)
		// The next step has done 100 slots when it first reports, and then does 100 in a second.
		bar.Show(100, 1000)
		time.Sleep(1900 * time.Millisecond)
		bar.Show(300, 1000)
		time.Sleep(time.Second)
	})
	assert.Equal(t, "1s: 500 slots so far in this step\n4s: 30% of 1000 slots, about 7s left in this step\n", log)
}

func TestNoEstimateIsGivenBeforeTheSpeedIsSeenOrAfterTheTotalIsPassed(t *testing.T) {
	log := logOf(t, func(bar *Bar) {
		bar.Show(100, 1000)
		time.Sleep(2 * time.Second)
		bar.Show(1200, 1000)
		time.Sleep(3 * time.Second)
	})
	assert.Equal(t, "1s: 10% of 1000 slots\n4s: 1.2e+03 slots so far in this step\n", log)
}

func TestTheRangeOfASearchFollowsItsProgress(t *testing.T) {
	log := logOf(t, func(bar *Bar) {
		bar.ShowRange("Between 10 and 80 nodes fit.")
		bar.ShowRange("Between 20 and 40 nodes fit.")
		time.Sleep(2 * time.Second)
	})
	assert.Equal(t, "1s: working\n1s: Between 20 and 40 nodes fit.\n", log)
}

func TestALogGoesOnAfterAMessage(t *testing.T) {
	log := logOf(t, func(bar *Bar) {
		bar.Say("The queue is full.")
		time.Sleep(2 * time.Second)
	})
	assert.Equal(t, "The queue is full.\n1s: working\n", log)
}

func TestTheWorkOfACellIsShownAsTime(t *testing.T) {
	bar := Bar{state: newState("slots")}
	bar.ShowAsTime(0.5)
	bar.state.update(36_000, 0)
	assert.Equal(t, "5 hours of simulated time so far in this step", bar.state.status())
}

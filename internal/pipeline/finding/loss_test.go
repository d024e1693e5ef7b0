package finding

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

func fewLosses(s *Summary) { s.Metrics.MarkUnreliable(measure.LossFraction) }

func TestFewLossesLowerTheLeastLoss(t *testing.T) {
	// 16 runs of 100 slots expect 320 packets. To see 9 lost allows a mean of (√9 − 2)² = 1 of them.
	s := healthy(buffered, losing(9.0/320), fewLosses)
	s.Config.Slots = 100
	assert.InEpsilon(t, 1.0/320, s.LeastLoss(), 1e-9)
	assert.Equal(t, Uncertain, s.Verdict())
}

func TestTimersRepeatALossOnlyAsOftenAsTheBackoffLetsThem(t *testing.T) {
	// Ten timers in 16 runs draw 160 offsets, which cannot rule out that 2.5% of the nodes lose every packet.
	timers := func(s *Summary) {
		s.Config.Nodes = 10
		s.Config.Traffic = "periodic"
	}
	inStep := func(s *Summary) {
		s.Config.Cutoff = 0
		s.Config.ContentionWindow = 1
	}
	assert.Equal(t, Uncertain, healthy(timers, noRetries, fewLosses).Verdict())
	assert.Equal(t, Uncertain, healthy(timers, retrying, inStep, fewLosses).Verdict())
	assert.Equal(t, Uncertain, healthy(timers, buffered, fewLosses).Verdict(), "a retry takes two periods")
	assert.Equal(t, Safe, healthy(timers, retrying, fewLosses).Verdict())
}

func TestJamsThatTheRunShouldHaveMetAreNotDescribed(t *testing.T) {
	// The run has 1.6·10⁷ slots.
	frequentBound := Jams{Every: 400, Bound: true, Slots: 80, Backlog: 10, Loss: 0.0002, MostLoss: 0.6}
	longBound := Jams{Every: 1e6, Bound: true, Slots: 1e5, Backlog: 80, Loss: 0.0002, MostLoss: 0.09}
	givenRun := func(changes ...change) Summary {
		s := healthy(append(changes, buffered)...)
		s.Recovery = s.RecoveryGivenRun()
		return s
	}

	for _, jams := range []Jams{frequentJams, frequentBound} {
		refuted := givenRun(jamming(jams), losing(0.0002))
		assert.Nil(t, refuted.Jams)
		assert.Equal(t, Safe, refuted.Verdict())
	}
	assert.Equal(t, &frequentJams, givenRun(jamming(frequentJams), losing(0.15)).Jams, "the run met them")
	assert.Equal(t, &rareCostlyJams, givenRun(jamming(rareCostlyJams)).Jams, "the run could have missed them")
	assert.Equal(t, &longBound, givenRun(jamming(longBound), collapsed(1)).Jams, "one replication ended in one")

	// Three jams of 10⁵ slots could have been missed, and would take up 1.9% of the time.
	rarer := givenRun(jamming(longBound))
	require.NotNil(t, rarer.Jams)
	assert.InEpsilon(t, 1.6e7/3, rarer.Jams.Every, 1e-9)
	assert.Equal(t, Uncertain, rarer.Verdict())
}

func TestTheJamsOfAClassAreRefutedByItsOwnLoss(t *testing.T) {
	ofAlarms := func(s *Summary) { s.Class = "alarms" }
	lossless, lossy := healthy(buffered), healthy(buffered, losing(0.15))
	assert.Nil(t, twoClasses(lossy, lossless, jamming(frequentJams), ofAlarms).RecoveryGivenRun().Jams)
	assert.NotNil(t, twoClasses(lossless, lossy, jamming(frequentJams), ofAlarms).RecoveryGivenRun().Jams)
}

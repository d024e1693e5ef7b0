package finding

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// inCell makes the network 1,000 devices within 6 km, which send every 10 minutes. A tenth of them are confirmed.
func inCell(s *Summary) {
	radio := model.LoRaWAN{Radius: 6000, Confirmed: 0.1}
	network := fastsim.Network{Nodes: 1000, Load: 1000.0 / 600, Traffic: "periodic", Payload: 20, LoRaWAN: radio}
	s.Config.Network = network.InRegion("eu868")
	s.Config.Slots = 6000
	s.Metrics[measure.AttemptRate] = precisely(1.7)
	s.Metrics[measure.AttemptsPerPacket] = precisely(1.02)
	s.Metrics[measure.LossFraction] = precisely(0.004)
	s.Metrics[measure.AckedFraction] = measure.Interval{Mean: 0.999, StdErr: 1e-4, Low: 0.9988, High: 0.9992}
}

func having(metric measure.Metric, mean float64) change {
	return func(s *Summary) { s.Metrics[metric] = precisely(mean) }
}

func acked(low, high float64) change {
	return func(s *Summary) {
		s.Metrics[measure.AckedFraction] = measure.Interval{Mean: (low + high) / 2, StdErr: 1e-3, Low: low, High: high}
	}
}

func TestTheShareAcknowledgedIsJudgedByItsWholeInterval(t *testing.T) {
	assert.Equal(t, Safe, healthy(inCell, acked(0.991, 0.995)).Verdict())
	assert.Equal(t, Lossy, healthy(inCell, acked(0.985, 0.989)).Verdict())

	inDoubt := healthy(inCell, acked(0.988, 0.994))
	assert.Equal(t, Uncertain, inDoubt.Verdict())
	assert.True(t, inDoubt.LossIsInDoubt())

	plainlyLossy := healthy(inCell, acked(0.988, 0.994), having(measure.LossFraction, 0.2))
	assert.Equal(t, Lossy, plainlyLossy.Verdict())
	assert.False(t, plainlyLossy.LossIsInDoubt(), "a longer run could not change the word")
}

func TestAFewConfirmedPacketsThatWereAllAcknowledgedDoNotShowSafety(t *testing.T) {
	allAcked := func(s *Summary) {
		s.Metrics[measure.AckedFraction] = measure.Interval{Mean: 1, Low: 1, High: 1, Unreliable: true}
	}
	brief := func(s *Summary) { s.Config.Slots = 60 } // 160 confirmed packets in all
	assert.Equal(t, Uncertain, healthy(inCell, allAcked, brief).Verdict())
	assert.Equal(t, Safe, healthy(inCell, allAcked).Verdict())
}

func TestTheMainCauseIsThatOfTheLostPackets(t *testing.T) {
	interference := having(measure.InterferenceFraction, 0.1)
	outOfRange := []change{having(measure.OutOfRangeFraction, 0.02), having(measure.UnreachableShare, 0.003)}
	assert.Equal(
		t,
		Interference,
		healthy(inCell, interference, having(measure.NoDemodulatorFraction, 0.05)).MainCause(),
	)
	assert.Equal(
		t,
		NoDemodulator,
		healthy(inCell, interference, having(measure.NoDemodulatorFraction, 0.2)).MainCause(),
	)
	assert.Equal(t, OutOfRange, healthy(inCell, interference, outOfRange[0], outOfRange[1]).MainCause(),
		"retries mend the commoner failures")
	assert.Equal(t, FullBuffers, healthy(inCell, interference, buffered, having(measure.LossFraction, 0.5)).MainCause())
	assert.Empty(t, healthy(inCell, interference, having(measure.LossFraction, 0)).MainCause())
	assert.Empty(t, healthy(having(measure.LossFraction, 0.5)).MainCause())
}

func TestTheDownlinkIsBlamedOnlyIfItIsTheGreaterObstacle(t *testing.T) {
	isFull := func(unanswered, undecoded float64) bool {
		shares := []change{
			having(measure.UnansweredFraction, unanswered),
			having(measure.InterferenceFraction, undecoded),
		}
		return healthy(inCell, shares[0], shares[1]).DownlinkIsFull()
	}
	assert.True(t, isFull(0.3, 0.1))
	assert.False(t, isFull(0.1, 0.3))
	assert.True(t, isFull(0.7, 0.9), "its retries are then what crowds the channels")
}

func TestDevicesStarveOnlyIfNeitherRangeNorChanceExplainsThem(t *testing.T) {
	unheard := having(measure.UnheardNodes, 20)
	atSF7 := having(measure.SFShare(7), 1)
	assert.InDelta(
		t,
		20,
		healthy(inCell, unheard, atSF7, having(measure.SFLossFraction(7), 0.2)).StarvedDevices(),
		1e-9,
	)
	assert.Zero(t, healthy(inCell, unheard, having(measure.UnreachableShare, 0.02)).StarvedDevices())
	// At a loss of 66%, 16 devices in 1,000 lose 10 packets in a row.
	assert.Zero(t, healthy(inCell, unheard, atSF7, having(measure.SFLossFraction(7), 0.66)).StarvedDevices())
}

func TestARunThatSeesSlowDevicesFallBehindOverrulesTheTestOfRecovery(t *testing.T) {
	grows := func(s *Summary) { s.Signs.Grows = true }
	// Eight attempts at SF12 take 24 minutes.
	assert.True(t, healthy(inCell, grows).RecoveryGivenRun().KnownNotToRecover())
	hourly := func(s *Summary) { s.Config.Load /= 6 }
	assert.True(t, healthy(inCell, grows, hourly).RecoveryGivenRun().KnownToRecover())
}

func TestTimersThatMeetInACellRepeatOnlyTheLossesThatNoChannelParts(t *testing.T) {
	unconfirmed := func(s *Summary) { s.Config.MaxAttempts, s.Config.Slots = 1, 80*600 }
	assert.InDelta(t, 80, healthy(inCell, unconfirmed, having(measure.NoDemodulatorFraction, 0.1)).LossRepeats(), 1e-9)
	assert.InDelta(t, 10, healthy(inCell, unconfirmed, having(measure.InterferenceFraction, 0.1)).LossRepeats(), 1e-9)
}

// Devices that are out of range and fall behind send too few of their packets for the loss to count them in full.
func TestNoMorePacketsArriveThanTheDevicesInRangeHave(t *testing.T) {
	behind := healthy(inCell, having(measure.LossFraction, 0.137), having(measure.UnreachableShare, 1.0/7))
	assert.InDelta(t, 6.0/7, behind.DeliveredShare(), 1e-12)

	crowded := healthy(inCell, having(measure.LossFraction, 0.3), having(measure.UnreachableShare, 1.0/7))
	assert.InDelta(t, 0.7, crowded.DeliveredShare(), 1e-12)
}

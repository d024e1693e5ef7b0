package predict

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Jam describes the packets of a burst that have all reached their last phase, and crowd the channels there.
type Jam struct {
	// Endless means that packets which have met retry together for ever, on the one channel.
	Endless bool
	// Bunched means that the packets retry in step, and so use only a part of each cycle of retries.
	Bunched bool
	// Senders is how many packets are sent on a channel, in a slot in which any may be.
	Senders float64
	// WaitDigits is the decimal logarithm of the mean slots until one packet gets through.
	WaitDigits float64
}

// JamOf describes a jam of some packets. The second result is false unless the network is one class,
// with slots and no protocol, and every meeting of attempts is a collision.
func JamOf(m model.Model, packets float64) (jam Jam, covered bool) {
	if !m.IsUniform() || m.HasProtocol() || m.Receiver.SurvivesOverlap() || m.Access != model.Slotted {
		return Jam{}, false
	}
	usedSlots := m.JamSpread(m.DeepestAttemptSlots())
	return Jam{
		Endless:    m.RetriesInStep() && m.Receiver.Channels == 1,
		Bunched:    usedSlots < m.DeepestAttemptSlots(),
		Senders:    packets / usedSlots / m.Channels(),
		WaitDigits: logWait(m, packets) / math.Ln10,
	}, true
}

// JamDrainSlots returns the mean slots in which a jam of some packets drains, one packet after another.
// The second result is false if [JamOf] does not cover the network, or no run could last so long.
func JamDrainSlots(m model.Model, packets float64) (slots float64, finite bool) {
	jam, covered := JamOf(m, packets)
	if !covered || jam.Endless {
		return 0, false
	}
	// The first wait is the longest, so a sum that will pass the limit soon does.
	for left := packets; left > 0 && slots < input.MaxSlots; left-- {
		slots += math.Exp(logWait(m, left))
	}
	return slots, slots < input.MaxSlots
}

// logWait returns the natural logarithm of the mean slots until one of some packets gets through.
// Each packet is sent once in a stay of the last phase, and succeeds if none of the others picks
// the same slot and channel.
func logWait(m model.Model, packets float64) float64 {
	slotsPerSuccessAlone := m.DeepestAttemptSlots() / m.Receiver.LoneSuccessProb()
	if packets <= 1 {
		return math.Log(slotsPerSuccessAlone)
	}
	meetChance := 1 / m.JamSpread(m.DeepestAttemptSlots()) / m.Channels()
	return math.Log(slotsPerSuccessAlone/packets) - (packets-1)*math.Log1p(-meetChance)
}

package regime

import (
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Contention grades how far retries crowd the channels. Each grade is worse than the one before.
type Contention uint8

// The grades of contention.
const (
	// Light means that attempts collide no more often than at the channels' best throughput, or
	// that a collision brings no retry, and so cannot cause another.
	Light Contention = iota
	// Heavy means that attempts collide more often than at the best throughput.
	Heavy
	// SelfSustaining means that so many attempts collide that their retries alone can keep it so.
	SelfSustaining
	// Gridlock means that there are so many senders that hardly an attempt gets through.
	Gridlock
	// Dead means that no attempt got through, and that none would in a run of any length.
	Dead
)

// Channels is what a stretch of a run showed of the channels, which all classes share.
type Channels struct {
	Contention Contention
	// Overloaded means that the contention is at least Heavy, and that the senders are on average
	// past the number at which the channels carry the most. Each retry then lowers the throughput.
	Overloaded bool
	// Gridlocked means that the contention is at least a Gridlock, in a network whose backoff
	// and retry limit can never thin the senders out.
	Gridlocked bool
}

// ChannelsOf grades the channels of a network by a tally.
func ChannelsOf(network model.Model, counted tally.Tally) Channels {
	return ChannelsAt(network, counted.Attempts/float64(counted.Slots), measure.ClearShare(counted))
}

// ChannelsAt grades the channels of a network by its attempts per slot, and by the share of those
// attempts that no other sender stopped. If either is NaN, as without attempts, the grade is Light.
func ChannelsAt(network model.Model, attemptRate, clearShare float64) Channels {
	_, clearShareAtPeak := network.Receiver.Peak()
	collidesOften := clearShare < clearShareAtPeak
	// Most devices of a cell may never retry. Its crowding is then its load's doing, unless most attempts are retries.
	retriesAreFew := network.IsCell() && attemptRate < 2*network.Traffic.Load
	if !collidesOften || !HasRetries(network) || retriesAreFew {
		return Channels{}
	}

	senders := attemptRate / peakAttemptRate(network)
	// With capture, a louder class can be heard through any number of quieter senders.
	mayBeHeardAnyway := network.Receiver.Capture && !network.IsUniform()
	contention := Heavy
	switch {
	case clearShare == 0 && senders > deadSenders && !mayBeHeardAnyway:
		contention = Dead
	case clearShare < gridlockClearShare && senders > gridlockSenders:
		contention = Gridlock
	case clearShare < selfSustainingClearShare:
		contention = SelfSustaining
	}
	return Channels{
		Contention: contention,
		Overloaded: senders > 1,
		Gridlocked: contention >= Gridlock && CanGridlock(network),
	}
}

// peakAttemptRate returns the attempts per slot at which the channels together carry the most.
func peakAttemptRate(network model.Model) float64 {
	senders, _ := network.Receiver.Peak()
	return senders * network.PeakAttemptRate() / network.CopiesPerAttempt()
}

// HasRetries reports whether any class sends a packet again after a failure. A network without
// retries has no jams, since nothing that happens to one packet adds to the attempts of later slots.
// Repeats are sent whatever happens, and so are no retries.
func HasRetries(network model.Model) bool {
	return network.AnyClass(func(class model.Class) bool { return class.MaxAttempts != 1 && class.Repeats == 0 })
}

// CanGridlock reports whether a network would all but stop delivering, for good, if every node had
// a packet and had backed off as far as it can. Nodes with a retry limit do not count, as they
// give their packets up.
func CanGridlock(network model.Model) bool {
	// A saturated class may crowd the channels for good, and yet leave a louder class unharmed.
	if network.Classes != nil && network.AnyClass(model.Class.IsSaturated) {
		return false
	}
	attemptRate := network.SumOverClasses(func(class model.Model) float64 {
		if class.MaxAttempts > 0 {
			return 0
		}
		return float64(class.Nodes) / class.DeepestAttemptSlots()
	})
	return attemptRate > gridlockSenders*peakAttemptRate(network)
}

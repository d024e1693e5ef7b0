package nodes

import (
	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/protocol"
)

// This file gives the rule of jam.go its evidence on a protocol that the receiver steers. The formulas of such a
// protocol may be anything. But if a round has left its variables as they were, the rounds that follow are known too.

// SteeredSchedule is the [Schedule] of a protocol that the receiver steers.
type SteeredSchedule interface {
	Schedule
	// Outlook describes the stretch that has just ended. It need be right only if the network has a burst.
	Outlook() Outlook
}

// Outlook is what the rounds so far say of those to come.
type Outlook struct {
	// Repeats is the kind of the last round, if that changed no variable. Every round then has the same Send and
	// Places, until one is of another kind.
	Repeats      RoundKind
	Send, Places float64
	// SilentRounds counts the rounds of the stretch in which some nodes were busy and none sent. It leaves out the
	// rounds that were skipped, which cost nothing.
	SilentRounds int64
}

// RoundKind is a kind of round that delivers nothing.
type RoundKind uint8

// The kinds of round.
const (
	NoRound     RoundKind = iota
	IdleRound             // no node sent
	FailedRound           // no packet was decoded and, if the protocol has variables, no place was idle
)

// outlook returns the zero Outlook unless the receiver steers the network.
func (n *Network) outlook() Outlook {
	if steered, isSteered := n.schedule.(SteeredSchedule); isSteered {
		return steered.Outlook()
	}
	return Outlook{}
}

// hasFallenSilent reports whether the busy nodes of a steered burst have ceased to send. That is sure if idle rounds
// repeat with so low a probability of sending that not even the longest run would see an attempt. Otherwise, in a burst
// with no budget, a round without a sender is taken as a failed attempt is, and as many must have come in a row.
func (j *jamDetector) hasFallenSilent(n *Network) bool {
	outlook := n.outlook()
	if outlook.Repeats == IdleRound && outlook.Send*float64(n.Spec.Nodes)*input.MaxSlots < negligibleProbability {
		return true
	}
	j.silentRounds += outlook.SilentRounds
	return n.Spec.Horizon == input.MaxSlots && n.Burst.YetToArrive == 0 && j.silentRounds >= maxAttemptsPerSuccess
}

// steeredChance is successChance while failed rounds repeat. It bounds the chance, for each attempt, that a round ends
// the repeating of failed ones. That takes a copy that is clear before any cancellation, or else an idle place. In a
// crowded round an idle place is the rarer of the two, so to double the first chance covers both.
func (s *stall) steeredChance(class int, outlook Outlook) (chance float64, isModelled bool) {
	sender := &s.network.Classes[class].Spec
	others := -min(1, s.stuck[class])
	for i, crowd := range s.network.Classes {
		if !sender.Receiver.Capture || crowd.Spec.Power >= sender.Power {
			others += s.stuck[i]
		}
	}

	fewestCopies, isModelled := sender.Protocol.Fixed(protocol.CopiesKey)
	mostCopies := fewestCopies
	if !isModelled {
		fewestCopies, mostCopies = 1, protocol.MaxCopies
	}
	meets := outlook.Send * fewestCopies / outlook.Places
	return min(1, 2*mostCopies*receiver.SurvivalProbability(sender.Receiver, others, meets)), isModelled
}

package model

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/protocol"
)

// Traits are the questions that the statistics may ask of a model. This file has those about what
// can happen to a packet, and traits_timing.go has those about how long things take. They hold for a
// protocol too, by way of traits_protocol.go.

// IsSaturated reports whether every node always has a packet.
func (c Class) IsSaturated() bool { return c.Traffic.Arrivals == Saturated }

// HasMemorylessTraffic reports whether the arrivals of one slot are independent of those of earlier slots.
func (c Class) HasMemorylessTraffic() bool { return c.Traffic.Arrivals == Random || c.IsSaturated() }

// CanLose reports whether the class can lose packets, to a full buffer or to a retry limit. A device of a cell
// that is not confirmed never retries, whatever the limit.
func (c Class) CanLose() bool {
	someNeverRetry := c.Devices != nil && c.Devices.Confirmed < c.Nodes
	return c.Buffer > 0 || c.MaxAttempts > 0 || someNeverRetry
}

// CanLose reports whether any class can lose packets.
func (m Model) CanLose() bool { return m.AnyClass(Class.CanLose) }

// WantsOnlyNewest reports whether a node keeps only its few newest packets, as a sensor does whose readings replace
// each other. It may then always have a packet, and drop most of them, with nothing amiss.
func (c Class) WantsOnlyNewest() bool {
	const fewPackets = 8
	return c.DropsOldest && c.Buffer <= fewPackets
}

// HasTimers reports whether the class has periodic traffic. A replication then keeps the offsets
// that its timers drew, however long it runs.
func (c Class) HasTimers() bool { return c.Traffic.Arrivals == Periodic && c.Traffic.Load > 0 }

// HasTimers reports whether any class has periodic traffic.
func (m Model) HasTimers() bool { return m.AnyClass(Class.HasTimers) }

// IsCell reports whether the network is a LoRaWAN cell.
func (m Model) IsCell() bool { return m.Receiver.Cell != nil }

// DrawsDeployment reports whether each replication of a cell draws something that it then keeps: the places of the
// devices, the shadowing of their links, or which of the devices in a file are confirmed.
func (m Model) DrawsDeployment() bool {
	if !m.IsCell() || !m.Receiver.Cell.IsPlaced {
		return false
	}
	return m.Receiver.Cell.Shadowing > 0 || m.AnyClass(func(c Class) bool {
		return c.Devices.Radius > 0 || c.isPartlyConfirmed()
	})
}

// isPartlyConfirmed reports whether some of the devices of a cell's class ask for an answer, and others do not.
func (c Class) isPartlyConfirmed() bool {
	return 0 < c.Devices.Confirmed && c.Devices.Confirmed < c.Nodes
}

// KeepsItsDraws reports whether a replication keeps something that it drew at its start, however long it runs. A longer
// run then cannot make up for too few replications.
func (m Model) KeepsItsDraws() bool { return m.HasTimers() || m.DrawsDeployment() }

// CanStarve reports whether a node can lose every packet, by having drawn the same offset as another.
func (c Class) CanStarve() bool { return c.HasTimers() && c.CanLose() }

// HasProtocol reports whether a protocol of the user's says when the class sends.
func (c Class) HasProtocol() bool { return c.Protocol != nil }

// IsSteered reports whether time passes in rounds that the receiver steers. That is so of all classes or of none.
func (c Class) IsSteered() bool { return c.HasProtocol() && c.Protocol.Kind == protocol.Steered }

// HasWaitFormula reports whether each node follows a protocol by itself, with variables of its own.
func (c Class) HasWaitFormula() bool { return c.HasProtocol() && c.Protocol.Kind == protocol.EachNode }

// TracksAge reports whether an engine must know each node's age of information, to measure it or for a protocol.
func (c Class) TracksAge() bool { return c.MeasuresAge || c.HasProtocol() && c.Protocol.UsesAge }

// HasPlainNodes reports whether a node has no state but its queue, its head's failures and its wait, and a packet
// leaves only by an attempt's own outcome. The engines' control variates and most of their fast paths need that.
func (m Model) HasPlainNodes() bool {
	return m.EveryClass(func(c Class) bool {
		return !c.HasProtocol() && !c.MeasuresAge && !c.DropsOldest && c.Repeats == 0
	})
}

// HasMemory reports whether a packet's chance of being sent may depend on how long it has waited.
func (c Class) HasMemory() bool { return c.Backoff.Window > 0 || c.Backoff.Wait > 0 || c.HasProtocol() }

// SendsAtOnce reports whether a packet is always sent in its first slot at the head of the line.
func (c Class) SendsAtOnce() bool {
	b := c.Backoff
	return c.Access == Slotted && !c.HasProtocol() && b.First == 1 && b.Window <= 1 && b.Barring == 1
}

// TossesCoins reports whether the outcome of a slot follows from the number of nodes in each phase,
// by independent coin tosses alone. Only such a network can take the fast path of package fastsim.
// To measure the age changes nothing in a network, and so does not count here.
func (m Model) TossesCoins() bool {
	nodesHaveNoMemory := m.Access == Slotted && !m.HasMemory() && !m.Backoff.hasCertainRetry()
	queuesArePlain := m.Repeats == 0 && !m.DropsOldest
	return m.IsUniform() && m.HasMemorylessTraffic() && nodesHaveNoMemory && queuesArePlain && m.Receiver.IsPlain()
}

// SuitsCoinsEngine reports whether the fast path of package fastsim can run the network. Its nodes have no identity, so
// it cannot measure their ages.
func (m Model) SuitsCoinsEngine() bool { return m.TossesCoins() && !m.MeasuresAge }

// hasCertainRetry reports whether a rule sends a packet that has failed with probability 1.
func (b Backoff) hasCertainRetry() bool {
	if b.Rule == nil {
		return false
	}
	firstRetryPhase := min(1, b.Cutoff)
	return slices.Contains(b.Rule[firstRetryPhase:], 1)
}

// IsPaperModel reports whether the paper's formulas are about this network.
func (m Model) IsPaperModel() bool { return m.IsPaperModelButForRule() && m.Backoff.Rule == nil }

// IsPaperModelButForRule is IsPaperModel, but allows any send probabilities after the first.
func (m Model) IsPaperModelButForRule() bool {
	return m.TossesCoins() && m.SendsAtOnce() && !m.CanLose()
}

// CanFail reports whether any attempt can fail, by a collision or by an error of the receiver.
func (m Model) CanFail() bool {
	canCollide := m.Nodes > m.Receiver.Decode || m.OtherClasses > 0
	return canCollide || !m.Receiver.IsPerfect()
}

// EndsEmpty reports whether a network that starts empty is empty again at the end of every slot.
// That is so if every packet is sent in the slot in which it arrives, and is never sent again.
func (m Model) EndsEmpty() bool {
	return m.EveryClass(func(c Class) bool {
		neverRetries := !m.CanFail() && c.Repeats == 0 || c.MaxAttempts == 1
		// With jitter, two packets may come to one node in the same slot.
		leavesAtOnce := c.SendsAtOnce() && neverRetries && c.Traffic.Jitter == 0
		return c.Traffic.Load == 0 || leavesAtOnce
	})
}

// HasNoSlotToSpare reports whether every node gets a packet in every slot, and delivers it in that slot.
// Such a network never builds up a backlog, and could never work one off.
func (m Model) HasNoSlotToSpare() bool {
	// A buffer of one packet has no room for a backlog beside the packet that is being sent.
	isFull := m.Traffic.Load >= float64(m.Nodes) && m.Buffer != 1 && !m.IsSaturated()
	return isFull && m.IsUniform() && m.EndsEmpty() && !m.CanFail()
}

// Deadlocks reports whether nodes that collide in their last phase will go on colliding for ever. They then
// retry in step, and neither the receiver nor a retry limit can part them. A Wait or a duty cycle holds
// each of them up for the same time. It leaves gaps for other nodes, until those are caught up in turn.
// A network with classes must be asked class by class.
func (m Model) Deadlocks() bool {
	alwaysCollide := m.Receiver.Channels == 1 && !m.Receiver.SurvivesOverlap()
	return m.Classes == nil && m.Nodes > 1 && m.endsWithoutRandomWait() && alwaysCollide && m.MaxAttempts == 0
}

// endsWithoutRandomWait reports whether the backoff of the last phase takes a fixed time.
func (c Class) endsWithoutRandomWait() bool {
	b := c.Backoff
	// Without slots, every window but one of 0 gives a random wait.
	isContinuousWindow := c.Access == Unslotted && b.Window > 0
	switch {
	case c.isProbed():
		return c.timing().EndsFixed
	case b.Rule == nil:
		return c.RetriesInStep() && !isContinuousWindow
	case isContinuousWindow:
		return b.Rule[b.Cutoff] == 0
	}
	return b.Rule[b.Cutoff] == 1
}

// RetriesInStep reports whether packets that have collided retry after a fixed time, and so stay together.
func (c Class) RetriesInStep() bool {
	b := c.Backoff
	if b.Rule != nil {
		return !slices.ContainsFunc(b.Rule, func(value float64) bool { return value != 1 })
	}
	if c.HasProtocol() || b.First != 1 || b.Window > 1 {
		return false
	}
	if b.Cutoff == 0 {
		return true
	}
	// A window is rounded to the nearest slot, so one that stays under 1.5 never grows.
	const roundsToTwo = 1.5 - 1e-9
	return b.Window == 1 && math.Pow(b.Factor, -float64(b.Cutoff)) < roundsToTwo
}

// StartingFailures returns the failed attempts of a head-of-line packet that is there before the
// first slot. A starting backlog has collided once, if the network allows a packet that.
func (c Class) StartingFailures() int {
	switch {
	case c.Traffic.Fresh:
		return 0
	case c.MaxAttempts > 0:
		return min(1, c.MaxAttempts-1)
	case c.HasProtocol():
		return 1
	}
	return min(1, c.Backoff.Cutoff)
}

// DeepestPhase returns the last phase that a packet can be sent from. A protocol that remembers may go on backing off
// from one dropped packet to the next.
func (c Class) DeepestPhase() int {
	if c.MaxAttempts > 0 && !c.Remembers() {
		return min(c.lastPhase(), c.MaxAttempts-1)
	}
	return c.lastPhase()
}

// BacksOffForEver reports whether the class's backoff has no last phase, so that its waits have no limit.
func (c Class) BacksOffForEver() bool { return c.DeepestPhase() == Infinite }

// BacksOffForEver reports whether any class's backoff has no last phase.
func (m Model) BacksOffForEver() bool { return m.AnyClass(Class.BacksOffForEver) }

// PaysForEveryAttempt reports whether an engine must handle each attempt singly, which makes a jam
// slow to simulate. Where nodes toss coins and never drop a packet, those that collide in the last
// phase change nothing, and are drawn in one go. This trait is for pricing a run, and for no verdict.
func (m Model) PaysForEveryAttempt() bool { return !m.SuitsCoinsEngine() || m.MaxAttempts > 0 }

// CheckWalkable refuses a model whose hitting times cannot be estimated: a saturated one has no
// backlog, and the saved state of a walk has no room for the offsets of timers, the times of packets,
// first values that each node draws, or what tells the devices of a cell apart.
func (m Model) CheckWalkable() error {
	refusal := &input.Error{Field: "traffic", Allowed: "random traffic in some class, and periodic in none"}
	switch {
	case m.IsCell() && (m.Receiver.Cell.IsPlaced || m.AnyClass(Class.isPartlyConfirmed)):
		refusal.Field = "preset"
		refusal.Value = "lorawan"
		refusal.Reason = "has no one lifetime if its devices differ in their places or in being confirmed; " +
			"aloha outage shows whether it recovers"
		refusal.Allowed = "a cell without positions, in which each class is confirmed wholly or not at all"
	case m.IsSaturated():
		refusal.Value = saturatedTraffic
		refusal.Reason = "has no backlog that could grow"
	case m.AnyClass(func(c Class) bool { return c.Traffic.Arrivals == Periodic }):
		refusal.Value = periodicTraffic
		refusal.Reason = "has no one lifetime, as that turns on the offsets of its timers; " +
			"the same load as random traffic gives a guide"
	default:
		return m.checkProtocolsAreWalkable()
	}
	return refusal
}

func (m Model) checkProtocolsAreWalkable() error {
	for _, class := range m.AllClasses() {
		var reason string
		switch {
		case !class.HasWaitFormula():
			continue
		case class.Protocol.UsesAge:
			reason = "depends on the age, but the states saved to find a lifetime hold no times of packets"
		case !class.Protocol.StartsAlike():
			reason = "has no one lifetime, as that turns on the first values that its nodes draw"
		default:
			continue
		}
		return &input.Error{
			Field:   ProtocolName,
			Value:   class.Protocol.Name,
			Reason:  reason,
			Allowed: "a protocol that does not name the age, and whose first values are not random",
		}
	}
	return nil
}

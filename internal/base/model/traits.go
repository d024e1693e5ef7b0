package model

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/input"
)

// These are the questions that the statistics may ask of a model.

// IsSaturated reports whether every node always has a packet.
func (c Class) IsSaturated() bool { return c.Traffic.Arrivals == Saturated }

// CanLose reports whether it has a buffer or a retry limit.
func (c Class) CanLose() bool { return c.Buffer > 0 || c.MaxAttempts > 0 }

// CanLose reports whether any class can.
func (m Model) CanLose() bool { return m.Any(Class.CanLose) }

// HasTimers reports whether its traffic is periodic, and so a replication keeps the offsets that it drew.
func (c Class) HasTimers() bool { return c.Traffic.Arrivals == Periodic && c.Traffic.Load > 0 }

// HasTimers reports whether any class has.
func (m Model) HasTimers() bool { return m.Any(Class.HasTimers) }

// CanStarve reports whether a node's offset can lose it every packet.
func (c Class) CanStarve() bool { return c.HasTimers() && c.CanLose() }

// Period returns the mean slots between one node's packets.
func (c Class) Period() float64 { return PeriodOf(c.Nodes, c.Traffic.Load) }

// Repeats returns how many times over a run of some slots sees each meeting of two timers.
func (c Class) Repeats(slots int64) float64 {
	if !c.HasTimers() {
		return 1
	}
	return max(1, float64(slots)/c.Period()/max(1, c.Traffic.Jitter))
}

// HasMemory reports whether a packet's chance of being sent depends on how long it has waited.
func (c Class) HasMemory() bool { return c.Backoff.Window > 0 || c.Backoff.Wait > 0 }

// SendsAtOnce reports whether a packet is sent in its first slot at the head.
func (c Class) SendsAtOnce() bool {
	return c.Access == Slotted && c.Backoff.First == 1 && c.Backoff.Window <= 1 && c.Backoff.Barring == 1
}

// TossesCoins reports whether a slot's outcome follows from the number of nodes in each
// phase, by coins alone. A retry that is certain is no toss.
func (m Model) TossesCoins() bool {
	certainRetry := m.Backoff.Rule != nil && slices.Contains(m.Backoff.Rule[min(1, m.Backoff.Cutoff):], 1)
	return m.IsUniform() && m.Access == Slotted && !m.HasMemory() && !certainRetry && m.Receiver.IsPlain() && (m.Traffic.Arrivals == Random || m.IsSaturated())
}

// IsPaperModel reports whether the paper's formulas are about this network.
func (m Model) IsPaperModel() bool { return m.IsPaperModelButForRule() && m.Backoff.Rule == nil }

// IsPaperModelButForRule allows any send probabilities after the first.
func (m Model) IsPaperModelButForRule() bool {
	return m.TossesCoins() && m.SendsAtOnce() && !m.CanLose()
}

// Channels returns how many there are, for arithmetic.
func (m Model) Channels() float64 { return float64(m.Receiver.Channels) }

// CanFail reports whether any attempt can.
func (m Model) CanFail() bool {
	return m.Nodes > m.Receiver.Decode || m.Others > 0 || !m.Receiver.IsPerfect()
}

// EndsEmpty reports whether a network that starts empty is so after every slot.
func (m Model) EndsEmpty() bool {
	return m.All(func(c Class) bool {
		return c.Traffic.Load == 0 || c.SendsAtOnce() && (!m.CanFail() || c.MaxAttempts == 1) && c.Traffic.Jitter == 0
	})
}

// Deadlocks reports whether nodes that once collide will do so for ever, as their window
// never grows past one slot.
func (m Model) Deadlocks() bool {
	return m.IsUniform() && m.Access != Unslotted && m.Nodes > 1 && m.InStep() && m.Receiver.Channels == 1 && !m.Receiver.Separates() && m.MaxAttempts == 0 && m.Backoff.Wait == 0
}

// InStep reports whether packets that have collided retry after a fixed time, and so stay together.
func (c Class) InStep() bool {
	b := c.Backoff
	if b.Rule != nil {
		return !slices.ContainsFunc(b.Rule, func(value float64) bool { return value != 1 })
	}
	return b.First == 1 && b.Window <= 1 && (b.Cutoff == 0 || b.Window == 1 && math.Pow(b.Factor, -float64(b.Cutoff)) < 1.5-1e-9)
}

// Spread returns over how many slots of each cycle of some length a jam's attempts are spread.
func (c Class) Spread(cycle float64) float64 {
	if c.InStep() && c.Traffic.Arrivals == OneEach && c.Backoff.Barring == 1 {
		return min(cycle, float64(c.Traffic.Over))
	}
	return cycle
}

// StartingFailures returns those of a head packet that is there before the first slot.
func (c Class) StartingFailures() int {
	if c.Traffic.Fresh {
		return 0
	} else if c.MaxAttempts > 0 {
		return min(1, c.MaxAttempts-1)
	}
	return min(1, c.Backoff.Cutoff)
}

// DeepestPhase returns the last phase that a packet can be sent from.
func (c Class) DeepestPhase() int {
	if c.MaxAttempts > 0 {
		return min(c.Backoff.Cutoff, c.MaxAttempts-1)
	}
	return c.Backoff.Cutoff
}

// Stay returns the mean slots that an attempt takes, with its backoff, in a phase or in the deepest if
// that comes first. With cutoff 0 it is that of a retry. With sensing, it is that of a crowded channel,
// on which each idle slot is followed by a busy step.
func (c Class) Stay(phase int) float64 {
	switch steps := c.Steps(phase); c.Access {
	case Sensing:
		return steps * (1 + c.Longest)
	case Unslotted:
		backoff := c.Backoff.stay(min(phase, c.DeepestPhase()))
		silent := c.Airtime + c.Silence
		if steps > backoff {
			silent = max(silent, c.Airtime+float64(c.Backoff.Wait))
		}
		if c.Backoff.Window > 0 {
			return backoff - 0.5 + silent
		}
		return backoff - 1 + silent
	default:
		return steps
	}
}

// Steps returns what Stay would be if there were slots, and each attempt took one.
func (c Class) Steps(phase int) float64 {
	b, phase := c.Backoff, min(phase, c.DeepestPhase())
	if phase > 0 || b.Cutoff == 0 && c.MaxAttempts != 1 {
		return b.stay(phase) + float64(b.Wait)
	}
	return b.stay(phase)
}

// stay leaves the wait out.
func (b Backoff) stay(phase int) float64 {
	switch {
	case b.Rule != nil && b.Window > 0:
		return (b.Rule[phase] + 1) / 2
	case b.Rule != nil:
		return 1 / b.Rule[phase]
	}
	slots := 1 / (b.First * math.Pow(b.Factor, float64(phase)))
	if b.Window > 0 {
		return (float64(b.Window)*slots + 1) / 2
	}
	return slots
}

// SpeedsUp reports whether some phase is quicker than the one before.
func (c Class) SpeedsUp() bool {
	for phase := 1; phase < len(c.Backoff.Rule); phase++ {
		if c.Backoff.stay(phase) < c.Backoff.stay(phase-1) {
			return true
		}
	}
	return false
}

// LastStay returns that of the deepest phase.
func (c Class) LastStay() float64 { return c.Stay(Infinite) }

// LongestStay returns that of the slowest phase, which only a rule can put before the last.
func (c Class) LongestStay() float64 {
	longest := c.LastStay()
	for phase := range c.Backoff.Rule {
		longest = max(longest, c.Stay(phase))
	}
	return longest
}

// CrowdedPhase returns the deepest phase whose backoff, the wait aside, would crowd the channels if
// every node were in it; or the one that a backlog starts in, if that is deeper.
func (m Model) CrowdedPhase() int {
	const mostLookedAt = 1000
	phase, room := m.StartingFailures(), m.Room()
	if m.Access == Sensing {
		room = 1 // in each step, however long that is
	}
	if m.Backoff.Rule != nil && m.Backoff.stay(m.DeepestPhase())*room <= float64(m.Nodes) {
		return max(phase, m.DeepestPhase()) // an outage takes them there, past any slower phases
	}
	for phase < min(m.DeepestPhase(), mostLookedAt) && m.Backoff.stay(phase+1)*room <= float64(m.Nodes) {
		phase++
	}
	return phase
}

// PacketLife returns how long a packet lasts under a retry limit if it always fails.
func (c Class) PacketLife() (slots float64) {
	deepest := c.DeepestPhase()
	for phase := 0; phase < deepest && !math.IsInf(slots, 1); phase++ {
		slots += c.Stay(phase)
	}
	return slots + float64(c.MaxAttempts-deepest)*c.Stay(deepest)
}

// PaysForEveryAttempt reports whether a jam is slow to simulate. Only a budget may ask. Where
// nodes toss coins, those who collide in the last phase change nothing, and are drawn in one go.
func (m Model) PaysForEveryAttempt() bool { return !m.TossesCoins() || m.MaxAttempts > 0 }

// CheckWalkable refuses a model whose state cannot be saved, or has no backlog.
func (m Model) CheckWalkable() error {
	const allowed = "random traffic in some class, and periodic in none"
	switch {
	case m.IsSaturated():
		return &input.Error{Field: "traffic", Value: saturated, Reason: "has no backlog that could grow", Allowed: allowed}
	case m.Any(func(c Class) bool { return c.Traffic.Arrivals == Periodic }):
		return &input.Error{Field: "traffic", Value: periodic, Allowed: allowed,
			Reason: "has no one lifetime, as that turns on the offsets of its timers; the same load as random traffic gives a guide"}
	}
	return nil
}

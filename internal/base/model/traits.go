package model

import "math"

// These are the questions that the statistics may ask of a model.

// IsSaturated reports whether every node always has a packet.
func (c Class) IsSaturated() bool { return c.Traffic.Arrivals == Saturated }

// CanLose reports whether it has a buffer or a retry limit.
func (c Class) CanLose() bool { return c.Buffer > 0 || c.MaxAttempts > 0 }

// HasMemory reports whether a packet's chance of being sent depends on how long it has waited.
func (c Class) HasMemory() bool { return c.Backoff.Window > 0 || c.Backoff.Wait > 0 }

// SendsAtOnce reports whether a packet is sent in its first slot at the head.
func (c Class) SendsAtOnce() bool {
	return c.Backoff.First == 1 && c.Backoff.Window <= 1 && c.Backoff.Barring == 1
}

// TossesCoins reports whether a slot's outcome follows from the number of nodes in each
// phase, by coins alone.
func (m Model) TossesCoins() bool {
	return !m.HasMemory() && m.Receiver.IsPlain() && m.Traffic.Arrivals != OneEach
}

// IsPaperModel reports whether the paper's formulas are about this network.
func (m Model) IsPaperModel() bool { return m.TossesCoins() && m.SendsAtOnce() && !m.CanLose() }

// Channels returns how many there are, for arithmetic.
func (m Model) Channels() float64 { return float64(m.Receiver.Channels) }

// CanFail reports whether any attempt can.
func (m Model) CanFail() bool { return m.Nodes > 1 || !m.Receiver.IsPerfect() }

// EndsEmpty reports whether a network that starts empty is so after every slot.
func (m Model) EndsEmpty() bool {
	return m.Traffic.Load == 0 || m.SendsAtOnce() && (!m.CanFail() || m.MaxAttempts == 1)
}

// Deadlocks reports whether nodes that once collide will do so for ever, as their window
// never grows past one slot.
func (m Model) Deadlocks() bool {
	return m.Nodes > 1 && m.InStep() && m.Receiver.Channels == 1 && m.MaxAttempts == 0 && m.Backoff.Wait == 0
}

// InStep reports whether packets that have collided retry after a fixed time, and so stay together.
func (c Class) InStep() bool {
	b := c.Backoff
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
	if c.MaxAttempts > 0 {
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

// Stay returns the mean slots that an attempt takes, with its backoff, in a phase or in
// the deepest if that comes first. With cutoff 0 it is that of a retry.
func (c Class) Stay(phase int) float64 {
	b, phase := c.Backoff, min(phase, c.DeepestPhase())
	slots := 1 / (b.First * math.Pow(b.Factor, float64(phase)))
	if b.Window > 0 {
		slots = (float64(b.Window)*slots + 1) / 2
	}
	if phase > 0 || b.Cutoff == 0 && c.MaxAttempts != 1 {
		slots += float64(b.Wait)
	}
	return slots
}

// LongestStay returns that of the deepest phase.
func (c Class) LongestStay() float64 { return c.Stay(Infinite) }

// CrowdedPhase returns the deepest phase whose backoff, the wait aside, would crowd the channels if
// every node were in it; or the one that a backlog starts in, if that is deeper.
func (m Model) CrowdedPhase() int {
	const mostLookedAt = 1000
	phase := m.StartingFailures()
	for phase < min(m.DeepestPhase(), mostLookedAt) && (m.Stay(phase+1)-float64(m.Backoff.Wait))*m.Channels() <= float64(m.Nodes) {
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

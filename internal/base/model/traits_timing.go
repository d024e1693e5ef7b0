package model

import "math"

// Period returns the mean slots between the packets of one node.
func (c Class) Period() float64 { return PeriodOf(c.Nodes, c.Traffic.Load) }

// TimerRepeats returns how many times a run of some slots sees the same two timers meet. Such meetings
// are one piece of evidence, and not many. Jitter spreads them out. It is 1 without timers.
func (c Class) TimerRepeats(slots int64) float64 {
	if !c.HasTimers() {
		return 1
	}
	periods := float64(slots) / c.Period()
	return max(1, periods/max(1, c.Traffic.Jitter))
}

// LossRepeats is [Class.TimerRepeats] for the losses that a meeting of timers causes. The meeting comes back
// in every period, but a random backoff parts the packets, so only a share of the meetings ends in a loss.
// Attempts also fail with some chance for other reasons. The result is never below 1.
func (c Class) LossRepeats(slots int64, failureProb float64) float64 {
	var lossProb float64
	if c.MaxAttempts > 0 {
		lossProb = c.allRetriesFailProb(failureProb)
	}
	if c.Buffer > 0 {
		// The buffer overflows if a retry takes as many periods as it has room for. This is Markov's inequality.
		lossProb += c.AttemptSlots(1) / (float64(c.Buffer) * c.Period())
	}
	return max(1, c.TimerRepeats(slots)*min(1, lossProb))
}

// allRetriesFailProb returns the chance that a packet which has met another is dropped at the retry limit.
// A retry fails if the two meet again, or with some chance for another reason.
func (c Class) allRetriesFailProb(failureProb float64) float64 {
	const mostRetriesCounted = 100 // To leave the others out can only raise the result.
	vulnerableSlots := 1.0
	if c.Access == Unslotted {
		vulnerableSlots = 2 * c.Airtime
	}
	allFail := 1.0
	for retry := 1; retry < min(c.MaxAttempts, mostRetriesCounted); retry++ {
		// Two nodes draw the same slot once in W times from a window W, and once in 2/s − 1 with a coin s.
		spread := 2*c.meanSlotsToSend(min(retry, c.lastPhase())) - 1
		allFail *= min(1, vulnerableSlots/spread+failureProb)
	}
	return allFail
}

// JamSpread returns over how many slots the attempts of a jam are spread, if each packet retries once
// in a cycle of some slots. The packets of a burst that retry in step stay as bunched as they came.
func (c Class) JamSpread(cycle float64) float64 {
	if c.RetriesInStep() && c.Traffic.Arrivals == OnePacketEach && c.Backoff.Barring == 1 {
		return min(cycle, float64(c.Traffic.Over))
	}
	return cycle
}

// AttemptSlots returns the mean slots that one attempt takes in a phase, with its backoff. A phase beyond
// the deepest counts as the deepest. With a cutoff of 0, the attempt is taken to be a retry. With
// carrier sensing, the channel is taken to be crowded: a busy step follows each idle slot.
func (c Class) AttemptSlots(phase int) float64 {
	switch c.Access {
	case Sensing:
		return c.AttemptSteps(phase) * (1 + c.LongestAttempt)
	case Unslotted:
		return c.unslottedStay(phase)
	default:
		return c.AttemptSteps(phase)
	}
}

func (c Class) unslottedStay(phase int) float64 {
	backoff := c.meanSlotsToSend(min(phase, c.DeepestPhase()))
	// The silence of a duty cycle and the Wait after a failure run at the same time.
	occupied := c.Airtime + c.Silence
	followsWait := c.AttemptSteps(phase) > backoff
	if followsWait {
		occupied = max(occupied, c.Airtime+c.Backoff.Wait)
	}
	// With slots, a window W takes (W+1)/2 slots and a coin s takes 1/s, both with the attempt's own
	// slot. Without slots, their waits have the means W/2 and 1/s − 1.
	if c.Backoff.Window > 0 {
		return backoff - 0.5 + occupied
	}
	return backoff - 1 + occupied
}

// AttemptSteps returns what [Class.AttemptSlots] would be if there were slots, and each attempt took one of them.
func (c Class) AttemptSteps(phase int) float64 {
	phase = min(phase, c.DeepestPhase())
	retriesInPhaseZero := c.lastPhase() == 0 && c.MaxAttempts != 1
	if phase > 0 || retriesInPhaseZero {
		return c.meanSlotsToSend(phase) + c.Backoff.Wait
	}
	return c.meanSlotsToSend(phase)
}

// SpeedsUp reports whether some phase is quicker than the one before it, as a rule or a protocol can arrange.
func (c Class) SpeedsUp() bool {
	for phase := 1; phase < c.listedPhases(); phase++ {
		if c.meanSlotsToSend(phase) < c.meanSlotsToSend(phase-1) {
			return true
		}
	}
	return false
}

// DeepestAttemptSlots returns the mean slots that an attempt takes once all have long been failing. That is
// the stay in the deepest phase, or what an outage makes of a steered protocol's rounds.
func (c Class) DeepestAttemptSlots() float64 {
	if c.IsSteered() {
		return c.timing().OutageSteps * c.slotsPerStep()
	}
	return c.AttemptSlots(Infinite)
}

// SlowestAttemptSlots returns the mean slots that an attempt takes in the slowest phase. That is the deepest
// phase, unless a rule or a protocol speeds up.
func (c Class) SlowestAttemptSlots() float64 {
	longest := c.DeepestAttemptSlots()
	for phase := range c.listedPhases() {
		longest = max(longest, c.AttemptSlots(phase))
	}
	return longest
}

// CrowdedPhase returns the deepest phase in which the nodes would crowd the channels, if all were
// in it: they would put at least one sender on each channel. The Wait is left out. The result is
// never below the phase in which a backlog starts.
func (m Model) CrowdedPhase() int {
	const mostPhasesLookedAt = 1000
	attemptsThatFit := m.PeakAttemptRate()
	if m.Access == Sensing {
		attemptsThatFit = 1 // in each step, however long the step is
	}
	isCrowded := func(phase int) bool { return m.meanSlotsToSend(phase)*attemptsThatFit <= float64(m.Nodes) }

	phase := m.StartingFailures()
	if m.listedPhases() > 0 && isCrowded(m.DeepestPhase()) {
		// An outage takes the nodes to the deepest phase, past any slower phases before it.
		return max(phase, m.DeepestPhase())
	}
	for phase < min(m.DeepestPhase(), mostPhasesLookedAt) && isCrowded(phase+1) {
		phase++
	}
	return phase
}

// CrowdedAttemptSlots returns the mean slots that an attempt takes soon after every node has been given a packet.
func (m Model) CrowdedAttemptSlots() float64 {
	if m.IsSteered() {
		return m.DeepestAttemptSlots()
	}
	return m.AttemptSlots(m.CrowdedPhase())
}

// SlowestCommonAttemptSlots returns the mean slots of an attempt from the deepest phase that many packets reach, in
// the slowest class. Few packets go deeper, and those are left to the tests of sinking and of heavy tails.
func (m Model) SlowestCommonAttemptSlots() float64 {
	const deepestCommonPhase = 4
	return m.MaxOverClasses(func(class Model) float64 {
		return max(class.AttemptSlots(deepestCommonPhase), class.FirstWaitSlots())
	})
}

// PacketLife returns the mean slots until a retry limit drops a packet whose every attempt fails.
func (c Class) PacketLife() float64 {
	if c.Remembers() {
		return float64(c.MaxAttempts) * c.DeepestAttemptSlots() // The packets before it have failed too.
	}
	deepest := c.DeepestPhase()
	slots := 0.0
	for phase := 0; phase < deepest && !math.IsInf(slots, 1); phase++ {
		slots += c.AttemptSlots(phase)
	}
	attemptsInDeepestPhase := float64(c.MaxAttempts - deepest)
	return slots + attemptsInDeepestPhase*c.AttemptSlots(deepest)
}

// A staggered start simulates up to OutageSampleNodes nodes of a class with a wait formula through a long outage, and
// follows each for at most MostOutageAttempts attempts.
const (
	OutageSampleNodes  = 64
	MostOutageAttempts = 1000
)

// LongOutageSlots returns the length of the outage that a staggered start stands for, in a class with a protocol.
//
// Nodes that forget each packet need only fail until they cease to crowd the channels, as those with a backoff do. A
// longer outage would leave them asleep, which is easier on the network, and would make the runs longer.
func (m Model) LongOutageSlots() float64 {
	longest := longOutageSteps(m.Nodes) * max(1, m.LongestAttempt)
	if !m.HasWaitFormula() || m.Remembers() || m.MaxAttempts > 0 || m.SpeedsUp() {
		return longest
	}
	var slots float64
	for phase := range m.CrowdedPhase() + 1 {
		slots += max(m.AttemptSteps(phase)-1+m.CollisionTime+m.Silence, 1)
	}
	return min(longest, slots)
}

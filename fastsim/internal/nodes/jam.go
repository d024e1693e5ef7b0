package nodes

import (
	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

const (
	// A burst with no budget of slots is given up if one success would take more than maxAttemptsPerSuccess attempts.
	// Where the model cannot tell, so many attempts must in fact have failed in a row. Where the model expects a
	// success sooner, it is overruled only by maxStalledAttempts.
	maxAttemptsPerSuccess = 1 << 24
	maxStalledAttempts    = 1 << 28
	// A burst with a budget is given up only if one more success within the budget is less likely than this.
	negligibleProbability = 1e-6
	// attemptsBetweenChecks is how many attempts per busy node a stall must last, to pay for a pass over the nodes.
	attemptsBetweenChecks = 4
)

// jamDetector decides when to give up on a burst. With no retry limit, the packets in the last phase back off no
// further, and are called stuck here. If they are many, they go on colliding for longer than anyone could simulate.
type jamDetector struct {
	stalled      int64 // the burst's attempts since the last stretch in which one of its packets left
	lastCheck    int64 // the value of stalled at the last pass over the nodes
	silentRounds int64 // since that stretch too; see [Outlook]
	// These serve a burst with a protocol.
	slotsSinceCheck int64
	lastRate        float64 // attempts per slot, between the last two checks
	hasSettled      bool    // that rate had ceased to fall
}

// newJamDetector returns nil if no packet can get stuck, or if the run must go on to its horizon.
func newJamDetector(spec record.Spec) *jamDetector {
	canFallSilent := spec.IsSteered() && spec.AnyClass(isBurst)
	if !spec.AnyClass(canGetStuck) && !canFallSilent || spec.RunToHorizon {
		return nil
	}
	return new(jamDetector)
}

// canGetStuck reports whether a class is a burst whose packets may stay in a last phase without limit.
func canGetStuck(class model.Class) bool {
	return isBurst(class) && class.MaxAttempts == 0 && class.Backoff.Cutoff <= record.MaxPhase
}

func isBurst(class model.Class) bool { return class.Traffic.Arrivals == model.OnePacketEach }

func (j *jamDetector) reset() { *j = jamDetector{} }

// shouldGiveUp is called after each stretch. It needs two kinds of evidence: the burst has stalled, and the stall will
// last.
func (j *jamDetector) shouldGiveUp(n *Network) bool {
	var attempts, departures, busy int64
	for _, c := range n.Classes {
		if c.isBurst {
			attempts += int64(c.LastTally.Attempts)
			departures += tally.Departures(c.LastTally)
			busy += c.Busy
		}
	}
	j.stalled += attempts
	j.slotsSinceCheck += n.LastTally.Slots
	if departures > 0 {
		j.reset()
	} else if busy > 0 && j.hasFallenSilent(n) {
		return true
	}
	if n.Spec.AnyClass(mayStallUnforeseen) && n.outlook().Repeats != FailedRound {
		hasBudget := n.Spec.Horizon != input.MaxSlots
		return !hasBudget && j.hasStalledForGood(n, busy)
	}
	if busy == 0 || j.stalled < j.lastCheck+attemptsBetweenChecks*busy {
		return false
	}
	j.lastCheck = j.stalled

	stall := stall{network: n, attempts: float64(j.stalled), failuresEach: float64(j.stalled) / float64(busy)}
	return stall.findStuck() && stall.willLast(float64(attempts)/float64(n.LastTally.Slots))
}

// stall is the evidence on a burst from which no packet has left for a while.
type stall struct {
	network      *Network
	attempts     float64 // since the stall began
	failuresEach float64 // the same, for each busy node
	stuck        []int64 // the stuck packets of each class
}

// findStuck counts the stuck packets, and reports whether there are any.
func (s *stall) findStuck() (found bool) {
	s.stuck = make([]int64, len(s.network.Classes))
	s.network.schedule.EachHead(func(head wheel.Packet, _ record.Timing) {
		class := &s.network.ClassOf(head).Spec.Class
		if int(head.Failures()) >= max(1, class.Backoff.Cutoff) && canGetStuck(*class) {
			s.stuck[head.Class()]++
			found = true
		}
	})
	return found
}

// willLast reports whether every class of the burst is deadlocked or has all but no chance of a success. The burst has
// lately made attemptRate attempts in a slot.
func (s *stall) willLast(attemptRate float64) bool {
	n := s.network
	isDeadlocked, isModelled := true, true
	var bestChance float64
	for i, c := range n.Classes {
		if c.isUnfinishedBurst() && !s.isDeadlocked(i) {
			chance, modelled := s.successChance(i)
			bestChance = max(bestChance, chance)
			isDeadlocked = false
			isModelled = isModelled && modelled
		}
	}
	if isDeadlocked {
		return true
	}
	if hasBudget := n.Spec.Horizon != input.MaxSlots; hasBudget {
		slotsLeft := float64(n.Spec.Horizon - n.Clock)
		return slotsLeft > 0 && slotsLeft*attemptRate*bestChance < negligibleProbability
	}
	longStall := float64(maxAttemptsPerSuccess)
	if isModelled {
		longStall = maxStalledAttempts
	}
	hasLastedLong := n.Burst.YetToArrive == 0 && s.attempts-s.attemptsToLastPhase() >= longStall
	return bestChance < 1.0/maxAttemptsPerSuccess || hasLastedLong
}

// attemptsToLastPhase returns the attempts that would take every remaining packet to its last phase or to its retry
// limit. Until then, backing off may yet end the stall.
func (s *stall) attemptsToLastPhase() (attempts float64) {
	for _, c := range s.network.Classes {
		if c.isBurst && !c.Spec.BacksOffForEver() {
			attempts += float64(float64(c.Busy) * float64(max(c.Spec.DeepestPhase(), c.Spec.MaxAttempts)))
		}
	}
	return attempts
}

// isDeadlocked reports whether the packets of a class will repeat their collisions exactly. All of them must be stuck,
// in step with at least one other, and nothing may be random.
func (s *stall) isDeadlocked(class int) bool {
	c := s.network.Classes[class]
	if c.Spec.HasProtocol() || !c.Spec.Receiver.IsPlain() || s.stuck[class] < c.Busy+c.Burst.YetToArrive {
		return false
	}
	var inStep int64
	for i, other := range s.network.Classes {
		if s.stuck[i] > 0 && retryInStep(c.Spec.Class, other.Spec.Class) {
			inStep += s.stuck[i]
		}
	}
	return inStep > 1
}

// successChance bounds the chance that an attempt of a class succeeds, by the stuck packets alone. Other packets can
// only add to the collisions, and none ceases to be stuck without a success. The bound leaves out any stuck packets
// that the model says nothing of, and isModelled is then false.
func (s *stall) successChance(class int) (chance float64, isModelled bool) {
	if s.network.Spec.IsSteered() {
		return s.steeredChance(class, s.network.outlook())
	}
	sender := &s.network.Classes[class].Spec
	chance, isModelled = sender.Receiver.LoneSuccessProb(), true
	for i, crowd := range s.network.Classes {
		others := s.stuck[i]
		if i == class {
			others--
		}
		if others <= 0 {
			continue
		}
		meets, known := meetingChance(crowd.Spec.Model, sender.Model, i == class, s.failuresEach)
		if known {
			chance *= receiver.SurvivalProbability(sender.Receiver, others, meets/sender.Channels())
		}
		isModelled = isModelled && known
	}
	return chance, isModelled
}

package continuous

import (
	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
)

const (
	// A burst is given up if one success would take more than maxAttemptsPerSuccess attempts, or if so many have in
	// fact failed in a row.
	maxAttemptsPerSuccess = 1 << 24
	// The model is not believed until leastStalledAttempts have failed in a row.
	leastStalledAttempts = 1 << 16
	// Packets that came in a bunch leave the channels free between its turns, and those at its edges get through
	// once the random waits have spread it over a few airtimes. The model takes the packets to be spread evenly, so
	// the stall must outlast a spread of spreadAirtimes.
	spreadAirtimes = 8
)

// shouldGiveUp decides whether a burst is jammed. It must have no budget of slots that would end it, and no packet yet
// to arrive. Its stall counts from the attempts that would take every packet to its last phase or to the retry limit,
// after which nothing can make a success likelier. A long stall decides by itself, and a shorter one if the model
// says that it will last.
func (e *Engine) shouldGiveUp() bool {
	if hasBudget := e.spec.Horizon != input.MaxSlots; hasBudget || e.Burst.YetToArrive > 0 {
		return false
	}
	attemptsToLastPhase := e.spec.SumOverClasses(func(class model.Model) float64 {
		return float64(class.Nodes) * float64(max(class.DeepestPhase(), class.MaxAttempts))
	})
	stalled := float64(e.stalled) - attemptsToLastPhase
	return stalled > maxAttemptsPerSuccess || (stalled > leastStalledAttempts && e.stallWillLast(stalled))
}

// stallWillLast reports whether every class that has packets left is drowned out by the packets of some class,
// after a stall of some attempts.
func (e *Engine) stallWillLast(stalled float64) bool {
	var packets float64
	for _, c := range e.classes {
		packets += float64(c.Backlog)
	}
	for _, sender := range e.classes {
		isDrownedOut := sender.Backlog == 0
		for _, crowd := range e.classes {
			isDrownedOut = isDrownedOut || crowd.drownsOut(sender, stalled/packets)
		}
		if !isDrownedOut {
			return false
		}
	}
	return true
}

// drownsOut reports whether the packets of a class alone leave the attempts of a sender's class all but no chance,
// once each packet has failed some times. Other packets can only add to the collisions.
func (c *class) drownsOut(sender *class, failuresEach float64) bool {
	spec := c.spec
	isQuieter := spec.Receiver.Capture && spec.Power < sender.spec.Power
	if c.Backlog < 2 || spec.MaxAttempts > 0 || isQuieter {
		return false
	}

	var meets float64 // the chance that one packet of the class is in the way of an attempt, given one channel
	switch {
	case spec.Access == model.Unslotted:
		randomWait := spec.AttemptSteps(spec.DeepestPhase()) - spec.Backoff.Wait - 1
		if spec.Backoff.Window > 0 {
			randomWait += 0.5 // Without slots, a window W has a mean wait of W/2, and a coin s one of 1/s − 1.
		}
		// The spread of a sum of waits grows with the root of their number.
		spread := spreadAirtimes * spec.LongestAttempt
		if failuresEach*randomWait*randomWait < spread*spread {
			return false
		}
		vulnerable := spec.Airtime // Where an attempt can survive others, only those on the air at its start count.
		if !spec.Receiver.SurvivesOverlap() {
			vulnerable += sender.spec.Airtime
		}
		meets = min(vulnerable/spec.SlowestAttemptSlots(), 1)
	case spec.HasMemory() || spec.SpeedsUp():
		// With sensing, a counter stands still while the channel is busy, so a node that draws 0 meets few others.
		return false
	default:
		meets = 1 / spec.AttemptSteps(spec.DeepestPhase())
	}
	return receiver.SurvivalProbability(spec.Receiver, c.Backlog-1, meets/spec.Channels()) < 1.0/maxAttemptsPerSuccess
}

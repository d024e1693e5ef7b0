package nodes

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Packets that came in a bunch leave the channels free between its turns, and those at its edges get through once the
// random waits have spread it over a few airtimes. meetingChance takes the packets of pure Aloha to be spread evenly,
// so it needs a stall that has outlasted a spread of spreadAirtimes.
const spreadAirtimes = 8

// meetingChance returns the chance that a stuck packet of the class crowd is in the way of an attempt of the class
// sender, given one channel. Each packet has failed failuresEach times in a row. known is false if the chance may be
// lower.
func meetingChance(crowd, sender model.Model, isSameClass bool, failuresEach float64) (meets float64, known bool) {
	if crowd.Receiver.Capture && crowd.Power < sender.Power {
		return 0, false
	}
	wait := meanStuckWait(crowd.Class)
	cycle := crowd.Backoff.Wait + wait + 1 // in slots, or with sensing in steps
	switch crowd.Access {
	case model.Unslotted:
		meets = overlapChance(crowd, sender)
		// The spread of a sum of waits grows with the root of their number.
		spread := spreadAirtimes * crowd.LongestAttempt
		return meets, meets == 1 || failuresEach*wait*wait >= spread*spread
	case model.Sensing:
		// A counter stands still while the channel is busy, so a node that may draw 0 meets few others when it does.
		mayGoAhead := crowd.Backoff.Window > 0 && crowd.Backoff.Wait == 0
		return 1 / cycle, cycle == 1 || wait > 0 && !mayGoAhead
	default:
		// Packets that stay bunched leave the rest of their cycle to the other classes.
		spread := crowd.JamSpread(cycle)
		return 1 / spread, isSameClass || spread == cycle
	}
}

// overlapChance is meetingChance for pure Aloha, at a random point of the stuck packet's cycle. The sender's attempt is
// clear of that packet if it fits in the gap between two of the packet's attempts, which is a silence and then a wait.
func overlapChance(crowd, sender model.Model) float64 {
	silence := max(crowd.Silence, crowd.Backoff.Wait)
	wait := meanStuckWait(crowd.Class)
	needed := sender.Airtime
	if crowd.Receiver.SurvivesOverlap() {
		needed = 0 // Where an attempt can survive others, only those on the air at its start count.
	}

	var room float64 // the mean time in a cycle at which an attempt that fits can begin
	switch shortfall := needed - silence; {
	case shortfall <= 0:
		room = wait - shortfall
	case wait == 0:
	case crowd.Backoff.Window > 0:
		excess := max(0, float64(2*wait)-shortfall)
		room = excess * excess / (4 * wait)
	default:
		room = wait * variate.ExpNeg(shortfall/wait)
	}
	return 1 - room/(crowd.Airtime+silence+wait)
}

// meanStuckWait returns the mean of the random part of a stuck packet's wait, in slots or with sensing in steps.
func meanStuckWait(class model.Class) float64 {
	class.Backoff.Wait = 0
	steps := class.AttemptSteps(class.DeepestPhase()) // (W+1)/2 with a window W, and 1/s with a coin s
	switch {
	case class.Backoff.Window == 0:
		return steps - 1
	case class.Access == model.Unslotted:
		return steps - 0.5
	default:
		window := math.Floor(float64(2*steps) - 0.5 + 1e-9) // A window is rounded to whole slots, and a tie rounds up.
		return (window - 1) / 2
	}
}

// retryInStep reports whether the stuck packets of two classes all take the same, fixed time from one attempt to the
// next.
func retryInStep(a, b model.Class) bool {
	if meanStuckWait(a) > 0 || meanStuckWait(b) > 0 {
		return false
	}
	if a.Access == model.Unslotted {
		return a.DeepestAttemptSlots() == b.DeepestAttemptSlots()
	}
	return a.Backoff.Wait == b.Backoff.Wait && (a.Backoff.Window > 0) == (b.Backoff.Window > 0)
}

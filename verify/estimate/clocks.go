package estimate

import (
	"cmp"
	"math"

	"github.com/alohabench/alohabench/fastsim"
)

// deepestPhase returns the last phase that a packet can be sent from.
func deepestPhase(n fastsim.Network) int {
	if n.MaxAttempts > 0 {
		return min(n.Cutoff, n.MaxAttempts-1)
	}
	return n.Cutoff
}

// stay returns the mean wait for an attempt in a phase, or in the deepest if that
// comes first.
func stay(n fastsim.Network, phase int) float64 {
	return 1 / (cmp.Or(n.Q0, 1) * math.Pow(n.Q, float64(min(phase, deepestPhase(n)))))
}

// lifetime returns how long a packet lasts under a retry limit if it always collides.
func lifetime(n fastsim.Network) (slots float64) {
	deepest := deepestPhase(n)
	for phase := 0; phase < deepest && !math.IsInf(slots, 1); phase++ {
		slots += stay(n, phase)
	}
	return slots + float64(n.MaxAttempts-deepest)*stay(n, deepest)
}

// fillingDelays is how many mean delays a network takes to fill from empty, for
// each factor of e. From 2 to 10 were measured at loads from 0.1 to 0.45. A
// small buffer is full sooner.
const fillingDelays = 10

// fillingTime returns the slots in which an empty network comes a factor of e
// nearer to its steady backlog, judged from what a run saw.
func fillingTime(config fastsim.Config, total fastsim.Tally) float64 {
	if config.Start.Saturated || total.Successes == 0 {
		return 0
	}
	delay := total.PacketSlots / float64(total.Successes+total.Losses)
	longestQueue := float64(cmp.Or(config.Buffer, math.MaxInt))
	filling := min(fillingDelays, 1+longestQueue) * delay
	deepest, collision := deepestPhase(config.Network), deepCollision(config, total)
	if deepest == fastsim.Infinite {
		return filling
	}
	// A deep phase that few packets reach can hold much of the backlog, and fills
	// at its own pace. Find the deepest that adds 1% to the delay.
	slowest := 0.0
	for phase := 1; phase <= min(deepest, 1000) && !math.IsInf(slowest, 1); phase++ {
		wait := stay(config.Network, phase)
		heldUp := min(1+wait*config.Load/float64(config.Nodes), longestQueue)
		if math.Pow(collision, float64(phase))*wait*heldUp >= 0.01*delay {
			slowest = wait
		}
	}
	return max(filling, slowest)
}

// unfilled estimates the share by which a run's mean backlog falls short, for
// having started empty.
func unfilled(config fastsim.Config, filling float64) float64 {
	if math.IsInf(filling, 1) {
		return 1
	}
	slots := float64(config.Slots) / filling
	return math.Exp(-float64(config.Warmup)/filling) * -math.Expm1(-slots) / slots
}

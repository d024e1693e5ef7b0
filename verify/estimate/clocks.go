package estimate

import (
	"cmp"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/predict"
)

// lifetime returns how long a packet lasts under a retry limit if it always collides.
func lifetime(n fastsim.Network) (slots float64) {
	deepest := predict.DeepestPhase(n)
	for phase := 0; phase < deepest && !math.IsInf(slots, 1); phase++ {
		slots += predict.Stay(n, phase)
	}
	return slots + float64(n.MaxAttempts-deepest)*predict.Stay(n, deepest)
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
	deepest, collision := predict.DeepestPhase(config.Network), deepCollision(config, total)
	if deepest == fastsim.Infinite {
		return filling
	}
	// A deep phase that few packets reach can hold much of the backlog, and fills
	// at its own pace. Find the deepest that adds 1% to the delay.
	slowest := 0.0
	for phase := 1; phase <= min(deepest, 1000) && !math.IsInf(slowest, 1); phase++ {
		wait := predict.Stay(config.Network, phase)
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

// shortestJudged returns the slots, with the warm-up, below which a run cannot show a steady state.
func shortestJudged(n fastsim.Network) float64 { return 20 * predict.Stay(n, 1) }

// pace returns how many times sooner than one channel a network sees a number of events.
func pace(n fastsim.Network) float64 { return min(predict.Channels(n), max(1, n.Load), 100) }

// fewestSlots is the shortest run that is planned.
func fewestSlots(n fastsim.Network) float64 { return minSlots / pace(n) }

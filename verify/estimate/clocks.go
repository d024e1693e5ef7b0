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
// each factor of e. From 2 to 10 were measured at loads from 0.1 to 0.45.
const fillingDelays = 10

// unfilled estimates the share by which a run's mean backlog falls short, for
// having started empty.
func unfilled(config fastsim.Config, meanDelay float64) float64 {
	filling := fillingDelays * meanDelay
	slots := float64(config.Slots) / filling
	return math.Exp(-float64(config.Warmup)/filling) * -math.Expm1(-slots) / slots
}

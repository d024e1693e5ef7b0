package predict

import (
	"cmp"
	"math"

	"github.com/alohabench/alohabench/fastsim"
)

// Scheduled reports whether a network has a window, a wait or several channels. Its
// simulation then pays for every attempt, even in a collapse.
func Scheduled(n fastsim.Network) bool { return n.ContentionWindow > 0 || n.Wait > 0 || n.Channels > 1 }

// Channels returns how many a network has.
func Channels(n fastsim.Network) float64 { return float64(max(1, n.Channels)) }

// DeepestPhase returns the last phase that a packet can be sent from.
func DeepestPhase(n fastsim.Network) int {
	if n.MaxAttempts > 0 {
		return min(n.Cutoff, n.MaxAttempts-1)
	}
	return n.Cutoff
}

// Stay returns the mean slots that an attempt takes, with its backoff, in a phase or in
// the deepest if that comes first. With cutoff 0 it is that of a retry.
func Stay(n fastsim.Network, phase int) float64 {
	phase = min(phase, DeepestPhase(n))
	slots := 1 / (cmp.Or(n.Q0, 1) * math.Pow(n.Q, float64(phase)))
	if n.ContentionWindow > 0 {
		slots = (float64(n.ContentionWindow)*slots + 1) / 2
	}
	if phase > 0 || n.Cutoff == 0 && n.MaxAttempts != 1 {
		slots += float64(n.Wait)
	}
	return slots
}

package tune

import (
	"cmp"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
)

// usualCutoffs returns the cutoffs to compare, without those that no packet would reach. If q is fixed,
// the cutoff alone sets the longest wait, and so it takes finer steps.
func usualCutoffs(retries int, freeQ bool) []int {
	usual := []int{4, 8, 2, 1, 16}
	if !freeQ {
		usual = []int{6, 4, 8, 2, 10, 1, 3, 5, 12, 16}
	}
	var reached []int
	for _, cutoff := range usual {
		cutoff = min(cutoff, retries)
		if !slices.Contains(reached, cutoff) {
			reached = append(reached, cutoff)
		}
	}
	return reached
}

// fitToCrowd adds a deeper cutoff if a network has too many contenders for the usual ones, and puts the
// likeliest cutoffs first. At moderate loads the best q is near 1/2, and the best cutoff is at or just
// beyond the phase in which the contenders cease to crowd the channel.
func fitToCrowd(cutoffs []int, contenders float64) []int {
	const sparePhases, clearlyDeeper = 3, 2
	uncrowded := max(1, math.Round(math.Log2(contenders)))
	if deeper := int(uncrowded) + sparePhases; deeper >= slices.Max(cutoffs)+clearlyDeeper {
		cutoffs = append(cutoffs, deeper)
	}
	distance := func(cutoff int) float64 { return math.Abs(math.Log(float64(cutoff) / uncrowded)) }
	slices.SortStableFunc(cutoffs, func(a, b int) int { return cmp.Compare(distance(a), distance(b)) })
	return cutoffs
}

// contenders returns the attempts on each channel in a packet's time, if every node were in phase 0.
func contenders(network model.Model) float64 {
	network = network.WithoutBackground()
	return float64(network.Nodes) / network.AttemptSlots(0) / network.PeakAttemptRate()
}

package measure

import (
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// Phase describes the head-of-line packets in one phase of backoff. The type is public as estimate.Phase.
type Phase struct {
	Phase       int      // a packet's failures so far, up to the cutoff
	Share       Interval // the phase's share of the busy nodes, averaged over time
	FailureProb Interval // the chance that an attempt from the phase fails; undefined if there was none
	Attempts    float64  // in all the replications
	Failures    float64  // those of the Attempts that failed
}

// Phases estimates each phase up to the deepest that a packet reached, from independent replications. It returns nil
// if the replications have no tallies by phase.
func Phases(counts []fastsim.Counts) []Phase {
	var totals []fastsim.PhaseTally
	busySlots := make([]float64, len(counts))
	for i, replication := range counts {
		totals = tally.AddPhases(totals, replication.Phases)
		for _, counted := range replication.Phases {
			busySlots[i] += counted.BusySlots
		}
	}

	var phases []Phase
	for phase, total := range totals {
		shares := make([][]float64, len(counts))
		failures := make([][]float64, len(counts))
		for i, replication := range counts {
			var counted fastsim.PhaseTally
			if phase < len(replication.Phases) {
				counted = replication.Phases[phase]
			}
			shares[i] = []float64{counted.BusySlots, busySlots[i]}
			failures[i] = []float64{counted.Attempts - counted.Successes, counted.Attempts}
		}
		phases = append(phases, Phase{
			Phase:       phase,
			Share:       Bounded(infer.Ratio(shares), 1),
			FailureProb: Bounded(infer.Ratio(failures), 1),
			Attempts:    total.Attempts,
			Failures:    total.Attempts - total.Successes,
		})
	}
	return phases
}

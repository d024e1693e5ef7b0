package diagnose

import (
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// The packets of a round all leave at its end. So a stretch of a run can count up to one round too many or too few.
// Rounds of one length end together in all replications, which makes that error look like a significant drift.

// roundSlots returns about how many slots the rounds of a run lasted. It is 0 if no round has more than one slot.
func roundSlots(nodes model.Model, total fastsim.Tally) float64 {
	if total.Attempts == 0 {
		return nodes.LongestRoundSlots()
	}
	// A node is busy all through each round in which it sends.
	return min(nodes.LongestRoundSlots(), total.BusySlots/total.Attempts)
}

// beyondRounds returns the part of a change that one round more or less could not explain. The change is in a quantity
// of some size, which was measured over some of the run's windows.
func (r run) beyondRounds(change infer.Estimate, size float64, windows int) infer.Estimate {
	round := roundSlots(r.model, r.total)
	if round == 0 {
		return change
	}
	slots := float64(r.Config.Slots) * float64(windows) / float64(r.windows())
	change.Mean = math.Copysign(max(0, math.Abs(change.Mean)-math.Abs(size)*round/slots), change.Mean)
	return change
}

// markCutRounds marks the rates of a run whose slots are no whole number of rounds, if the part that is left over
// could move them notably.
func (r run) markCutRounds() {
	round := r.model.FixedRoundSlots()
	leftOver := r.Config.Slots % round
	bias := float64(max(leftOver, round-leftOver)) / float64(r.Config.Slots)
	if leftOver > 0 && r.spoils(measure.Throughput, bias) {
		r.Metrics.MarkUnreliable(
			measure.Throughput,
			measure.AttemptRate,
			measure.IdleFraction,
			measure.CollisionFraction,
		)
		r.Metrics.MarkUnreliable(measure.AccessDelay)
		r.WarnOf(finding.CutRounds, float64(round))
	}
}

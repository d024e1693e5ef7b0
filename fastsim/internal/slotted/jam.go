package slotted

import (
	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/tally"
)

const (
	// A burst with no budget of slots is given up if one success would take more than maxAttemptsPerSuccess attempts,
	// or if maxStalledAttempts have in fact passed without one.
	maxAttemptsPerSuccess = 1 << 24
	maxStalledAttempts    = 1 << 28
	// A burst with a budget is given up only if one more success within the budget is less likely than this.
	negligibleProbability = 1e-6
	// attemptsBetweenChecks is how many attempts per busy node a stall must last, to pay for a pass over the nodes.
	attemptsBetweenChecks = 4
)

// jamDetector decides when to give up on a burst. With no retry limit, the packets in the last phase back off no
// further. If they are many, they go on colliding for longer than anyone could simulate.
type jamDetector struct {
	stalled   int64 // the attempts since the last stretch that had a success
	lastCheck int64 // the value of stalled at the last pass over the nodes
}

// newJamDetector returns nil if no jam could last, or if the run must go on to its horizon.
func newJamDetector(spec record.Spec) *jamDetector {
	if spec.MaxAttempts > 0 || spec.Backoff.Cutoff > record.MaxPhase || spec.RunToHorizon {
		return nil
	}
	return new(jamDetector)
}

func (j *jamDetector) reset() { *j = jamDetector{} }

// shouldGiveUp is called after each stretch, with its tally. It needs two kinds of evidence: the burst has stalled, and
// the model says that the stall will last.
func (j *jamDetector) shouldGiveUp(e *Engine, stretch tally.Tally) bool {
	j.stalled += int64(stretch.Attempts)
	if stretch.Successes > 0 {
		j.reset()
	}
	if e.busy == 0 || j.stalled < j.lastCheck+attemptsBetweenChecks*e.busy {
		return false
	}
	j.lastCheck = j.stalled
	return j.stallWillLast(e)
}

// stallWillLast estimates the chance of a success from the packets in the last phase alone. Other packets can only add
// to the collisions, and none leaves that phase without a success.
func (j *jamDetector) stallWillLast(e *Engine) bool {
	var inLastPhase int64
	for failures := range e.busyNodes {
		inLastPhase += int64(variate.OneIf(failures >= max(1, e.spec.Backoff.Cutoff)))
	}
	cycle := e.rule.MeanCycle()
	remaining := e.Backlog + e.Burst.YetToArrive
	if inLastPhase < min(2, remaining) {
		return false
	}
	nothingIsRandom := cycle == 1+e.spec.Backoff.Wait && e.spec.Receiver.IsPlain()
	if nothingIsRandom && inLastPhase == remaining && inLastPhase > 1 {
		return true // The packets repeat their collisions exactly.
	}

	// Until it leaves, each packet sends once in a cycle, in any of the slots that the jam is spread over.
	meets := 1 / e.spec.JamSpread(cycle) / e.spec.Channels()
	successProb := e.spec.Receiver.LoneSuccessProb() * receiver.SurvivalProbability(
		e.spec.Receiver,
		max(0, inLastPhase-1),
		meets,
	)
	if hasBudget := e.spec.Horizon != input.MaxSlots; !hasBudget {
		return successProb < 1.0/maxAttemptsPerSuccess || j.stalled >= maxStalledAttempts
	}
	slotsLeft := e.spec.Horizon - e.Clock
	expectedSuccesses := float64(slotsLeft) * float64(remaining) / cycle * successProb
	return slotsLeft > 0 && expectedSuccesses < negligibleProbability
}

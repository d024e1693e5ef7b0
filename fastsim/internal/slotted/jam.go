package slotted

import (
	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// With no retry limit, the packets in the last phase back off no further. If they are many,
// they go on colliding for longer than anyone could simulate.
const (
	// With no budget, traffic that should end is given up if a success would take more
	// attempts than mostPerSuccess, or has in fact taken mostStalled.
	mostPerSuccess = 1 << 24
	mostStalled    = 1 << 28
	// With a budget, it is given up only if one more success within it is less likely than this.
	hopeless = 1e-6
)

// jamWatch decides when to give up on traffic that should end.
type jamWatch struct {
	stalled  int64 // attempts since one of the stretches last saw a packet leave
	nextLook int64 // how long a stall must be to pay for a pass over the packets
}

// newJamWatch returns nil if no jam could last, or the run must be counted to its end.
func newJamWatch(spec record.Spec) *jamWatch {
	if spec.MaxAttempts > 0 || spec.Backoff.Cutoff > record.MaxPhase || spec.Whole {
		return nil
	}
	return new(jamWatch)
}

// giveUp is asked after each stretch. It wants both a stall and the arithmetic that says
// that the stall will last.
func (j *jamWatch) giveUp(e *Engine, stretch tally.Tally) bool {
	if j.stalled += int64(stretch.Attempts); stretch.Successes > 0 {
		j.stalled, j.nextLook = 0, 0
	}
	if j.stalled < j.nextLook+4*e.busy || e.busy == 0 {
		return false
	}
	j.nextLook = j.stalled
	var deep int64
	for failures := range e.busyNodes {
		deep += int64(variate.OneIf(failures >= max(1, e.spec.Backoff.Cutoff)))
	}
	cycle, left := e.rule.Cycle(), e.Backlog+e.Finite.Awaited
	if deep < min(2, left) {
		return false
	}
	if cycle == float64(1+e.spec.Backoff.Wait) && e.spec.Receiver.IsPlain() && deep == left && deep > 1 {
		return true // they repeat their collisions exactly
	}
	// Until it leaves, each packet sends once in a cycle, in any of the slots that the jam is spread over.
	alone := e.spec.Receiver.Heard() * receiver.Clear(e.spec.Receiver, max(0, deep-1), 1/e.spec.Spread(cycle)/e.spec.Channels())
	if e.spec.Horizon == input.MaxSlots {
		return alone < 1.0/mostPerSuccess || j.stalled >= mostStalled
	}
	return float64(e.spec.Horizon-e.Clock)*float64(left)/cycle*alone < hopeless && e.Clock < e.spec.Horizon
}

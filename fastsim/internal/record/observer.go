package record

import (
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// Observer keeps the records that need every slot or the identity of each node: the tallies by phase, the slots above
// a threshold, streaks and fairness. A run that has an Observer takes none of the engines' fast paths.
type Observer struct {
	SlotsAbove int64 // the slots whose expected attempts exceeded the threshold
	Streaks    tally.Streaks

	asked      model.Observe
	cutoff     int
	phases     []tally.PhaseTally
	successes  []int64 // by node; nil unless fairness is asked for
	streak     int64   // the successes in a row of lastWinner
	lastWinner uint32
}

// lastPhaseOfProtocol pools the tallies of the packets that have failed so often or more, as a protocol has no cutoff.
const lastPhaseOfProtocol = 63

// NewObserver returns an empty observer, or nil if the run needs none.
func NewObserver(spec Spec) *Observer {
	asked := spec.Observe
	if !asked.Phases && !model.TellsNodesApart(asked) && asked.Threshold == 0 {
		return nil
	}
	o := &Observer{asked: asked, cutoff: spec.Backoff.Cutoff}
	if spec.HasProtocol() {
		o.cutoff = lastPhaseOfProtocol
	}
	if asked.Fairness {
		o.successes = make([]int64, spec.Nodes)
	}
	return o
}

func (o *Observer) reset() {
	clear(o.phases)
	clear(o.successes)
	o.SlotsAbove = 0
	o.Streaks = tally.Streaks{}
	o.streak = 0
}

// Phase returns the tally of a phase. Under a retry limit an engine counts failures past the cutoff, and those belong
// to the cutoff's phase.
func (o *Observer) Phase(phase int) *tally.PhaseTally {
	phase = min(phase, o.cutoff)
	for len(o.phases) <= phase {
		o.phases = append(o.phases, tally.PhaseTally{})
	}
	return &o.phases[phase]
}

// Attempted records a number of attempts by packets in a phase.
func (o *Observer) Attempted(phase int, count int64) {
	if o.asked.Phases {
		o.Phase(phase).Attempts += float64(count)
	}
}

// Heard records that an attempt from a phase was heard. That is all there is to record of a packet's second success.
func (o *Observer) Heard(phase int) {
	if o.asked.Phases {
		o.Phase(phase).Successes++
	}
}

// Succeeded records a success by the node winner, whose packet was in a phase.
func (o *Observer) Succeeded(winner uint32, phase int) {
	o.Heard(phase)
	if o.successes != nil {
		o.successes[winner]++
	}
	if o.asked.Streaks {
		if winner != o.lastWinner || o.streak == 0 {
			o.lastWinner = winner
			o.streak = 0
			o.Streaks.Count++
		}
		o.streak++
		o.Streaks.Longest = max(o.Streaks.Longest, o.streak)
	}
}

// PooledPhases returns the tallies of the phases over all classes, up to the deepest phase that held a packet.
func (l *Log) PooledPhases() (pooled []tally.PhaseTally) {
	for _, class := range l.eachClass() {
		if class.Observer == nil {
			continue
		}
		phases := class.Observer.phases
		for len(phases) > 0 && phases[len(phases)-1] == (tally.PhaseTally{}) {
			phases = phases[:len(phases)-1]
		}
		pooled = tally.AddPhases(pooled, phases)
	}
	return pooled
}

// Fairness returns Jain's index of the nodes' successes x, which is (Σx)²/(n·Σx²). It returns 0 if there were no
// successes, or if they were not counted by node.
func (l *Log) Fairness() float64 {
	var nodes, sum, squares float64
	for _, class := range l.eachClass() {
		if class.Observer == nil {
			return 0
		}
		for _, successes := range class.Observer.successes {
			nodes++
			sum += float64(successes)
			squares += float64(float64(successes) * float64(successes))
		}
	}
	if sum == 0 {
		return 0
	}
	return min(1, sum*sum/(squares*nodes))
}

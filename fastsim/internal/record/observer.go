package record

import (
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// Observer keeps the records that look at every slot or at one node for good. A run
// that has one goes from event to event, whatever its traffic.
type Observer struct {
	SlotsAbove int64
	Streaks    tally.Streaks

	asked      model.Observe
	cutoff     int
	phases     []tally.PhaseTally
	wins       []int64 // by node, for fairness
	streak     int64
	lastWinner uint32
}

// NewObserver returns nil when the run needs none.
func NewObserver(spec Spec) *Observer {
	asked := spec.Observe
	if !asked.Phases && !model.TellsNodesApart(asked) && asked.Threshold == 0 {
		return nil
	}
	o := &Observer{asked: asked, cutoff: spec.Backoff.Cutoff}
	if asked.Fairness {
		o.wins = make([]int64, spec.Nodes)
	}
	return o
}

func (o *Observer) forget() {
	clear(o.phases)
	clear(o.wins)
	o.SlotsAbove, o.Streaks, o.streak = 0, tally.Streaks{}, 0
}

// In returns the tally of a phase. Under a retry limit, an engine counts on past the cutoff.
func (o *Observer) In(phase int) *tally.PhaseTally {
	phase = min(phase, o.cutoff)
	for len(o.phases) <= phase {
		o.phases = append(o.phases, tally.PhaseTally{})
	}
	return &o.phases[phase]
}

// Attempted notes some attempts from a phase.
func (o *Observer) Attempted(phase int, count int64) {
	if o.asked.Phases {
		o.In(phase).Attempts += float64(count)
	}
}

// Succeeded notes that one of them got through.
func (o *Observer) Succeeded(winner uint32, phase int) {
	if o.asked.Phases {
		o.In(phase).Successes++
	}
	if o.wins != nil {
		o.wins[winner]++
	}
	if o.asked.Streaks {
		if winner != o.lastWinner || o.streak == 0 {
			o.lastWinner, o.streak = winner, 0
			o.Streaks.Count++
		}
		o.streak++
		o.Streaks.Longest = max(o.Streaks.Longest, o.streak)
	}
}

// Phases returns their tallies, up to the deepest seen.
func (o *Observer) Phases() []tally.PhaseTally {
	seen := len(o.phases)
	for seen > 0 && o.phases[seen-1].BusySlots == 0 {
		seen--
	}
	return o.phases[:seen]
}

// Fairness returns Jain's index of the nodes' successes, or 0 if there were none.
func (l *Log) Fairness() float64 {
	var nodes, sum, squares float64
	for _, part := range l.parts() {
		if part.Watch == nil {
			return 0
		}
		for _, wins := range part.Watch.wins {
			nodes, sum, squares = nodes+1, sum+float64(wins), squares+float64(float64(wins)*float64(wins))
		}
	}
	if sum == 0 {
		return 0
	}
	return min(1, sum*sum/(squares*nodes))
}

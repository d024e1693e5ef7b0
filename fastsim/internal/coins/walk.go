package coins

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// commonQueues is the length below which equal queues are saved as one group.
const commonQueues = 256

// Save returns the state, deepest phase first, as its positions are.
func (e *Engine) Save() record.Saved {
	var groups []record.Group
	var census [commonQueues]int32
	for position := 0; position < e.busy(); {
		phase, longest := e.phaseAt(position), uint32(0)
		for _, behind := range e.queue[position:e.phases[phase].end] {
			if behind >= commonQueues {
				groups = append(groups, record.Group{Phase: int32(phase), Nodes: 1, Behind: behind})
				continue
			}
			census[behind]++
			longest = max(longest, behind)
		}
		for behind, nodes := range census[:longest+1] {
			if nodes > 0 {
				groups = append(groups, record.Group{Phase: int32(phase), Nodes: nodes, Behind: uint32(behind)})
			}
		}
		clear(census[:longest+1])
		position = e.phases[phase].end
	}
	return record.Saved{Groups: groups}
}

// Restore puts the engine in a saved state, and starts the clock again.
func (e *Engine) Restore(saved record.Saved) {
	groups := saved.Groups
	e.Restart(0)
	if e.vacateAll(); len(groups) == 0 {
		return
	}
	position, phase := 0, int(groups[0].Phase)
	for len(e.phases) < min(phase+headroom, e.table.length) {
		if !e.extendPhases() {
			return
		}
	}
	for _, g := range groups {
		for ; phase > int(g.Phase); phase-- {
			e.phases[phase].end = position
		}
		if g.Behind > 0 {
			for i := range int(g.Nodes) {
				e.queue[position+i] = g.Behind
			}
		}
		position += int(g.Nodes)
		e.line += int64(g.Nodes) * e.phases[phase].width
		e.Backlog += int64(g.Nodes) * (1 + int64(g.Behind))
	}
	for ; phase >= 0; phase-- {
		e.phases[phase].end = position
	}
}

// SimulateWithin is Simulate, until the packets added leave a range. No slot that skip
// passes over changes the backlog.
func (e *Engine) SimulateWithin(low, high, slots int64) tally.Tally {
	e.openStretch(slots)
	for s := &e.Stretch; !s.Over() && low < s.Added() && s.Added() < high; {
		if e.certain() == 0 {
			e.skip()
		}
		if s.Slots < s.Limit {
			e.slot()
		}
	}
	return e.closeStretch()
}

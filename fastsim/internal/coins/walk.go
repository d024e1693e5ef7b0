package coins

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// groupedBelow is the number of packets behind the head below which equal nodes are saved as one group.
const groupedBelow = 256

// Save returns the state. Its groups have the deepest phase first, as the positions do.
func (e *Engine) Save() record.Saved { return record.Saved{Groups: slices.Collect(e.eachGroup)} }

// eachGroup yields the busy nodes in groups that are alike, with the deepest phase first.
func (n *nodes) eachGroup(yield func(record.Group) bool) {
	var counts [groupedBelow]int32 // of one phase's nodes, by the packets behind their head
	for position := 0; position < n.busyNodes(); {
		phase := n.phaseAt(position)
		longest := uint32(0)
		for _, behind := range n.queues[position:n.phases[phase].end] {
			if behind < groupedBelow {
				counts[behind]++
				longest = max(longest, behind)
			} else if !yield(record.Group{Phase: int32(phase), Nodes: 1, Behind: behind}) {
				return
			}
		}
		for behind, nodes := range counts[:longest+1] {
			if nodes > 0 && !yield(record.Group{Phase: int32(phase), Nodes: nodes, Behind: uint32(behind)}) {
				return
			}
		}
		clear(counts[:longest+1])
		position = n.phases[phase].end
	}
}

// Restore puts the engine in a saved state, at slot 0. It sets Err if the state's phases do not fit in memory.
func (e *Engine) Restore(saved record.Saved) {
	e.Restart(0)
	e.makeAllIdle()
	if len(saved.Groups) == 0 {
		return
	}
	phase := int(saved.Groups[0].Phase)
	for len(e.phases) < min(phase+phaseHeadroom, e.table.length) {
		if !e.extendPhases() {
			return
		}
	}
	position := 0
	for _, group := range saved.Groups {
		for ; phase > int(group.Phase); phase-- {
			e.phases[phase].end = position
		}
		if group.Behind > 0 {
			for i := range int(group.Nodes) {
				e.queues[position+i] = group.Behind
			}
		}
		position += int(group.Nodes)
		e.cells += int64(group.Nodes) * e.phases[phase].width
		e.Backlog += int64(group.Nodes) * (1 + int64(group.Behind))
	}
	for ; phase >= 0; phase-- {
		e.phases[phase].end = position
	}
}

// SimulateWithin is Simulate, but stops after a slot that leaves the stretch's added packets outside (low, high). It
// may skip quiet slots, as none of them changes the backlog.
func (e *Engine) SimulateWithin(low, high, slots int64) tally.Tally {
	e.openStretch(slots)
	stretch := &e.Stretch
	for !stretch.Done() && low < stretch.Added() && stretch.Added() < high {
		if e.certainSenders() == 0 {
			e.skipQuietSlots()
		}
		if stretch.Slots < stretch.Limit {
			e.simulateSlot()
		}
	}
	return e.closeStretch()
}

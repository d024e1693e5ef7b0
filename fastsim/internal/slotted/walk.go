package slotted

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/traffic"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// NewWalker returns an engine for Bernoulli traffic whose state can be saved and restored. It times no packet, and has
// no observer and no control variates.
func NewWalker(spec record.Spec) *Engine {
	e := newWithoutSource(spec)
	e.queues = traffic.NewQueues(spec, &e.Log)
	e.queues.Clear() // Until then, the queues take every station for idle.
	e.source = e.queues
	e.tracker = &tracker{engine: e, backoffStarts: make([]int64, 1+spec.Nodes)}
	return e
}

// Rekey switches to one of a seed's random streams. The state stays as it is.
func (e *Engine) Rekey(seed uint64, stream int) {
	e.receiver.Rekey(seed, stream)
	e.rekeyNodes(seed, stream)
}

// rekeyNodes is the part of Rekey that each class of a MultiClass does for itself.
func (e *Engine) rekeyNodes(seed uint64, stream int) {
	e.rule.Rekey(seed, stream)
	e.queues.Rekey(seed, stream)
	e.nextArrival = e.queues.NextArrival()
}

// SimulateWithin is Simulate, but stops after a slot that leaves the stretch's added packets outside (low, high).
func (e *Engine) SimulateWithin(low, high, slots int64) tally.Tally {
	e.Open(slots)
	stretch := &e.Stretch
	for !stretch.Done() && low < stretch.Added() && stretch.Added() < high {
		e.step()
	}
	return e.closeStretch()
}

// groupedBelow is the phase, and the number of packets behind the head, below which equal nodes are saved as one group.
const groupedBelow = 16

// Save returns the state. It keeps how much of each wait has passed, but not when the wait will end.
func (e *Engine) Save() record.Saved {
	var groups []record.Group
	var counts [groupedBelow][groupedBelow]int32 // by phase, and by the packets behind the head
	e.eachHead(func(head wheel.Packet) {
		phase := head.Failures()
		behind := e.queues.QueueLength(head) - 1
		elapsed := e.Clock - e.tracker.backoffStarts[head.Owner()]
		if e.spec.Backoff.Window == 0 {
			elapsed = min(0, elapsed) // A geometric wait has no memory.
		}
		if elapsed == 0 && phase < groupedBelow && behind < groupedBelow {
			counts[phase][behind]++
		} else {
			groups = append(groups, record.Group{Phase: int32(phase), Nodes: 1, Behind: behind, Elapsed: elapsed})
		}
	})
	for phase := range counts {
		for behind, nodes := range &counts[phase] {
			if nodes > 0 {
				groups = append(groups, record.Group{Phase: int32(phase), Nodes: nodes, Behind: uint32(behind)})
			}
		}
	}
	return record.Saved{Groups: groups}
}

// Restore puts the engine in a saved state, at slot 0. It draws the rest of each wait afresh.
func (e *Engine) Restore(saved record.Saved) {
	e.calendar.Reset()
	e.restoreNodes(saved.Groups)
}

// restoreNodes is the part of Restore that each class of a MultiClass does for itself.
func (e *Engine) restoreNodes(groups []record.Group) {
	e.Restart(0)
	e.queues.Clear()
	e.busy = 0
	e.nextArrival = e.queues.NextArrival()
	for _, group := range groups {
		silentSlots := max(0, -group.Elapsed)
		for range group.Nodes {
			head := e.queues.Preload(group.Behind+1, uint32(group.Phase))
			e.tracker.backoffStarts[head.Owner()] = -group.Elapsed
			wait := e.rule.RemainingWait(head.Failures(), max(0, group.Elapsed))
			e.calendar.Schedule(head|e.tag, silentSlots+wait)
		}
		e.busy += int64(group.Nodes)
		e.Backlog += int64(group.Nodes) * (1 + int64(group.Behind))
	}
}

package slotted

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/traffic"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// NewWalker returns an engine for random traffic whose state can be saved. It keeps no
// record of any node or packet.
func NewWalker(spec record.Spec) *Engine {
	e := newEngine(spec)
	e.queues, e.follow = traffic.NewQueues(spec, &e.Log), &follower{e: e, begun: make([]int64, 1+spec.Nodes)}
	e.source = e.queues
	return e
}

// Rekey starts other random streams. The state stays as it is.
func (e *Engine) Rekey(seed uint64, stream int) {
	e.receiver.Rekey(seed, stream)
	e.rekeyNodes(seed, stream)
}

func (e *Engine) rekeyNodes(seed uint64, stream int) {
	e.rule.Rekey(seed, stream)
	e.queues.Rekey(seed, stream)
	e.nextArrival = e.queues.Next()
}

// SimulateWithin is Simulate, until the packets added leave a range.
func (e *Engine) SimulateWithin(low, high, slots int64) tally.Tally {
	e.Open(slots)
	for s := &e.Stretch; !s.Over() && low < s.Added() && s.Added() < high; {
		e.step()
	}
	return e.close()
}

// common is the phase and the queue length below which equal nodes are saved as one group.
const common = 16

// Save returns the state.
func (e *Engine) Save() record.Saved {
	var groups []record.Group
	var census [common][common]int32
	e.eachHead(func(head wheel.Packet) {
		passed, behind := e.Clock-e.follow.begun[head.Owner()], e.queues.Held(head)-1
		if e.spec.Backoff.Window == 0 {
			passed = min(0, passed) // a geometric wait has no memory
		}
		if passed == 0 && head.Failures() < common && behind < common {
			census[head.Failures()][behind]++
		} else {
			groups = append(groups, record.Group{Phase: int32(head.Failures()), Nodes: 1, Behind: behind, Passed: passed})
		}
	})
	for phase := range census {
		for behind, nodes := range &census[phase] {
			if nodes > 0 {
				groups = append(groups, record.Group{Phase: int32(phase), Nodes: nodes, Behind: uint32(behind)})
			}
		}
	}
	return record.Saved{Groups: groups}
}

// Restore puts the engine in a saved state, and starts the clock again.
func (e *Engine) Restore(saved record.Saved) {
	e.due.Reset()
	e.restoreNodes(saved.Groups)
}

func (e *Engine) restoreNodes(groups []record.Group) {
	e.Restart(0)
	e.queues.Vacate()
	e.busy, e.nextArrival = 0, e.queues.Next()
	for _, g := range groups {
		for range g.Nodes {
			head := e.queues.Seat(g.Behind+1, uint32(g.Phase))
			e.follow.begun[head.Owner()] = -g.Passed
			e.due.Book(head|e.mark, max(0, -g.Passed)+e.rule.Rest(head.Failures(), max(0, g.Passed)))
		}
		e.busy, e.Backlog = e.busy+int64(g.Nodes), e.Backlog+int64(g.Nodes)*(1+int64(g.Behind))
	}
}

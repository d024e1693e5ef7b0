package continuous

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// A saved state keeps what is left of each window's wait. A coin's wait has no memory, so it is drawn again on
// restoring, which lets the copies of one state diverge sooner.

// NewWalker returns an empty network with Poisson or saturated traffic, whose state can be saved and restored. It times
// no packet.
func NewWalker(spec record.Spec) *Engine {
	e := newEngine(spec)
	e.isWalker = true
	e.Rekey(0, 0)
	e.Restore(record.Saved{})
	return e
}

// Rekey switches to one of a seed's random streams, and draws the next arrivals again. The state stays as it is.
func (e *Engine) Rekey(seed uint64, stream int) {
	e.receiver.Rekey(seed, stream)
	e.arrivals.clear()
	for i, c := range e.classes {
		c.rekey(variate.ClassSeed(seed, i), stream)
		e.schedulePoissonArrival(c)
	}
}

// rememberIdleWaiting takes the would-be head of an idle node that is still silent or counting down. A walker lists
// such nodes, so that it can save its state without a pass over all nodes.
func (e *Engine) rememberIdleWaiting(head wheel.Packet) {
	if !e.isWalker {
		return
	}
	if len(e.idleWaiting) == cap(e.idleWaiting) {
		slices.Sort(e.idleWaiting)
		e.idleWaiting = slices.Grow(slices.Compact(e.idleWaiting), len(e.idleWaiting)/2+1)
	}
	e.idleWaiting = append(e.idleWaiting, head)
}

// saveIdleWaiting saves each idle node whose silence or wait is not over, and drops the others that are idle from the
// list. timeLeft gives the ReadyIn of the node with an index.
func (e *Engine) saveIdleWaiting(saved *record.Saved, timeLeft func(index uint32) int64) {
	slices.Sort(e.idleWaiting)
	kept := e.idleWaiting[:0]
	for _, head := range slices.Compact(e.idleWaiting) {
		node := &e.nodes[head.Owner()]
		if node.packets == 0 {
			left := timeLeft(head.Owner())
			if left <= 0 {
				*node = nodeState{} // Restore clears only the nodes that are busy or listed.
				continue
			}
			e.saveNode(saved, head, record.Node{ReadyIn: left})
		}
		kept = append(kept, head)
	}
	e.idleWaiting = kept
}

// saveNode adds the node of a head to a saved state. The caller fills in the fields that depend on the access.
func (e *Engine) saveNode(saved *record.Saved, head wheel.Packet, node record.Node) {
	node.Class = uint8(head.Class())
	node.Failures = failuresOf(head)
	node.Packets = e.nodes[head.Owner()].packets
	saved.Nodes = append(saved.Nodes, node)
}

// Save returns the state.
func (e *Engine) Save() (saved record.Saved) {
	e.access.save(&saved)
	return saved
}

// Restore puts the engine in a saved state, at time 0. The nodes of a saturated class are busy even in the empty state.
func (e *Engine) Restore(saved record.Saved) {
	e.clearUsedNodes()
	e.restart()
	e.access.restoreStep(saved)
	var restored [model.MaxClasses]uint32 // the number of nodes of each class
	for _, node := range saved.Nodes {
		c := e.classes[node.Class]
		head := c.packet(c.firstNode+restored[node.Class], node.Failures)
		restored[node.Class]++
		if node.Packets > 0 {
			e.preload(c, head.Owner(), node.Packets)
		} else {
			e.rememberIdleWaiting(head)
		}
		e.access.restoreNode(c, head, node)
	}
	for i, c := range e.classes {
		for node := restored[i]; c.saturated && int(node) < c.spec.Nodes; node++ {
			e.preload(c, c.firstNode+node, 1)
			e.access.scheduleFirstAttempt(c, c.packet(c.firstNode+node, 0), nil, 0)
		}
		e.schedulePoissonArrival(c)
	}
}

// clearUsedNodes empties the nodes that are busy or waiting, without a pass over the others.
func (e *Engine) clearUsedNodes() {
	clearNode := func(head wheel.Packet) { e.nodes[head.Owner()] = nodeState{} }
	e.access.eachHead(clearNode)
	for _, head := range e.idleWaiting {
		clearNode(head)
	}
	e.idleWaiting = e.idleWaiting[:0]
}

func (u *unslotted) save(saved *record.Saved) {
	silenceLeft := func(index uint32) int64 { return max(0, u.silenceEnd(index)-u.now) }
	u.saveIdleWaiting(saved, silenceLeft)
	u.starts.each(u.now, func(head wheel.Packet, slots float64) {
		u.saveNode(saved, head, record.Node{ReadyIn: silenceLeft(head.Owner()), DueIn: slots})
	})
	for _, sending := range u.attempts[u.first:] {
		signal := u.medium.Save(sending.Signal)
		u.saveNode(saved, sending.Head, record.Node{Sending: true, ReadyIn: sending.End - u.now, Signal: signal})
	}
}

func (*unslotted) restoreStep(record.Saved) {}

func (u *unslotted) restoreNode(c *class, head wheel.Packet, saved record.Node) {
	if saved.Sending {
		u.insertAttempt(head, saved.ReadyIn).Signal = saved.Signal
		u.medium.Restore(saved.Signal)
		return
	}
	u.nodes[head.Owner()].ready = saved.ReadyIn
	if saved.Packets == 0 {
		return
	}
	if c.spec.Backoff.Window == 0 {
		u.backOff(c, head, saved.ReadyIn, false)
	} else {
		u.starts.scheduleAfter(head, 0, saved.DueIn)
	}
}

func (s *sensing) save(saved *record.Saved) {
	saved.StepLeft = s.stepEnd - s.now
	saved.Failed = s.failed
	idleSlotsLeft := func(index uint32) int64 { return s.nodes[index].ready - s.idleSlots }
	s.saveIdleWaiting(saved, idleSlotsLeft)
	s.windows.Each(func(head wheel.Packet) {
		s.saveNode(saved, head, record.Node{ReadyIn: idleSlotsLeft(head.Owner())})
	})
	s.coins.each(func(_ int64, head wheel.Packet) {
		silentSteps := max(0, s.nodes[head.Owner()].ready-s.steps)
		s.saveNode(saved, head, record.Node{ReadyIn: silentSteps})
	})
	for _, head := range s.senders {
		s.saveNode(saved, head, record.Node{Sending: true})
	}
}

func (s *sensing) restoreStep(saved record.Saved) {
	s.stepEnd = saved.StepLeft
	s.failed = saved.Failed
}

func (s *sensing) restoreNode(c *class, head wheel.Packet, saved record.Node) {
	switch {
	case saved.Sending:
		s.senders = append(s.senders, head)
	case saved.Packets == 0:
		s.nodes[head.Owner()].ready = saved.ReadyIn
	case c.spec.Backoff.Window == 0:
		s.backOff(c, head, saved.ReadyIn, true)
	default:
		s.scheduleAfterWait(c, head, saved.ReadyIn)
	}
}

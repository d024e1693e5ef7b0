package continuous

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// A saved state keeps what is left of each window's wait. A coin's has no memory, so it is drawn
// again, which lets the copies of a state part sooner.

// NewWalker returns an engine for random traffic whose state can be saved. It times no packet.
func NewWalker(spec record.Spec) *Engine {
	e := newEngine(spec)
	e.walks = true
	e.Rekey(0, 0)
	e.Restore(record.Saved{})
	return e
}

// Rekey starts other random streams. The state stays as it is.
func (e *Engine) Rekey(seed uint64, stream int) {
	e.receiver.Rekey(seed, stream)
	e.arrivals.near, e.arrivals.far = e.arrivals.near[:0], e.arrivals.far[:0]
	for i, c := range e.classes {
		c.rekey(variate.ClassSeed(seed, i), stream)
		e.bookAtRandom(c)
	}
}

// noteResting remembers an idle station that is still silent, or counting down.
func (e *Engine) noteResting(head wheel.Packet) {
	if !e.walks {
		return
	} else if len(e.resting) == cap(e.resting) {
		slices.Sort(e.resting)
		e.resting = slices.Grow(slices.Compact(e.resting), len(e.resting)/2+1)
	}
	e.resting = append(e.resting, head)
}

// eachResting visits those once whose ready still matters, and forgets the others.
func (e *Engine) eachResting(left func(index uint32) int64, see func(head wheel.Packet, left int64)) {
	slices.Sort(e.resting)
	e.resting = slices.DeleteFunc(slices.Compact(e.resting), func(head wheel.Packet) bool {
		s := &e.stations[head.Owner()]
		if s.packets == 0 && left(head.Owner()) > 0 {
			see(head, left(head.Owner()))
			return false
		} else if s.packets == 0 {
			*s = station{}
		}
		return s.packets == 0
	})
}

func (e *Engine) nodeOf(head wheel.Packet) record.Node {
	return record.Node{Class: uint8(head.Class()), Failures: failuresOf(head), Packets: e.stations[head.Owner()].packets}
}

// Save returns the state.
func (e *Engine) Save() (saved record.Saved) {
	e.access.save(&saved)
	return saved
}

// Restore puts the engine in a saved state, and starts the clock again. The nodes of a saturated
// class are busy even in the empty state.
func (e *Engine) Restore(saved record.Saved) {
	forget := func(head wheel.Packet) { e.stations[head.Owner()] = station{} }
	e.access.eachHead(forget)
	for _, head := range e.resting {
		forget(head)
	}
	e.resting = e.resting[:0]
	e.restart()
	e.access.restoreStep(saved)
	var seated [model.MaxClasses]uint32
	for _, node := range saved.Nodes {
		c := e.classes[node.Class]
		head := c.head(c.first+seated[node.Class], node.Failures)
		if seated[node.Class]++; node.Packets > 0 {
			e.hold(c, head.Owner(), node.Packets)
		} else {
			e.noteResting(head)
		}
		e.access.restore(c, head, node)
	}
	for i, c := range e.classes {
		for node := seated[i]; !c.timed && int(node) < c.spec.Nodes; node++ {
			e.hold(c, c.first+node, 1)
			e.access.seat(c, c.head(c.first+node, 0), nil, 0)
		}
		e.bookAtRandom(c)
	}
}

func (u *unslotted) save(saved *record.Saved) {
	silence := func(index uint32) int64 { return max(0, u.readyAt(index)-u.now) }
	u.eachResting(silence, func(head wheel.Packet, left int64) {
		node := u.nodeOf(head)
		node.Ready = left
		saved.Nodes = append(saved.Nodes, node)
	})
	u.starts.each(u.now, func(head wheel.Packet, slots float64) {
		node := u.nodeOf(head)
		node.Ready, node.Due = silence(head.Owner()), slots
		saved.Nodes = append(saved.Nodes, node)
	})
	for _, a := range u.onAir[u.first:] {
		node := u.nodeOf(a.head)
		node.Sending, node.Ready, node.Signal = true, a.end-u.now, u.air.Save(a.Signal)
		saved.Nodes = append(saved.Nodes, node)
	}
}

func (*unslotted) restoreStep(record.Saved) {}

func (u *unslotted) restore(c *class, head wheel.Packet, node record.Node) {
	if node.Sending {
		u.add(head, node.Ready).Signal = u.air.Restore(node.Signal)
		return
	}
	switch u.stations[head.Owner()].ready = node.Ready; {
	case node.Packets == 0:
	case c.spec.Backoff.Window == 0:
		u.backOff(c, head, node.Ready, false)
	default:
		u.starts.bookAfter(head, 0, node.Due)
	}
}

func (s *sensing) save(saved *record.Saved) {
	saved.StepLeft, saved.Failed = s.ends-s.now, s.failed
	add := func(head wheel.Packet, ready int64, sending bool) {
		node := s.nodeOf(head)
		node.Ready, node.Sending = ready, sending
		saved.Nodes = append(saved.Nodes, node)
	}
	counting := func(index uint32) int64 { return s.stations[index].ready - s.idleSlots }
	s.eachResting(counting, func(head wheel.Packet, left int64) { add(head, left, false) })
	s.windows.Each(func(head wheel.Packet) { add(head, counting(head.Owner()), false) })
	for _, due := range s.coins {
		add(due.value, max(0, s.stations[due.value.Owner()].ready-s.steps), false)
	}
	for _, head := range s.senders {
		add(head, 0, true)
	}
}

func (s *sensing) restoreStep(saved record.Saved) { s.ends, s.failed = saved.StepLeft, saved.Failed }

func (s *sensing) restore(c *class, head wheel.Packet, node record.Node) {
	switch {
	case node.Sending:
		s.senders = append(s.senders, head)
	case node.Packets == 0:
		s.stations[head.Owner()].ready = node.Ready
	case c.spec.Backoff.Window == 0:
		s.backOff(c, head, node.Ready, true)
	default:
		s.book(c, head, node.Ready)
	}
}

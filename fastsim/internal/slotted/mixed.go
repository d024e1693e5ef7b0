package slotted

import (
	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// Mixed runs a network that has classes. Each class is an Engine with books of its own. They
// share one wheel, on which a packet is marked with its class, and one receiver.
type Mixed struct {
	record.Log // of the whole
	classes    []*Engine
	due        *wheel.Wheel
	receiver   *receiver.Receiver
	spec       record.Spec

	nextArrival int64
	senders     []wheel.Packet
}

// NewMixed returns an engine for a model that has classes.
func NewMixed(spec record.Spec) *Mixed { return newMixed(spec, New) }

// NewMixedWalker is NewWalker for such a model.
func NewMixedWalker(spec record.Spec) *Mixed {
	m := newMixed(spec, NewWalker)
	m.Rekey(0, 0)
	m.Restore(record.Saved{})
	return m
}

func newMixed(spec record.Spec, newClass func(record.Spec) *Engine) *Mixed {
	m := &Mixed{due: new(wheel.Wheel), receiver: receiver.New(spec.Model), spec: spec}
	for i := range spec.Classes {
		own := spec
		own.Model, own.Seed, own.Observe.Controls = spec.Of(i), variate.ClassSeed(spec.Seed, i), false
		c := newClass(own)
		c.join(m.due, i)
		m.classes, m.Classes = append(m.classes, c), append(m.Classes, &c.Log)
	}
	return m
}

// join makes an engine one class of several. It then books every packet, and never moves the wheel.
func (e *Engine) join(due *wheel.Wheel, class int) {
	e.due, e.mark, e.marks, e.atOnce, e.glides = due, wheel.Mark(class), wheel.Marks, false, false
	e.mostCounted, e.exhausted = min(e.mostCounted, wheel.MostMarkedFailures), min(e.exhausted, wheel.MostMarkedFailures)
}

// Begin puts the network in its starting state.
func (m *Mixed) Begin(replication int) {
	m.receiver.Rekey(m.spec.Seed, replication)
	m.due.Reset()
	for _, c := range m.classes {
		c.beginNodes(replication)
	}
	m.restart()
}

func (m *Mixed) restart() {
	m.Restart(0)
	m.nextArrival = wheel.Never
	for _, c := range m.classes {
		m.Backlog, m.nextArrival = m.Backlog+c.Backlog, min(m.nextArrival, c.nextArrival)
	}
}

// SetDown makes every attempt fail, or ends that.
func (m *Mixed) SetDown(down bool) { m.receiver.SetDown(down) }

// BeginMeasuring discards what the warm-up recorded.
func (m *Mixed) BeginMeasuring() {
	for _, c := range m.classes {
		c.BeginMeasuring()
	}
}

// Simulate is an Engine's. Each class's log has its part of the tally.
func (m *Mixed) Simulate(slots int64) tally.Tally {
	for m.open(slots); !m.Stretch.Over(); {
		m.step()
	}
	tally := m.close()
	// One class's jam is the end of all, once nothing else comes or goes.
	for _, c := range m.classes {
		if c.jam != nil && c.jam.giveUp(c, c.Last) && tally.Successes+tally.Losses == 0 && m.Finite.Awaited == 0 {
			m.Finite.Ended, m.Finite.Jammed = true, true
		}
	}
	return tally
}

func (m *Mixed) open(slots int64) {
	m.Open(slots)
	for _, c := range m.classes {
		c.Open(slots)
	}
}

func (m *Mixed) close() tally.Tally {
	for _, c := range m.classes {
		// A burst's class counts its slots only until its own last packet has left.
		if !c.Finite.Ended {
			c.Stretch.Slots = m.Stretch.Slots
		}
		c.close()
	}
	return m.CloseClasses()
}

// step is an Engine's, with each event handed to its class.
func (m *Mixed) step() {
	s := &m.Stretch
	now := m.due.Advance(min(m.Clock+s.Limit, m.nextArrival))
	if s.Slots = now - m.Clock; s.Slots == s.Limit {
		return
	}
	if m.nextArrival == now {
		m.arrive(now)
	}
	if m.senders = m.due.Take(m.senders); len(m.senders) > 0 {
		failed := m.receiver.Decide(m.senders, s)
		s.Attempts += int64(len(m.senders))
		m.settle(m.senders, failed, now)
	}
	s.Slots++
}

func (m *Mixed) arrive(now int64) {
	m.nextArrival = wheel.Never
	for _, c := range m.classes {
		if c.nextArrival == now {
			before := c.Stretch.Arrivals
			c.Stretch.Slots = m.Stretch.Slots
			m.senders, c.nextArrival = c.source.Arrive(m.senders[:0])
			c.wake(m.senders, now)
			m.Stretch.Arrivals += c.Stretch.Arrivals - before
		}
		m.nextArrival = min(m.nextArrival, c.nextArrival)
	}
}

// settle hands some senders, of which the first failed, to their classes: neighbours of one class together.
func (m *Mixed) settle(senders []wheel.Packet, failed int, now int64) {
	for len(senders) > 0 {
		c, count := m.classes[senders[0].Class()], 0
		for ; count < len(senders) && senders[count]&wheel.Marks == c.mark; count++ {
			senders[count] &^= wheel.Marks
		}
		c.Stretch.Slots = m.Stretch.Slots
		if c.settle(senders[:count], min(count, failed), now); c.Finite.Ended {
			c.Stretch.Slots++
			m.endIfDrained()
		}
		senders, failed = senders[count:], max(0, failed-count)
	}
}

func (m *Mixed) endIfDrained() {
	for _, c := range m.classes {
		if !c.Finite.Ended {
			return
		}
	}
	m.Finite.Ended, m.Stretch.Limit = true, 0
}

// CloseWindow returns no controls.
func (*Mixed) CloseWindow(tally.Tally) []tally.Control { return nil }

// TracedQueue returns the queue length of the first node.
func (m *Mixed) TracedQueue() int64 { return m.classes[0].TracedQueue() }

// Recount returns the packets that the state holds, or what is wrong with it.
func (m *Mixed) Recount() (packets int64, err error) {
	for _, c := range m.classes {
		held, err := c.Recount()
		if packets += held; err != nil {
			return packets, err
		}
	}
	return packets, m.Balance(packets)
}

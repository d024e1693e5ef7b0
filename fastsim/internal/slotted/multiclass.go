package slotted

import (
	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// MultiClass simulates a network that has classes. Each class is an [Engine] with its own counters. The classes share
// one calendar, on which each head is tagged with its class, and one receiver.
type MultiClass struct {
	record.Log // of the whole network
	classes    []*Engine
	calendar   *wheel.Wheel
	receiver   *receiver.Receiver
	spec       record.Spec

	nextArrival int64          // the earliest of the classes' next arrivals
	senders     []wheel.Packet // memory for the senders of a slot
}

// NewMultiClass returns an engine for a slotted model that has classes.
func NewMultiClass(spec record.Spec) *MultiClass { return newMultiClass(spec, New) }

func newMultiClass(spec record.Spec, newClass func(record.Spec) *Engine) *MultiClass {
	m := &MultiClass{calendar: new(wheel.Wheel), receiver: receiver.New(spec.Model), spec: spec}
	for i := range spec.Classes {
		classSpec := spec.OfClass(i)
		classSpec.Observe.Controls = false
		class := newClass(classSpec)
		class.shareCalendar(m.calendar, i)
		m.classes = append(m.classes, class)
		m.Classes = append(m.Classes, &class.Log)
	}
	return m
}

// shareCalendar makes the engine one class of several. From then on it puts every head on the calendar, with a tag,
// and never moves the calendar itself.
func (e *Engine) shareCalendar(calendar *wheel.Wheel, class int) {
	e.calendar = calendar
	e.tag = wheel.ClassTag(class)
	e.tagBits = wheel.TagBits
	e.sendsAtOnce = false
	e.fastPath = false
	e.maxFailures = min(e.maxFailures, wheel.MaxTaggedFailures)
	e.dropFailures = min(e.dropFailures, wheel.MaxTaggedFailures)
}

// Begin puts the network in the starting state of a replication.
func (m *MultiClass) Begin(replication int) {
	m.receiver.Rekey(m.spec.Seed, replication)
	m.calendar.Reset()
	for _, class := range m.classes {
		class.beginNodes(replication)
	}
	m.restartFromClasses()
}

// restartFromClasses sets the network's clock to slot 0, and reads its backlog and next arrival from the classes.
func (m *MultiClass) restartFromClasses() {
	m.Restart(0)
	m.nextArrival = wheel.Never
	for _, class := range m.classes {
		m.Backlog += class.Backlog
		m.nextArrival = min(m.nextArrival, class.nextArrival)
	}
}

// SetDown begins or ends an outage, during which every attempt fails.
func (m *MultiClass) SetDown(down bool) { m.receiver.SetDown(down) }

// BeginMeasuring discards what the warm-up recorded.
func (m *MultiClass) BeginMeasuring() {
	for _, class := range m.classes {
		class.BeginMeasuring()
	}
}

// Simulate runs one stretch of at most the given slots, and returns its tally. Each class's log has that class's part.
func (m *MultiClass) Simulate(slots int64) tally.Tally {
	m.openStretch(slots)
	for !m.Stretch.Done() {
		m.step()
	}
	stretch := m.closeStretch()
	// One class's jam ends the whole burst, once no packet of any class comes or goes.
	atStandstill := stretch.Successes+stretch.Losses == 0 && m.Burst.YetToArrive == 0
	for _, class := range m.classes {
		jammed := class.jam != nil && class.jam.shouldGiveUp(class, class.LastTally)
		if jammed && atStandstill {
			m.Burst.Ended = true
			m.Burst.Jammed = true
		}
	}
	return stretch
}

func (m *MultiClass) openStretch(slots int64) {
	m.Open(slots)
	for _, class := range m.classes {
		class.Open(slots)
	}
}

func (m *MultiClass) closeStretch() tally.Tally {
	for _, class := range m.classes {
		// In a burst, a class counts slots only until its own last packet has left.
		if !class.Burst.Ended {
			class.Stretch.Slots = m.Stretch.Slots
		}
		class.closeStretch()
	}
	return m.CloseClasses()
}

// step skips the slots in which nothing happens, and simulates the next slot. It hands each event to its class.
func (m *MultiClass) step() {
	stretch := &m.Stretch
	now := m.calendar.Advance(min(m.Clock+stretch.Limit, m.nextArrival))
	stretch.Slots = now - m.Clock
	if stretch.Slots == stretch.Limit {
		return
	}
	if m.nextArrival == now {
		m.arrive(now)
	}
	m.senders = m.calendar.Take(m.senders)
	if len(m.senders) > 0 {
		failed := m.receiver.Decide(m.senders, stretch)
		stretch.Attempts += int64(len(m.senders))
		m.settle(m.senders, failed, now)
	}
	stretch.Slots++
}

// arrive delivers every class's arrivals of the slot now.
func (m *MultiClass) arrive(now int64) {
	m.nextArrival = wheel.Never
	for _, class := range m.classes {
		if class.nextArrival == now {
			arrivalsBefore := class.Stretch.Arrivals
			class.Stretch.Slots = m.Stretch.Slots
			m.senders, class.nextArrival = class.source.Arrive(m.senders[:0])
			class.wake(m.senders, now)
			m.Stretch.Arrivals += class.Stretch.Arrivals - arrivalsBefore
		}
		m.nextArrival = min(m.nextArrival, class.nextArrival)
	}
}

// settle hands the senders, of which senders[:failed] failed, to their classes without their tags. Neighbours of one
// class go in one call.
func (m *MultiClass) settle(senders []wheel.Packet, failed int, now int64) {
	for len(senders) > 0 {
		class := m.classes[senders[0].Class()]
		count := 0
		for ; count < len(senders) && senders[count]&wheel.TagBits == class.tag; count++ {
			senders[count] &^= wheel.TagBits
		}
		class.Stretch.Slots = m.Stretch.Slots
		class.settle(senders[:count], min(count, failed), now)
		if class.Burst.Ended {
			class.Stretch.Slots++
			m.endBurstIfDrained()
		}
		senders = senders[count:]
		failed = max(0, failed-count)
	}
}

// endBurstIfDrained ends the replication if the last packet of every class has left.
func (m *MultiClass) endBurstIfDrained() {
	for _, class := range m.classes {
		if !class.Burst.Ended {
			return
		}
	}
	m.Burst.Ended = true
	m.Stretch.Limit = 0
}

// CloseWindow ends a window in each class. It returns nil, as a network with classes has no control variates.
func (m *MultiClass) CloseWindow(window tally.Tally) []tally.Control {
	for _, class := range m.classes {
		class.CloseWindow(window)
	}
	return nil
}

// TracedQueue returns the queue length of the first node of the first class.
func (m *MultiClass) TracedQueue() int64 { return m.classes[0].TracedQueue() }

// Recount counts the packets in the engine's state. It returns an error if the state contradicts the running counts.
func (m *MultiClass) Recount() (packets int64, err error) {
	for _, class := range m.classes {
		held, err := class.Recount()
		if err != nil {
			return 0, err
		}
		packets += held
	}
	return packets, m.CheckBacklog(packets)
}

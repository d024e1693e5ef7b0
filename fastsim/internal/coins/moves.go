package coins

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/journal"
	"github.com/alohabench/alohabench/fastsim/internal/record"
)

// eventKind is what can happen to a node.
type eventKind int

const (
	queueingEvent  eventKind = iota // the node gains a packet, which wakes it if it was idle
	collisionEvent                  // its head collides, and goes one phase deeper
	successEvent
	dropEvent
	// freshCollisionEvent is the collision of a packet whose arrival was not reported, so that its node comes from the
	// idle category. It is counted as a collisionEvent.
	freshCollisionEvent

	countedKinds  = freshCollisionEvent
	reportedKinds = freshCollisionEvent + 1
)

// Where an event takes a node depends on the size of its queue: 0, 1 or more packets behind the head, or a full buffer.
// The packets are counted after a queueing, and before any other event.
const (
	fullQueue  = 3
	queueSizes = 4
)

// move is one kind of event, for one phase and one size of queue. Each of its numbers is the node's packets, less the
// event's count of packets behind the head.
type move struct {
	kind          eventKind
	from, to      *category
	before, after float64
	countedIn     *category // the category in which the event found its node
	counted       float64   // the packets with which it found the node
}

// listMoves makes every move and its transition, in the order of the index that record computes.
func (c *census) listMoves(phases int, saturated bool) {
	count := phases * int(reportedKinds) * queueSizes
	c.moves = make([]move, 0, count)
	c.transitions = make([]journal.Transition, 0, count+1)
	for phase := range phases {
		deeper := min(phase+1, phases-1)
		for kind := range reportedKinds {
			for _, behind := range [queueSizes]uint32{0, 1, 2, fullQueue: c.fullBehind} {
				c.moves = append(c.moves, c.newMove(phase, deeper, kind, behind, saturated))
			}
		}
	}
	steepest := 0.5 // the most that one event changes the crowding
	for _, m := range c.moves {
		transition := m.transition()
		c.transitions = append(c.transitions, transition)
		steepest = max(steepest, math.Abs(transition.Gain[byCrowding]))
	}
	c.transitions = append(c.transitions, journal.Transition{Silence: 1})
	c.replayAtOnce = int(maxCrowding / 2 / steepest)
}

// newMove returns the move of one kind of event. A collision takes the node from phase to deeper.
func (c *census) newMove(phase, deeper int, kind eventKind, behind uint32, saturated bool) move {
	withOneFewer := func(phase int) *category {
		if behind == 0 {
			return c.idle()
		}
		return c.categoryOf(phase, behind-1)
	}
	here := c.categoryOf(phase, behind)
	switch {
	case kind == queueingEvent:
		return move{kind: kind, from: withOneFewer(phase), to: here, after: 1, countedIn: withOneFewer(phase)}
	case kind == collisionEvent:
		to := c.categoryOf(deeper, behind)
		return move{kind: kind, from: here, to: to, before: 1, after: 1, countedIn: here, counted: 1}
	case kind == freshCollisionEvent:
		to := c.categoryOf(deeper, 0)
		return move{kind: collisionEvent, from: c.idle(), to: to, after: 1, countedIn: here, counted: 1}
	case saturated: // A new packet replaces the head that leaves.
		return move{kind: kind, from: here, to: c.categoryOf(0, 0), before: 1, after: 1, countedIn: here, counted: 1}
	default:
		return move{kind: kind, from: here, to: withOneFewer(0), before: 1, countedIn: here, counted: 1}
	}
}

// transition returns what the move does to the state of the clock.
func (m *move) transition() journal.Transition {
	from, to := m.from, m.to
	transition := journal.Transition{Silence: to.silence / from.silence, Certain: float64(to.certain - from.certain)}
	for w := range journal.Weights {
		transition.Gain[w] = to.weightPerNode[w] - from.weightPerNode[w] +
			float64(m.after*to.weightPerPacket[w]) - float64(m.before*from.weightPerPacket[w])
		transition.GainByBehind[w] = to.weightPerPacket[w] - from.weightPerPacket[w]
	}
	return transition
}

// settle moves the sums of the move's transition to the categories that the move concerns.
func (m *move) settle(transition *journal.Transition) {
	// amount sums one reading over the events, for their nodes and for those nodes' packets. An event's packets are its
	// count behind the head, plus extra.
	amount := func(reading, weight int, extra float64) record.Amount {
		nodes := transition.Sum[reading][weight]
		return record.Amount{Nodes: nodes, Packets: float64(extra*nodes) + transition.SumByBehind[reading][weight]}
	}
	from, to := m.from, m.to
	from.present = from.present.Plus(amount(journal.Held, unweighted, m.before), -1)
	to.present = to.present.Plus(amount(journal.Held, unweighted, m.after), 1)
	for w := range journal.Weights {
		from.addExposure(
			w,
			amount(journal.Slots, w, m.before),
			amount(journal.Quiet+from.certain, w, m.before),
			leaving,
		)
		to.addExposure(w, amount(journal.Slots, w, m.after), amount(journal.Quiet+to.certain, w, m.after), entering)
		events := &m.countedIn.sums[w].events[m.kind]
		*events = events.Plus(amount(journal.Held, w, m.counted), 1)
	}
	clear(transition.Sum[:])
	clear(transition.SumByBehind[:])
}

// record adds an event in a slot of the stretch, given the node's phase and the packets behind its head.
func (c *census) record(slot int64, kind eventKind, phase int, behind uint32) {
	size := min(behind, fullQueue-1)
	if behind == c.fullBehind {
		size = fullQueue
	}
	c.events[c.pending] = journal.Event{
		From:       slot + 1,
		Transition: uint32(phase*int(reportedKinds)+int(kind))*queueSizes + size,
		Behind:     behind,
	}
	c.pending++
	if c.pending == 0 {
		c.replay(c.events[:])
	}
}

package coins

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/journal"
)

// eventKind is what can happen to a node.
type eventKind int

const (
	queueing  eventKind = iota // it gains a packet, which wakes it if it was idle
	collision                  // that takes it one phase deeper
	success
	drop
	eventKinds
	// freshCollision is that of a packet whose arrival was not noted. It takes its node from idle.
	freshCollision = eventKinds
	moveKinds      = eventKinds + 1
)

// Where an event takes a node depends on whether it has 0, 1 or more packets behind its head,
// or all that it can hold. They are counted after a queueing, and before any other event.
const fullQueue, queueSizes = 3, 4

// move is one kind of event, for one phase and size of queue. Its numbers are packets, less those behind the head.
type move struct {
	kind          eventKind
	from, to      *class
	before, after float64
	found         *class // in which it counts
	held          float64
}

// listMoves makes them in the order that note relies on. The last transition is that of no event.
func (c *classes) listMoves(phases int, saturated bool) {
	c.moves, c.transitions = make([]move, phases*int(moveKinds)*queueSizes), make([]journal.Transition, phases*int(moveKinds)*queueSizes+1)
	steepest := 0.5
	for i := range c.moves {
		phase, kind, behind := i/queueSizes/int(moveKinds), eventKind(i/queueSizes)%moveKinds, uint32(i%queueSizes)
		if behind == fullQueue {
			behind = c.full
		}
		m, t := c.newMove(phase, min(phase+1, phases-1), kind, behind, saturated), &c.transitions[i]
		for w := range journal.Weights {
			t.Gain[w] = m.to.perNode[w] - m.from.perNode[w] + float64(m.after*m.to.perPacket[w]) - float64(m.before*m.from.perPacket[w])
			t.GainByBehind[w] = m.to.perPacket[w] - m.from.perPacket[w]
		}
		t.Silence, t.Certain = m.to.silence/m.from.silence, float64(m.to.certain-m.from.certain)
		c.moves[i], steepest = m, max(steepest, math.Abs(t.Gain[byCrowding]))
	}
	c.transitions[len(c.moves)].Silence, c.atOnce = 1, int(tooCrowded/2/steepest)
}

func (c *classes) newMove(phase, deeper int, kind eventKind, behind uint32, saturated bool) move {
	fewer := func(phase int) *class {
		if behind == 0 {
			return c.idle()
		}
		return c.of(phase, behind-1)
	}
	switch here := c.of(phase, behind); {
	case kind == queueing:
		return move{kind: kind, from: fewer(phase), to: here, after: 1, found: fewer(phase)}
	case kind == collision:
		return move{kind: kind, from: here, to: c.of(deeper, behind), before: 1, after: 1, found: here, held: 1}
	case kind == freshCollision:
		return move{kind: collision, from: c.idle(), to: c.of(deeper, 0), after: 1, found: here, held: 1}
	case saturated:
		return move{kind: kind, from: here, to: c.of(0, 0), before: 1, after: 1, found: here, held: 1}
	default:
		return move{kind: kind, from: here, to: fewer(0), before: 1, found: here, held: 1}
	}
}

// note records an event in a slot of the stretch.
func (c *classes) note(slot int64, kind eventKind, phase int, behind uint32) {
	size := min(behind, fullQueue-1)
	if behind == c.full {
		size = fullQueue
	}
	c.events[c.pending] = journal.Event{From: slot + 1, Transition: uint32(phase*int(moveKinds)+int(kind))*queueSizes + size, Behind: behind}
	if c.pending++; c.pending == 0 {
		c.replay(c.events[:])
	}
}

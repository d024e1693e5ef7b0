package coins

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/journal"
	"github.com/alohabench/alohabench/fastsim/internal/record"
)

// classes follows how many nodes are in each phase, with one packet, more, or a full
// buffer, and sums over the slots what the controls' expectations need.
//
// It is told what happened, and takes nothing else from the engine: its probabilities
// come from the model by arithmetic of its own. So a control whose mean
// is not zero shows that the engine is sampling some other model.
type classes struct {
	all  []class // idle, and then the levels of each phase
	full uint32  // the packets behind the head in a full buffer, unless that holds one

	clock       journal.Clock
	moves       []move
	transitions []journal.Transition // one for each move
	events      [256]journal.Event
	pending     uint8 // events that the clock has yet to run through
	atOnce      int   // how many of them cannot make its silence underflow
}

// The weights of a slot. Each is known before the slot, so a control keeps its mean of zero.
const (
	unweighted = iota
	byCrowding // about −log₂ of the chance that no node sends
	byBacklog
	byDeepBacklog // the packets at nodes that send as seldom as any
)

// The levels of a queue.
const (
	onePacket = iota
	somePackets
	fullBuffer
	levels
)

// class is the nodes in one phase whose queues are at one level.
type class struct {
	now  record.Amount
	sums [journal.Weights]classSums // over the window

	send, accept float64 // the probabilities of sending a packet, and of gaining one
	silence      float64 // the chance that one node does not send; 1 if it is certain to
	certain      int     // 1 if it is

	perNode, perPacket journal.Vector // what it adds to the weights
}

type classSums struct {
	slots     record.Amount // its nodes, summed over the slots
	whenQuiet record.Amount // the same, times the chance that no other node sends
	// Events count in the class in which they found their node.
	events [eventKinds]record.Amount
}

// newClasses returns nil if the network has no controls.
func newClasses(spec record.Spec, phases int) *classes {
	rate, send := spec.Traffic.Load/float64(spec.Nodes), spec.Backoff.First
	if spec.IsSaturated() {
		rate, spec.Buffer = 0, 0
	}
	if rate*send == 1 || phases > record.MostControlledPhases+1 {
		return nil
	}
	c := &classes{all: []class{newClass(send, rate, rate*send)}, full: math.MaxUint32}
	if spec.Buffer > 1 {
		c.full = uint32(spec.Buffer - 1)
	}
	for phase := range phases {
		for level := range levels {
			k := newClass(send, rate, send)
			if level == fullBuffer || spec.Buffer == 1 {
				k.accept = 0
			}
			if k.perPacket[byBacklog] = 1; phase >= min(spec.Backoff.Cutoff, phases-2) {
				k.perPacket[byDeepBacklog] = 1
			}
			c.all = append(c.all, k)
		}
		send = spec.Backoff.Send(phase+1, send)
	}
	c.listMoves(phases, spec.IsSaturated())
	return c
}

// newClass takes too the chance that a node sends, as it is before arrivals.
func newClass(send, accept, sends float64) class {
	if sends == 1 {
		return class{send: send, accept: accept, silence: 1, certain: 1}
	}
	// A chord of the logarithm between powers of two is near enough.
	fraction, exponent := math.Frexp(1 - sends)
	return class{send: send, accept: accept, silence: 1 - sends, perNode: journal.Vector{byCrowding: 2 - float64(2*fraction) - float64(exponent)}}
}

func (c *classes) idle() *class { return &c.all[0] }

// of returns the class of a busy node with some packets behind its head.
func (c *classes) of(phase int, behind uint32) *class {
	if behind == c.full {
		return &c.all[1+levels*phase+fullBuffer]
	}
	return &c.all[1+levels*phase+int(min(behind, 1))]
}

// begin reads the state of the network.
func (c *classes) begin(state *nodes) {
	for i := range c.all {
		c.all[i].now, c.all[i].sums = record.Amount{}, [journal.Weights]classSums{}
	}
	c.idle().now.Nodes = float64(len(state.queue) - state.busy())
	for phase, behind := range state.each {
		c.of(phase, behind).now.Add(1, float64(behind)+1)
	}
	c.clock.Time = 0
	c.resetClock()
}

// resetClock zeroes its sums, and the rounding errors of its running totals with them.
func (c *classes) resetClock() {
	clock := journal.Clock{Weight: journal.Vector{unweighted: 1}, Time: c.clock.Time, Silence: 1}
	clock.Reading[journal.Held] = c.clock.Reading[journal.Held]
	for i := range c.all {
		k := &c.all[i]
		for w := range clock.Weight {
			clock.Weight[w] += float64(k.perNode[w]*k.now.Nodes) + float64(k.perPacket[w]*k.now.Packets)
		}
		clock.Certain += float64(float64(k.certain) * k.now.Nodes)
		for power, square := int64(k.now.Nodes), k.silence; power > 0; power, square = power>>1, square*square {
			if power&1 == 1 {
				clock.Silence *= square
			}
		}
	}
	c.clock = clock
}

// Past tooCrowded, silence is taken as 0. Events are replayed so few at a time that it
// can neither underflow before the next look, nor come to matter again.
const tooCrowded = 500

// replay runs the clock through some events.
func (c *classes) replay(events []journal.Event) {
	for len(events) > 0 {
		if c.clock.Weight[byCrowding] > tooCrowded {
			c.clock.Silence = 0
		} else if c.clock.Silence == 0 {
			c.settle()
		}
		some := min(len(events), c.atOnce)
		journal.Replay(&c.clock, c.transitions, events[:some])
		events = events[some:]
	}
}

// closeStretch brings the sums up to the end of one.
func (c *classes) closeStretch(slots int64) {
	c.events[c.pending] = journal.Event{From: slots, Transition: uint32(len(c.moves))}
	c.replay(c.events[:int(c.pending)+1])
	c.pending, c.clock.Time = 0, 0
	c.settle()
}

// settle hands the transitions' sums to the classes.
func (c *classes) settle() {
	for i, m := range c.moves {
		t := &c.transitions[i]
		if t.Sum[journal.Held][unweighted] == 0 {
			continue
		}
		amount := func(reading, weight int, packets float64) record.Amount {
			nodes := t.Sum[reading][weight]
			return record.Amount{Nodes: nodes, Packets: float64(packets*nodes) + t.SumByBehind[reading][weight]}
		}
		m.from.now = m.from.now.Plus(amount(journal.Held, unweighted, m.before), -1)
		m.to.now = m.to.now.Plus(amount(journal.Held, unweighted, m.after), 1)
		for w := range journal.Weights {
			m.from.expose(w, amount(journal.Slots, w, m.before), amount(journal.Quiet+m.from.certain, w, m.before), 1)
			m.to.expose(w, amount(journal.Slots, w, m.after), amount(journal.Quiet+m.to.certain, w, m.after), -1)
			seen := &m.found.sums[w].events[m.kind]
			*seen = seen.Plus(amount(journal.Held, w, m.held), 1)
		}
		clear(t.Sum[:])
		clear(t.SumByBehind[:])
	}
	for i := range c.all {
		k := &c.all[i]
		for w := 0; w < journal.Weights && k.now.Nodes > 0; w++ {
			k.expose(w, record.Amount{}.Plus(k.now, c.clock.Reading[journal.Slots][w]), record.Amount{}.Plus(k.now, c.clock.Reading[journal.Quiet+k.certain][w]), 1)
		}
	}
	c.resetClock()
}

// expose adds the readings of the clock as nodes left the class, or takes off those as they entered it.
func (k *class) expose(weight int, slots, quiet record.Amount, sign float64) {
	sums := &k.sums[weight]
	sums.slots, sums.whenQuiet = sums.slots.Plus(slots, sign), sums.whenQuiet.Plus(quiet, sign/k.silence)
}

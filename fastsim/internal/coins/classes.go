package coins

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
)

// classes follows how many nodes are in each phase, with one packet, more, or a full
// buffer, and sums over the slots what the controls' expectations need.
//
// It is told what happened, and takes nothing else from the engine: its probabilities
// come from the model by arithmetic of its own. So a control whose mean
// is not zero shows that the engine is sampling some other model.
//
// No slot costs a pass over the classes. Clocks run for all of them, and a node that
// leaves a class adds the clocks' readings to its sums, as one that enters takes them off.
type classes struct {
	all       []class // idle, and then the levels of each phase
	full      uint32  // the packets behind the head in a full buffer, unless that holds one
	saturated bool

	time    int64   // slots of the stretch that the clocks have run for
	silence float64 // the chance that no node sends, leaving out those that are certain to
	depth   float64 // about −log₂ silence, which cannot underflow
	certain int     // nodes that are certain to send
	// quiet sums silence over the slots with no such node, with one, and with more.
	quiet [3]float64
}

// The levels of a queue.
const (
	onePacket = iota
	somePackets
	fullBuffer
	levels
)

// class is the nodes in one phase whose queues are at one level.
type class struct {
	now       record.Amount
	slots     record.Amount // summed over the slots of the stretch
	whenQuiet record.Amount // the same, weighed by the chance that no other node sends

	silence, perSilence float64 // the chance that one node does not send, and its inverse; 1 if it is certain to
	depth               float64
	certain             int // 1 if its nodes are certain to send

	arrivals, collisions, successes record.Amount // events of the window, by the class in which they found their node

	send, accept float64 // the probabilities of sending a packet, and of gaining one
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
	c := &classes{all: []class{newClass(send, rate, rate*send)}, full: math.MaxUint32, saturated: spec.IsSaturated()}
	if spec.Buffer > 1 {
		c.full = uint32(spec.Buffer - 1)
	}
	for phase := range phases {
		for level := range levels {
			accept := rate
			if level == fullBuffer || spec.Buffer == 1 {
				accept = 0
			}
			c.all = append(c.all, newClass(send, accept, send))
		}
		if phase < spec.Backoff.Cutoff {
			send *= spec.Backoff.Factor
		}
	}
	return c
}

// newClass takes too the chance that a node sends, as it is before arrivals.
func newClass(send, accept, sends float64) class {
	if sends == 1 {
		return class{send: send, accept: accept, silence: 1, perSilence: 1, certain: 1}
	}
	// A chord of the logarithm between powers of two is near enough.
	fraction, exponent := math.Frexp(1 - sends)
	depth := 2 - float64(2*fraction) - float64(exponent)
	return class{send: send, accept: accept, silence: 1 - sends, perSilence: 1 / (1 - sends), depth: depth}
}

func (c *classes) idle() *class { return &c.all[0] }

// of returns the class of a busy node with some packets behind its head.
func (c *classes) of(phase int, behind uint32) *class {
	index := 1 + levels*phase + int(min(behind, 1))
	return &c.all[index-int(variate.Less(int64(c.full)-1, int64(behind)))]
}

// begin reads the state of the network.
func (c *classes) begin(state *nodes) {
	for i := range c.all {
		k := &c.all[i]
		k.now, k.arrivals, k.collisions, k.successes = record.Amount{}, record.Amount{}, record.Amount{}, record.Amount{}
	}
	c.idle().now.Nodes, c.certain = float64(len(state.queue)-state.busy()), 0
	for phase, behind := range state.each {
		k := c.of(phase, behind)
		k.now.Add(1, float64(behind)+1)
		c.certain += k.certain
	}
	c.restart()
}

// restart zeroes the clocks, and the rounding errors of the running products with them.
func (c *classes) restart() {
	for i := range c.all {
		c.all[i].slots, c.all[i].whenQuiet = record.Amount{}, record.Amount{}
	}
	c.time, c.quiet = 0, [3]float64{}
	c.recompute()
}

func (c *classes) recompute() {
	c.silence, c.depth = 1, 0
	for i := range c.all {
		k := &c.all[i]
		c.depth += float64(k.depth * k.now.Nodes)
		for power, square := int64(k.now.Nodes), k.silence; power > 0; power, square = power>>1, square*square {
			if power&1 == 1 {
				c.silence *= square
			}
		}
	}
}

// runTo runs the clocks to the end of a slot of the stretch.
func (c *classes) runTo(slot int64) {
	if c.silence < 0x1p-800 && c.depth < 200 {
		c.recompute() // it may have underflowed, and now matters again
	}
	c.quiet[min(uint(c.certain), 2)] += float64(float64(slot+1-c.time) * c.silence)
	c.time = slot + 1
}

// move takes a node from one class to another, with effect from the next slot.
func (c *classes) move(slot int64, from *class, before float64, to *class, after float64) {
	c.runTo(slot)
	time := float64(c.time)
	from.now.Add(-1, before)
	from.slots.Add(time, before)
	from.whenQuiet.Add(c.quiet[from.certain&1], before)
	to.now.Add(1, after)
	to.slots.Add(-time, after)
	to.whenQuiet.Add(-c.quiet[to.certain&1], after)

	c.silence *= from.perSilence * to.silence
	c.depth += to.depth - from.depth
	c.certain += to.certain - from.certain
}

// woke notes a packet's arrival at an idle node.
func (c *classes) woke(slot int64) { c.move(slot, c.idle(), 0, c.of(0, 0), 1) }

// queued notes an arrival that leaves some packets behind a node's head.
func (c *classes) queued(slot int64, phase int, behind uint32) {
	from, packets := c.of(phase, behind-1), float64(behind)
	from.arrivals.Add(1, packets)
	c.move(slot, from, packets, c.of(phase, behind), packets+1)
}

// collided notes a collision that takes a node one phase deeper. A fresh packet, whose
// arrival was not noted, takes it there from idle.
func (c *classes) collided(slot int64, phase int, behind uint32, fresh bool) {
	from, packets := c.of(phase, behind), float64(behind)+1
	from.collisions.Add(1, packets)
	before := packets
	if fresh {
		from, before = c.idle(), 0
	}
	c.move(slot, from, before, c.of(phase+1, behind), packets)
}

// departed notes that a node's head packet has gone, by a success or by being dropped.
func (c *classes) departed(slot int64, phase int, behind uint32, succeeded bool) {
	from, packets := c.of(phase, behind), float64(behind)+1
	if succeeded {
		from.successes.Add(1, packets)
	}
	switch {
	case c.saturated:
		c.move(slot, from, 1, c.of(0, 0), 1)
	case behind == 0:
		c.move(slot, from, 1, c.idle(), 0)
	default:
		c.move(slot, from, packets, c.of(0, behind-1), packets-1)
	}
}

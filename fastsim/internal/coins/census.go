package coins

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/journal"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
)

// census sorts the nodes into categories, by their phase and by whether they hold one packet, more, or a full buffer.
// It follows how many nodes each category has, and sums over the slots what the expectations of the control variates
// need. Package journal takes those sums at a fixed cost for each event.
//
// The census is told what happened, and takes nothing else from the engine: it works out its probabilities from the
// model by arithmetic of its own. So a control whose mean is not zero shows that the engine samples some other model.
type census struct {
	categories []category // the idle nodes, and then the queue levels of each phase
	// fullBehind is the packets behind the head in a full buffer. No node reaches it unless the buffer holds over one.
	fullBehind uint32

	clock        journal.Clock
	moves        []move
	transitions  []journal.Transition // one for each move, and a last one that changes nothing
	events       [256]journal.Event
	pending      uint8 // the events that the clock has yet to run through; it wraps when the array is full
	replayAtOnce int   // so many events cannot make the clock's Silence underflow
}

// These index the weights of a slot. Each weight is known before the slot, so a weighted control keeps its mean of 0.
const (
	unweighted    = iota
	byCrowding    // about −log₂ of the probability that no node sends
	byBacklog     // the packets in the network
	byDeepBacklog // the packets, each times the phase of its node, since a deeper queue will stay for longer
)

// These are the levels of a busy node's queue.
const (
	onePacket   = iota
	somePackets // more than one, but not a full buffer
	fullBuffer
	queueLevels
)

// idleCategory is the index of the category of idle nodes.
const idleCategory = 0

// category is the idle nodes, or the nodes of one phase whose queues are at one level.
type category struct {
	present record.Amount                 // the nodes and their packets, as of the last call to settle
	sums    [journal.Weights]categorySums // over the window

	send    float64 // the probability that a node's head is sent in a slot
	accept  float64 // the probability that a node gains a packet in a slot
	silence float64 // the probability that a node does not send; 1 if it is certain to send
	certain int     // 1 if a node is certain to send, and otherwise 0

	weightPerNode, weightPerPacket journal.Vector
}

// categorySums holds one category's sums over a window, with one weight.
type categorySums struct {
	exposure      record.Amount // its nodes and packets, summed over the slots
	quietExposure record.Amount // the same, times the probability that no other node sends
	// An event counts in the category in which it found its node.
	events [countedKinds]record.Amount
}

// newCensus returns the census for a table with the given number of phases. It returns nil if the network can have no
// control variates: an idle node is certain to send, or the phases are too many.
func newCensus(spec record.Spec, phases int) *census {
	rate := spec.Traffic.Load / float64(spec.Nodes)
	buffer := spec.Buffer
	if spec.IsSaturated() {
		rate = 0
		buffer = 0
	}
	send := spec.Backoff.First
	if rate*send == 1 || phases > record.MaxControlledPhases+1 {
		return nil
	}
	c := &census{categories: []category{newCategory(send, rate, rate*send)}, fullBehind: math.MaxUint32}
	if buffer > 1 {
		c.fullBehind = uint32(buffer - 1)
	}
	lastPhase := min(spec.Backoff.Cutoff, phases-2)
	for phase := range phases {
		for level := range queueLevels {
			busy := newCategory(send, rate, send)
			if level == fullBuffer || buffer == 1 {
				busy.accept = 0
			}
			busy.weightPerPacket[byBacklog] = 1
			busy.weightPerPacket[byDeepBacklog] = float64(min(phase, lastPhase))
			c.categories = append(c.categories, busy)
		}
		send = spec.Backoff.Send(phase+1, send)
	}
	c.listMoves(phases, spec.IsSaturated())
	return c
}

// newCategory returns an empty category. attempt is the probability that one of its nodes sends, as seen before the
// slot's arrivals. It differs from send only for an idle node, which must first get a packet.
func newCategory(send, accept, attempt float64) category {
	if attempt == 1 {
		return category{send: send, accept: accept, silence: 1, certain: 1}
	}
	// A weight need not be exact, so −log₂ is replaced by its chord between powers of two.
	fraction, exponent := math.Frexp(1 - attempt)
	crowding := 2 - float64(2*fraction) - float64(exponent)
	return category{
		send:          send,
		accept:        accept,
		silence:       1 - attempt,
		weightPerNode: journal.Vector{byCrowding: crowding},
	}
}

func (c *census) idle() *category { return &c.categories[idleCategory] }

// categoryOf returns the category of a busy node, given its phase and the packets behind its head.
func (c *census) categoryOf(phase int, behind uint32) *category {
	if behind == c.fullBehind {
		return &c.categories[1+queueLevels*phase+fullBuffer]
	}
	return &c.categories[1+queueLevels*phase+int(min(behind, somePackets))]
}

// phaseOfCategory returns the phase of the category with an index. An idle node would send in phase 0.
func phaseOfCategory(index int) int { return max(0, index-1) / queueLevels }

// holdsOnePacket reports whether the nodes of the category with an index have exactly one packet.
func holdsOnePacket(index int) bool {
	return index != idleCategory && (index-1)%queueLevels == onePacket
}

// begin counts the nodes of a network, and clears the sums.
func (c *census) begin(state *nodes) {
	for i := range c.categories {
		c.categories[i].present = record.Amount{}
	}
	c.clearSums()
	c.idle().present.Nodes = float64(len(state.queues) - state.busyNodes())
	for phase, behind := range state.eachBusy {
		c.categoryOf(phase, behind).present.AddNode(float64(behind) + 1)
	}
	c.clock.Time = 0
	c.resetClock()
}

func (c *census) clearSums() {
	for i := range c.categories {
		clear(c.categories[i].sums[:])
	}
}

// resetClock zeroes the clock's sums. It works out the clock's state afresh from the categories, which discards the
// rounding errors of the running totals.
func (c *census) resetClock() {
	clock := journal.Clock{Weight: journal.Vector{unweighted: 1}, Time: c.clock.Time, Silence: 1}
	clock.Reading[journal.Held] = c.clock.Reading[journal.Held]
	for i := range c.categories {
		category := &c.categories[i]
		present := category.present
		for w := range clock.Weight {
			clock.Weight[w] += float64(category.weightPerNode[w]*present.Nodes) +
				float64(category.weightPerPacket[w]*present.Packets)
		}
		clock.Certain += float64(float64(category.certain) * present.Nodes)
		clock.Silence = variate.TimesPower(clock.Silence, category.silence, int64(present.Nodes))
	}
	c.clock = clock
}

// Above a crowding of maxCrowding, the probability of silence is taken as 0. Events are replayed so few at a time that
// it can neither underflow before the next check, nor come to matter again.
const maxCrowding = 500

// replay runs the clock through events that are in order of time.
func (c *census) replay(events []journal.Event) {
	for len(events) > 0 {
		if c.clock.Weight[byCrowding] > maxCrowding {
			c.clock.Silence = 0
		} else if c.clock.Silence == 0 {
			c.settle() // The crowd has thinned, and this works out the probability of silence again.
		}
		count := min(len(events), c.replayAtOnce)
		journal.Replay(&c.clock, c.transitions, events[:count])
		events = events[count:]
	}
}

// closeStretch brings the sums up to the end of a stretch of the given slots.
func (c *census) closeStretch(slots int64) {
	noChange := uint32(len(c.moves))
	c.events[c.pending] = journal.Event{From: slots, Transition: noChange}
	c.replay(c.events[:int(c.pending)+1])
	c.pending = 0
	c.clock.Time = 0
	c.settle()
}

// settle moves the sums from the transitions and the clock to the categories. A node's exposure in a category is the
// clock's reading when it left, less the reading when it entered. A node that is still there counts as leaving now.
func (c *census) settle() {
	for i := range c.moves {
		transition := &c.transitions[i]
		if happened := transition.Sum[journal.Held][unweighted] != 0; happened {
			c.moves[i].settle(transition)
		}
	}
	for i := range c.categories {
		category := &c.categories[i]
		if category.present.Nodes <= 0 {
			continue
		}
		for w := range journal.Weights {
			slots := c.clock.Reading[journal.Slots][w]
			quietSlots := c.clock.Reading[journal.Quiet+category.certain][w]
			category.addExposure(w, category.present.Times(slots), category.present.Times(quietSlots), leaving)
		}
	}
	c.resetClock()
}

// These are the signs of the clock's readings in a category's exposure.
const (
	leaving  = 1
	entering = -1
)

// addExposure adds the clock's readings for nodes that are leaving the category, or subtracts them for nodes that are
// entering. The quiet reading includes the node's own silence, which is divided out.
func (c *category) addExposure(weight int, slots, quietSlots record.Amount, sign float64) {
	sums := &c.sums[weight]
	sums.exposure = sums.exposure.Plus(slots, sign)
	sums.quietExposure = sums.quietExposure.Plus(quietSlots, sign/c.silence)
}

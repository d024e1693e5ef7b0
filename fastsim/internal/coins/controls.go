package coins

import (
	"github.com/alohabench/alohabench/fastsim/internal/journal"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// controls turns the sums of a census into control variates, one window at a time. Each control compares the events of
// one kind, in one group of phases, with the number that the model expects given the state before each slot.
type controls struct {
	census *census
	record.ControlTable
	spec       record.Spec
	finalPhase int // the engine reports no collision in this phase; or noPhase

	weightsBefore journal.Vector // the weights when the window began
}

// newControls returns nil if the run does not ask for control variates, or cannot have them. phases is the length of
// the engine's table, whose last entry no packet stays in.
func newControls(spec record.Spec, phases, finalPhase int) *controls {
	if !spec.Observe.Controls {
		return nil
	}
	census := newCensus(spec, phases)
	if census == nil {
		return nil
	}
	return &controls{
		census:       census,
		ControlTable: record.NewControlTable(phases - 2),
		spec:         spec,
		finalPhase:   finalPhase,
	}
}

// begin starts the first window in the given state.
func (c *controls) begin(state *nodes) {
	c.census.begin(state)
	c.Begin(state.eachGroup)
	c.weightsBefore = c.census.clock.Weight
}

// closeWindow adds the window to each control, starts the next window, and returns the controls so far.
func (c *controls) closeWindow(window tally.Tally, state *nodes) []tally.Control {
	c.recordCounts(window)
	c.recordWeighted()
	c.census.clearSums()
	return c.EndWindow(state.eachGroup)
}

// eventSum totals some events. Nodes is their number, and Packets sums the packets at their nodes.
type eventSum struct {
	record.Amount
	singles float64 // the events at a node with exactly one packet
}

// comparison is the events of one kind as they were observed, and as the model expected them.
type comparison struct{ observed, expected eventSum }

// observe adds events that happened. single says whether their nodes had exactly one packet.
func (c *comparison) observe(events record.Amount, single bool) {
	c.observed.Amount = c.observed.Plus(events, 1)
	if single {
		c.observed.singles += events.Nodes
	}
}

// expectAttempts adds the attempts that are expected from some exposure of a category. A node sends after the slot's
// arrival, which may have given it one more packet. An idle node sends only if it did get one.
func (c *comparison) expectAttempts(category *category, exposure record.Amount, idle, single bool) {
	attempts := exposure.Times(category.send)
	afterArrival := float64(attempts.Nodes * category.accept)
	switch {
	case idle:
		attempts.Nodes = afterArrival
		c.expected.singles += afterArrival
	case single:
		c.expected.singles += attempts.Nodes - afterArrival
	}
	attempts.Packets += afterArrival
	c.expected.Amount = c.expected.Plus(attempts, 1)
}

// expectQueueings adds the arrivals that are expected to be accepted during some exposure of a category.
func (c *comparison) expectQueueings(category *category, exposure record.Amount, single bool) {
	c.expected.Amount = c.expected.Plus(exposure, category.accept)
	if single {
		c.expected.singles += float64(category.accept * exposure.Nodes)
	}
}

// comparisons has a comparison for each kind of event, over a window and with one weight.
type comparisons struct{ queueings, collisions, successes comparison }

// addCategory adds the events of the category with an index to a sum. An attempt succeeds if no other node sends, and
// otherwise collides. The queueings of the idle category are the packets that wake a node.
func (c *controls) addCategory(sum *comparisons, index, weight int) {
	category := &c.census.categories[index]
	idle := index == idleCategory
	single := holdsOnePacket(index)
	sums := &category.sums[weight]
	sum.collisions.observe(sums.events[collisionEvent], single)
	sum.collisions.expectAttempts(category, sums.exposure.Plus(sums.quietExposure, -1), idle, single)
	sum.successes.observe(sums.events[successEvent], single)
	sum.successes.expectAttempts(category, sums.quietExposure, idle, single)
	sum.queueings.observe(sums.events[queueingEvent], single)
	sum.queueings.expectQueueings(category, sums.exposure, single)
}

// recordCounts records the controls that count events without a weight.
func (c *controls) recordCounts(window tally.Tally) {
	if !c.spec.IsSaturated() {
		c.Record("arrivals", 0, tally.EventCount, float64(window.Arrivals), c.spec.Traffic.Load*float64(window.Slots))
	}
	if c.spec.CanLose() {
		c.Record("losses", 0, tally.EventCount, float64(window.Losses), c.expectedLosses())
	}
	groups := c.compareByGroup(window)
	for group, events := range groups[:c.Groups] {
		if c.hasQueues() {
			c.recordEvents("queueings", group, events.queueings, true)
		}
		c.recordEvents("successes", group, events.successes, c.hasQueues())
		// Collisions in the final phase are only counted, so the queues at their nodes are not known.
		hasFinalPhase := c.finalPhase != noPhase && group == c.Groups-1
		c.recordEvents("collisions", group, events.collisions, c.hasQueues() && !hasFinalPhase)
	}
}

// compareByGroup returns the window's unweighted events in each group of phases.
func (c *controls) compareByGroup(window tally.Tally) (groups [record.MaxGroups]comparisons) {
	for i := range c.census.categories {
		c.addCategory(&groups[c.GroupOf(phaseOfCategory(i))], i, unweighted)
		if i == idleCategory {
			groups[0].queueings = comparison{} // The control on all arrivals stands for those that wake a node.
		}
	}
	// The engine reports neither the packets that succeed as they arrive, nor the collisions in the final phase. They
	// are what the window's tally has beyond the reported events.
	immediateSuccesses := float64(window.Successes)
	finalCollisions := window.Attempts - float64(window.Successes)
	for _, group := range groups {
		immediateSuccesses -= group.successes.observed.Nodes
		finalCollisions -= group.collisions.observed.Nodes
	}
	groups[0].successes.observe(record.Amount{Nodes: immediateSuccesses, Packets: immediateSuccesses}, true)
	groups[c.Groups-1].collisions.observed.Nodes += finalCollisions
	return groups
}

// expectedLosses returns the window's expected arrivals at full buffers, and collisions at the last attempt allowed.
func (c *controls) expectedLosses() float64 {
	var overflows float64
	var lastAttempts comparisons
	arrivalProb := c.census.idle().accept
	for i := range c.census.categories {
		category := &c.census.categories[i]
		overflows += float64((arrivalProb - category.accept) * category.sums[unweighted].exposure.Nodes)
		if phaseOfCategory(i) == c.spec.MaxAttempts-1 {
			c.addCategory(&lastAttempts, i, unweighted)
		}
	}
	return overflows + lastAttempts.collisions.expected.Nodes
}

// hasQueues reports whether the number of packets at a busy node can vary.
func (c *controls) hasQueues() bool { return !c.spec.IsSaturated() && c.spec.Buffer != 1 }

// recordEvents records one kind of event as one control or, if byQueue is set, as three: the events at nodes with one
// packet, those at nodes with more, and those nodes' packets after the second. The three parts do not overlap, so that
// a part with few events can be told from one with many.
func (c *controls) recordEvents(name string, group int, events comparison, byQueue bool) {
	observed, expected := events.observed, events.expected
	if !byQueue {
		c.Record(name, group, tally.EventCount, observed.Nodes, expected.Nodes)
		return
	}
	c.Record(name+" with one packet", group, tally.EventCount, observed.singles, expected.singles)
	c.Record(
		name+" with more",
		group,
		tally.EventCount,
		observed.Nodes-observed.singles,
		expected.Nodes-expected.singles,
	)
	c.Record(name+", by packets past two", group, tally.QueueSum, observed.packetsPastTwo(), expected.packetsPastTwo())
}

// packetsPastTwo sums, over the events, the packets at the event's node after the first two.
func (s eventSum) packetsPastTwo() float64 { return s.Packets + s.singles - float64(2*s.Nodes) }

package coins

import (
	"github.com/alohabench/alohabench/fastsim/internal/journal"
	"github.com/alohabench/alohabench/fastsim/internal/record"
)

// Counts of events remove the noise that is linear in the state. Weighted by the state, they remove the part that is
// quadratic. One control for each kind of event and each weight would be too many to fit, and gains little over the
// controls of this file: what the events together did to the nodes and packets of each group.

// gainNames names the weighted controls, by their weight.
var gainNames = [journal.Weights]struct{ nodes, packets string }{
	byCrowding:    {nodes: "gain of nodes, by crowding", packets: "gain of packets, by crowding"},
	byBacklog:     {nodes: "gain of nodes, by backlog", packets: "gain of packets, by backlog"},
	byDeepBacklog: {nodes: "gain of nodes, by deep backlog", packets: "gain of packets, by deep backlog"},
}

// productNames names the controls on the products of two weights.
var productNames = [journal.Weights][journal.Weights]string{
	byCrowding: {
		byCrowding:    "crowding squared",
		byBacklog:     "crowding times backlog",
		byDeepBacklog: "crowding times deep backlog",
	},
	byBacklog:     {byBacklog: "backlog squared", byDeepBacklog: "backlog times deep backlog"},
	byDeepBacklog: {byDeepBacklog: "deep backlog squared"},
}

// surplus returns the observed events less the expected ones.
func (c *comparison) surplus() eventSum {
	return eventSum{Amount: c.observed.Plus(c.expected.Amount, -1), singles: c.observed.singles - c.expected.singles}
}

// surpluses returns the surplus of each kind of event in the category with an index, with one weight. Where the engine
// does not report every event, the surplus is inferred or left out.
func (c *controls) surpluses(index, weight int) (queueings float64, successes, collisions eventSum) {
	var events comparisons
	c.addCategory(&events, index, weight)
	queueings = events.queueings.surplus().Nodes
	successes = events.successes.surplus()
	phase := phaseOfCategory(index)
	if phase != c.finalPhase {
		collisions = events.collisions.surplus()
	}
	if phase == 0 && c.spec.Backoff.First == 1 {
		// These packets are certain to be sent, so each collision beyond the expected ones is one success fewer.
		successes = eventSum{Amount: collisions.Times(-1), singles: -collisions.singles}
		if index == idleCategory {
			queueings = 0
		}
	}
	return queueings, successes, collisions
}

// surplusGains returns the nodes and packets that each group gained in the window, less what the group was expected to
// gain, with one weight. The whole network stands in the place of group 0.
func (c *controls) surplusGains(weight int) (gains [record.MaxGroups]record.Amount) {
	var network record.Amount
	for i := range c.census.categories {
		queueings, successes, collisions := c.surpluses(i, weight)
		if i == idleCategory && c.spec.Backoff.First != 1 {
			network.Nodes += queueings
		}
		network = network.Plus(record.Amount{Nodes: -successes.singles, Packets: queueings - successes.Nodes}, 1)

		// A node leaves its phase with all its packets, whether it succeeds or collides.
		phase := phaseOfCategory(i)
		own := &gains[c.GroupOf(phase)]
		*own = own.Plus(record.Amount{Packets: queueings}, 1).Plus(successes.Amount, -1).Plus(collisions.Amount, -1)
		if collisionDrops := phase == c.spec.MaxAttempts-1; collisionDrops {
			network = network.Plus(record.Amount{Nodes: collisions.singles, Packets: collisions.Nodes}, -1)
		} else {
			deeper := &gains[c.GroupOf(phase+1)]
			*deeper = deeper.Plus(collisions.Amount, 1)
		}
	}
	gains[0] = network
	return gains
}

// recordWeighted records the weighted controls, and the window's change in each product of two weights.
func (c *controls) recordWeighted() {
	now, before := c.census.clock.Weight, c.weightsBefore
	for w := unweighted + 1; w < journal.Weights; w++ {
		c.recordGains(w)
		for other := w; other < journal.Weights; other++ {
			c.RecordProduct(productNames[w][other], float64(now[w]*now[other])-float64(before[w]*before[other]))
		}
	}
	c.weightsBefore = now
}

// recordGains records each group's surplus of nodes and of packets, with one weight.
func (c *controls) recordGains(weight int) {
	gains := c.surplusGains(weight)
	for group, gain := range gains[:c.Groups] {
		// Nodes that send at once are never long in phase 0, so the other groups then make up the whole network.
		if group > 0 || c.spec.Backoff.First < 1 {
			c.RecordWeighted(gainNames[weight].nodes, group, gain.Nodes)
		}
		if c.hasQueues() {
			c.RecordWeighted(gainNames[weight].packets, group, gain.Packets)
		}
	}
}

package coins

import (
	"github.com/alohabench/alohabench/fastsim/internal/journal"
	"github.com/alohabench/alohabench/fastsim/internal/record"
)

// Counts of events take out the noise that is linear in the state. Weighed by the state, they take
// out the part that is quadratic. One control for each kind of event and weight would be too many
// to fit, and gains little over these: what the events did to each group's nodes and packets.

var (
	gainNames = [journal.Weights][2]string{
		byCrowding:    {"gain of nodes, by crowding", "gain of packets, by crowding"},
		byBacklog:     {"gain of nodes, by backlog", "gain of packets, by backlog"},
		byDeepBacklog: {"gain of nodes, by deep backlog", "gain of packets, by deep backlog"},
	}
	productNames = []string{"crowding squared", "crowding times backlog", "crowding times deep backlog", "backlog squared", "backlog times deep backlog", "deep backlog squared"}
)

func (p pair) surplus() events {
	return events{p.observed.Plus(p.expected.Amount, -1), p.observed.singles - p.expected.singles}
}

// gains returns what each group gained in the window, less what it was expected to. The whole
// network stands in place of group 0.
func (c *controls) gains(weight int) (gains [record.MostGroups]record.Amount) {
	var network record.Amount
	for i := range c.all {
		var seen classEvents
		c.addTo(&seen, i, weight)
		phase, group := phaseOf(i), &gains[c.groupOf(i)]
		queued, sent, collided := seen.queueings.surplus().Nodes, seen.successes.surplus(), seen.collisions.surplus()
		if phase == c.final {
			collided = events{}
		}
		if phase == 0 && c.spec.Backoff.First == 1 {
			// Not all that succeed at once are reported. Those that do not, collide.
			if sent = (events{record.Amount{}.Plus(collided.Amount, -1), -collided.singles}); i == 0 {
				queued = 0
			}
		} else if i == 0 {
			network.Nodes += queued
		}
		network = network.Plus(record.Amount{Nodes: -sent.singles, Packets: queued - sent.Nodes}, 1)
		*group = group.Plus(record.Amount{Packets: queued}, 1).Plus(sent.Amount, -1).Plus(collided.Amount, -1)
		if phase == c.spec.MaxAttempts-1 {
			network = network.Plus(record.Amount{Nodes: collided.singles, Packets: collided.Nodes}, -1)
		} else {
			gains[c.GroupOf(phase+1)] = gains[c.GroupOf(phase+1)].Plus(collided.Amount, 1)
		}
	}
	gains[0] = network
	return gains
}

func (c *controls) recordWeighted() {
	now, products := c.clock.Weight, productNames
	for w := unweighted + 1; w < journal.Weights; w++ {
		gains := c.gains(w)
		for g, gain := range gains[:c.Groups] {
			// Nodes that send at once are never long in phase 0, so the other groups make up the whole.
			if g > 0 || c.spec.Backoff.First < 1 {
				c.RecordWeighted(gainNames[w][0], g, gain.Nodes)
			}
			if c.hasQueues() {
				c.RecordWeighted(gainNames[w][1], g, gain.Packets)
			}
		}
		for other := w; other < journal.Weights; other, products = other+1, products[1:] {
			c.RecordProduct(products[0], float64(now[w]*now[other])-float64(c.began[w]*c.began[other]))
		}
	}
	c.began = now
}

package coins

import (
	"github.com/alohabench/alohabench/fastsim/internal/journal"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// controls turns what the classes saw into controls, a window at a time.
type controls struct {
	*classes
	record.Sheet
	spec  record.Spec
	final int // the engine reports no collision in this phase, unless it is −1

	began journal.Vector // the weights, when the window did
}

// newControls returns nil if the run has none.
func newControls(spec record.Spec, phases, final int) *controls {
	if !spec.Observe.Controls {
		return nil
	}
	followed := newClasses(spec, phases)
	if followed == nil {
		return nil
	}
	return &controls{classes: followed, Sheet: record.NewSheet(phases - 2), spec: spec, final: final}
}

func (c *controls) begin(state *nodes) {
	c.classes.begin(state)
	c.Begin(state.each)
	c.began = c.clock.Weight
}

// phaseOf returns the phase of a class. An idle node would send in phase 0.
func phaseOf(class int) int { return max(0, class-1) / levels }

func (c *controls) groupOf(class int) int { return c.GroupOf(phaseOf(class)) }

// events counts events, the packets at their nodes, and those at a node with one packet.
type events struct {
	record.Amount
	singles float64
}

// pair is events as they were observed, and as they were expected.
type pair struct{ observed, expected events }

func (p *pair) observe(seen record.Amount, single bool) {
	p.observed.Amount = p.observed.Plus(seen, 1)
	if single {
		p.observed.singles += seen.Nodes
	}
}

// expect adds the sends that come of some exposure of a class. A node sends after
// the slot's arrival, which may have given it one packet more.
func (p *pair) expect(k *class, exposure record.Amount, idle, single bool) {
	sent := record.Amount{}.Plus(exposure, k.send)
	gained := float64(sent.Nodes * k.accept)
	switch {
	case idle:
		sent.Nodes = gained
		p.expected.singles += gained
	case single:
		p.expected.singles += sent.Nodes - gained
	}
	p.expected.Amount = p.expected.Plus(record.Amount{Nodes: sent.Nodes, Packets: sent.Packets + gained}, 1)
}

// classEvents is those of one class in a window, with one weight.
type classEvents struct{ queueings, collisions, successes pair }

// addTo adds a class's events to others. An idle node's queueings are its wakings.
func (c *controls) addTo(sum *classEvents, class, weight int) {
	k, idle, single := &c.all[class], class == 0, class > 0 && (class-1)%levels == onePacket
	sums := &k.sums[weight]
	sum.collisions.observe(sums.events[collision], single)
	sum.collisions.expect(k, sums.slots.Plus(sums.whenQuiet, -1), idle, single)
	sum.successes.observe(sums.events[success], single)
	sum.successes.expect(k, sums.whenQuiet, idle, single)
	sum.queueings.observe(sums.events[queueing], single)
	if sum.queueings.expected.Amount = sum.queueings.expected.Plus(sums.slots, k.accept); single {
		sum.queueings.expected.singles += float64(k.accept * sums.slots.Nodes)
	}
}

// closeWindow adds a window to each control.
func (c *controls) closeWindow(window tally.Tally, state *nodes) []tally.Control {
	c.recordCounts(window)
	c.recordWeighted()
	for i := range c.all {
		clear(c.all[i].sums[:])
	}
	return c.EndWindow(state.each)
}

func (c *controls) recordCounts(window tally.Tally) {
	var (
		groups           [record.MostGroups]classEvents
		losses, dropping = 0.0, classEvents{}
	)
	for i := range c.all {
		if c.addTo(&groups[c.groupOf(i)], i, unweighted); i == 0 {
			groups[0].queueings = pair{} // the arrivals stand for these
		}
		if phaseOf(i) == c.spec.MaxAttempts-1 {
			c.addTo(&dropping, i, unweighted)
		}
		losses += float64((c.idle().accept - c.all[i].accept) * c.all[i].sums[unweighted].slots.Nodes)
	}
	// The engine passes over packets that succeed as they arrive, and collisions that change nothing.
	atOnce, unchanging := float64(window.Successes), window.Attempts-float64(window.Successes)
	for _, group := range groups {
		atOnce, unchanging = atOnce-group.successes.observed.Nodes, unchanging-group.collisions.observed.Nodes
	}
	groups[0].successes.observe(record.Amount{Nodes: atOnce, Packets: atOnce}, true)
	groups[c.Groups-1].collisions.observed.Nodes += unchanging

	if !c.spec.IsSaturated() {
		c.Record("arrivals", 0, tally.EventCount, float64(window.Arrivals), c.spec.Traffic.Load*float64(window.Slots))
	}
	if c.spec.CanLose() {
		c.Record("losses", 0, tally.EventCount, float64(window.Losses), losses+dropping.collisions.expected.Nodes)
	}
	for g, group := range groups[:c.Groups] {
		if c.hasQueues() {
			c.recordEvents("queueings", g, group.queueings, true)
		}
		c.recordEvents("successes", g, group.successes, c.hasQueues())
		c.recordEvents("collisions", g, group.collisions, c.hasQueues() && (c.final < 0 || g < c.Groups-1))
	}
}

func (c *controls) hasQueues() bool { return !c.spec.IsSaturated() && c.spec.Buffer != 1 }

// recordEvents splits events into parts that do not overlap, so that a part with few
// of them can be told from one with many.
func (c *controls) recordEvents(what string, group int, p pair, byQueue bool) {
	seen, due := p.observed, p.expected
	if !byQueue {
		c.Record(what, group, tally.EventCount, seen.Nodes, due.Nodes)
		return
	}
	c.Record(what+" with one packet", group, tally.EventCount, seen.singles, due.singles)
	c.Record(what+" with more", group, tally.EventCount, seen.Nodes-seen.singles, due.Nodes-due.singles)
	c.Record(what+", by packets past two", group, tally.QueueSum, seen.Packets+seen.singles-2*seen.Nodes, due.Packets+due.singles-float64(2*due.Nodes))
}

package coins

import "github.com/alohabench/alohabench/fastsim/internal/record"

// controls turns what the classes saw into controls, a window at a time.
type controls struct {
	*classes
	record.Sheet
	spec  record.Spec
	final int // the engine reports no collision in this phase, unless it is −1

	slots, whenQuiet []record.Amount // by class, over the window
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
	count := len(followed.all)
	return &controls{
		classes: followed, Sheet: record.NewSheet(phases - 2), spec: spec, final: final,
		slots: make([]record.Amount, count), whenQuiet: make([]record.Amount, count),
	}
}

func (c *controls) begin(state *nodes) {
	c.classes.begin(state)
	c.Begin(state.each)
}

// closeStretch settles every class against the clocks.
func (c *controls) closeStretch(slots int64) {
	c.runTo(slots - 1)
	for i := range c.all {
		k := &c.all[i]
		c.slots[i] = c.slots[i].Plus(k.slots.Plus(k.now, float64(slots)), 1)
		c.whenQuiet[i] = c.whenQuiet[i].Plus(k.whenQuiet.Plus(k.now, c.quiet[k.certain]), k.perSilence)
	}
	c.restart()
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

// closeWindow adds a window to each control.
func (c *controls) closeWindow(window record.Tally, state *nodes) []record.Control {
	var (
		arrivals, collisions, successes [record.MostGroups]pair
		unreported                      = window
		losses                          float64
	)
	rate := c.idle().accept
	for i := range c.all {
		k, g, idle, single := &c.all[i], c.groupOf(i), i == 0, i > 0 && (i-1)%levels == onePacket
		contended := c.slots[i].Plus(c.whenQuiet[i], -1)
		collisions[g].observe(k.collisions, single)
		collisions[g].expect(k, contended, idle, single)
		successes[g].observe(k.successes, single)
		successes[g].expect(k, c.whenQuiet[i], idle, single)
		if !idle {
			arrivals[g].observe(k.arrivals, single)
			arrivals[g].expected.Amount = arrivals[g].expected.Plus(c.slots[i], k.accept)
			losses += float64((rate - k.accept) * c.slots[i].Nodes)
		}
		if single {
			arrivals[g].expected.singles += float64(k.accept * c.slots[i].Nodes)
		}
		if phaseOf(i) == c.spec.MaxAttempts-1 {
			var drops pair
			drops.expect(k, contended, idle, single)
			losses += drops.expected.Nodes
		}
		unreported.Successes -= int64(k.successes.Nodes)
		unreported.Attempts -= k.successes.Nodes + k.collisions.Nodes
		k.arrivals, k.collisions, k.successes, c.slots[i], c.whenQuiet[i] = record.Amount{}, record.Amount{}, record.Amount{}, record.Amount{}, record.Amount{}
	}
	// The engine passes over packets that succeed as they arrive, and collisions that change nothing.
	atOnce := record.Amount{Nodes: float64(unreported.Successes), Packets: float64(unreported.Successes)}
	successes[0].observe(atOnce, true)
	collisions[c.Groups-1].observed.Nodes += unreported.Attempts - atOnce.Nodes

	if !c.saturated {
		c.Record("arrivals", 0, record.EventCount, float64(window.Arrivals), c.spec.Traffic.Load*float64(window.Slots))
	}
	if c.spec.CanLose() {
		c.Record("losses", 0, record.EventCount, float64(window.Losses), losses)
	}
	for g := range c.Groups {
		weighed := !c.saturated && c.spec.Buffer != 1
		if weighed {
			c.recordEvents("queueings", g, arrivals[g], true)
		}
		c.recordEvents("successes", g, successes[g], weighed)
		c.recordEvents("collisions", g, collisions[g], weighed && (c.final < 0 || g < c.Groups-1))
	}
	return c.EndWindow(state.each)
}

// recordEvents splits events into parts that do not overlap, so that a part with few
// of them can be told from one with many.
func (c *controls) recordEvents(what string, group int, p pair, byQueue bool) {
	seen, due := p.observed, p.expected
	if !byQueue {
		c.Record(what, group, record.EventCount, seen.Nodes, due.Nodes)
		return
	}
	c.Record(what+" with one packet", group, record.EventCount, seen.singles, due.singles)
	c.Record(what+" with more", group, record.EventCount, seen.Nodes-seen.singles, due.Nodes-due.singles)
	c.Record(what+", by packets past two", group, record.QueueSum, seen.Packets+seen.singles-2*seen.Nodes, due.Packets+due.singles-float64(2*due.Nodes))
}

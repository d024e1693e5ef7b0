package fastsim

// controls turns what the classes saw into Counts.Controls, a window at a time.
type controls struct {
	*classes
	controlSheet
	config Config
	final  int // the engine reports no collision in this phase, unless it is −1

	slots, whenQuiet []amount // by class, over the window
}

// newControls returns nil if the run has none. It must be given the configuration
// as the user gave it.
func newControls(config Config, phases, final int) *controls {
	if !config.Observe.Controls {
		return nil
	}
	followed := newClasses(config, phases)
	if followed == nil {
		return nil
	}
	count := len(followed.all)
	return &controls{
		classes: followed, controlSheet: newControlSheet(phases - 2), config: config, final: final,
		slots: make([]amount, count), whenQuiet: make([]amount, count),
	}
}

func (c *controls) begin(state *nodes) {
	c.classes.begin(state)
	c.list, c.state = nil, c.readState(state)
}

// closeStretch settles every class against the clocks.
func (c *controls) closeStretch(slots int64) {
	c.runTo(slots - 1)
	for i := range c.all {
		k := &c.all[i]
		c.slots[i] = c.slots[i].plus(k.slots.plus(k.now, float64(slots)), 1)
		c.whenQuiet[i] = c.whenQuiet[i].plus(k.whenQuiet.plus(k.now, c.quiet[k.certain]), k.perSilence)
	}
	c.restart()
}

// phaseOf returns the phase of a class. An idle node would send in phase 0.
func phaseOf(class int) int { return max(0, class-1) / levels }

func (c *controls) groupOf(class int) int { return c.groupOfPhase(phaseOf(class)) }

// events counts events, the packets at their nodes, and those at a node with one packet.
type events struct {
	amount
	singles float64
}

// pair is events as they were observed, and as they were expected.
type pair struct{ observed, expected events }

func (p *pair) observe(seen amount, single bool) {
	p.observed.amount = p.observed.plus(seen, 1)
	if single {
		p.observed.singles += seen.nodes
	}
}

// expect adds the sends that come of some exposure of a class. A node sends after
// the slot's arrival, which may have given it one packet more.
func (p *pair) expect(k *class, exposure amount, idle, single bool) {
	sent := amount{}.plus(exposure, k.send)
	gained := float64(sent.nodes * k.accept)
	switch {
	case idle:
		sent.nodes = gained
		p.expected.singles += gained
	case single:
		p.expected.singles += sent.nodes - gained
	}
	p.expected.amount = p.expected.plus(amount{sent.nodes, sent.packets + gained}, 1)
}

// closeWindow adds a window to each control.
func (c *controls) closeWindow(window Tally, state *nodes) {
	var (
		arrivals, collisions, successes [mostGroups]pair
		unreported                      = window
		losses                          float64
	)
	rate := c.idle().accept
	for i := range c.all {
		k, g, idle, single := &c.all[i], c.groupOf(i), i == 0, i > 0 && (i-1)%levels == onePacket
		contended := c.slots[i].plus(c.whenQuiet[i], -1)
		collisions[g].observe(k.collisions, single)
		collisions[g].expect(k, contended, idle, single)
		successes[g].observe(k.successes, single)
		successes[g].expect(k, c.whenQuiet[i], idle, single)
		if !idle {
			arrivals[g].observe(k.arrivals, single)
			arrivals[g].expected.amount = arrivals[g].expected.plus(c.slots[i], k.accept)
			losses += float64((rate - k.accept) * c.slots[i].nodes)
		}
		if single {
			arrivals[g].expected.singles += float64(k.accept * c.slots[i].nodes)
		}
		if phaseOf(i) == c.config.MaxAttempts-1 {
			var drops pair
			drops.expect(k, contended, idle, single)
			losses += drops.expected.nodes
		}
		unreported.Successes -= int64(k.successes.nodes)
		unreported.Attempts -= k.successes.nodes + k.collisions.nodes
		k.arrivals, k.collisions, k.successes, c.slots[i], c.whenQuiet[i] = amount{}, amount{}, amount{}, amount{}, amount{}
	}
	// The engine passes over packets that succeed as they arrive, and collisions that change nothing.
	atOnce := amount{float64(unreported.Successes), float64(unreported.Successes)}
	successes[0].observe(atOnce, true)
	collisions[c.groups-1].observed.nodes += unreported.Attempts - atOnce.nodes

	if !c.saturated {
		c.record("arrivals", 0, EventCount, float64(window.Arrivals), c.config.Load*float64(window.Slots))
	}
	if c.config.lossy() {
		c.record("losses", 0, EventCount, float64(window.Losses), losses)
	}
	for g := range c.groups {
		weighed := !c.saturated && c.config.Buffer != 1
		if weighed {
			c.recordEvents("queueings", g, arrivals[g], true)
		}
		c.recordEvents("successes", g, successes[g], weighed)
		c.recordEvents("collisions", g, collisions[g], weighed && (c.final < 0 || g < c.groups-1))
	}
	c.endWindow(c.readState(state))
}

// recordEvents splits events into parts that do not overlap, so that a part with few
// of them can be told from one with many.
func (c *controls) recordEvents(what string, group int, p pair, byQueue bool) {
	seen, due := p.observed, p.expected
	if !byQueue {
		c.record(what, group, EventCount, seen.nodes, due.nodes)
		return
	}
	c.record(what+" with one packet", group, EventCount, seen.singles, due.singles)
	c.record(what+" with more", group, EventCount, seen.nodes-seen.singles, due.nodes-due.singles)
	c.record(what+", by packets past two", group, QueueSum, seen.packets+seen.singles-2*seen.nodes, due.packets+due.singles-float64(2*due.nodes))
}

func (c *controls) readState(state *nodes) []float64 {
	parts := c.emptyState()
	for phase := 0; state.phases[phase].end > 0; phase++ {
		for _, behind := range state.queue[state.phases[phase+1].end:state.phases[phase].end] {
			c.addNode(parts, phase, behind)
		}
	}
	return parts
}

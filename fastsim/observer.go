package fastsim

// observer keeps the records that look at every slot or at one node for good. A run
// that has one goes from event to event, whatever its traffic.
type observer struct {
	config Config
	nodes  *nodes

	phases     []PhaseTally
	slotsAbove int64

	streaks    Streaks
	streak     int64
	lastWinner uint32
}

// newObserver returns nil when the run needs none.
func newObserver(config Config, state *nodes) *observer {
	if asked := config.Observe; !asked.Phases && !asked.Streaks && !asked.Trace && asked.Threshold == 0 {
		return nil
	}
	o := &observer{config: config, nodes: state}
	if config.Observe.Phases {
		o.phases = make([]PhaseTally, len(state.phases))
	}
	state.lasting = config.Observe.Streaks || config.Observe.Trace
	return o
}

// forget discards what the warm-up recorded.
func (o *observer) forget() {
	clear(o.phases)
	o.slotsAbove, o.streaks, o.streak = 0, Streaks{}, 0
}

// beforeArrivals notes that a number of slots began in the present state.
func (o *observer) beforeArrivals(slots int64) {
	if o.config.Observe.Threshold == 0 {
		return
	}
	n := o.nodes
	idleShare := float64(len(n.queue)-n.busy()) / float64(len(n.queue))
	expected := float64(idleShare * o.config.Load * n.phases[0].send)
	for i := 0; n.phases[i].end > 0; i++ {
		expected += float64(float64(n.size(i)) * n.phases[i].send)
	}
	if expected > o.config.Observe.Threshold {
		o.slotsAbove += slots
	}
}

// afterArrivals notes that a number of slots were contended in the present state.
func (o *observer) afterArrivals(slots int64) {
	if o.phases == nil {
		return
	}
	for i := 0; o.nodes.phases[i].end > 0; i++ {
		o.phases[i].BusySlots += float64(int64(o.nodes.size(i)) * slots)
	}
}

func (o *observer) attempted(phase int, count int64) {
	if o.phases != nil {
		o.phases[phase].Attempts += float64(count)
	}
}

func (o *observer) succeeded(position, phase int) {
	if o.phases != nil {
		o.phases[phase].Successes++
	}
	if o.config.Observe.Streaks {
		if winner := o.nodes.names[position]; winner != o.lastWinner || o.streak == 0 {
			o.lastWinner, o.streak = winner, 0
			o.streaks.Count++
		}
		o.streak++
		o.streaks.Longest = max(o.streaks.Longest, o.streak)
	}
}

// tracedQueue returns the queue length of node 0.
func (o *observer) tracedQueue() int64 {
	for position, name := range o.nodes.names[:o.nodes.busy()] {
		if name == 0 {
			return int64(o.nodes.queue[position]) + 1
		}
	}
	return 0
}

func (o *observer) report(counts *Counts) {
	counts.SlotsAbove, counts.Streaks = o.slotsAbove, o.streaks
	for i, tally := range o.phases {
		if tally.BusySlots == 0 {
			continue
		}
		// Under a retry limit, the engine's phases go on past the cutoff.
		phase := min(i, o.config.Cutoff)
		for len(counts.Phases) <= phase {
			counts.Phases = append(counts.Phases, PhaseTally{})
		}
		counts.Phases[phase].Attempts += tally.Attempts
		counts.Phases[phase].Successes += tally.Successes
		counts.Phases[phase].BusySlots += tally.BusySlots
	}
}

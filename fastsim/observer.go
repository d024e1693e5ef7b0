package fastsim

// observer keeps the records that look at every slot or at one node for good. A run
// that has one goes from event to event, whatever its traffic.
type observer struct {
	config Config

	phases     []PhaseTally
	slotsAbove int64
	wins       []int64 // by node, for fairness

	streaks    Streaks
	streak     int64
	lastWinner uint32
}

// newObserver returns nil when the run needs none.
func newObserver(config Config) *observer {
	if asked := config.Observe; !asked.Phases && !asked.tellsNodesApart() && asked.Threshold == 0 {
		return nil
	}
	o := &observer{config: config}
	if config.Observe.Fairness {
		o.wins = make([]int64, config.Nodes)
	}
	return o
}

// forget discards what the warm-up recorded.
func (o *observer) forget() {
	clear(o.phases)
	clear(o.wins)
	o.slotsAbove, o.streaks, o.streak = 0, Streaks{}, 0
}

// in returns the tally of a phase. Under a retry limit, an engine counts on past the cutoff.
func (o *observer) in(phase int) *PhaseTally {
	phase = min(phase, o.config.Cutoff)
	for len(o.phases) <= phase {
		o.phases = append(o.phases, PhaseTally{})
	}
	return &o.phases[phase]
}

// beforeArrivals notes that a number of slots began in a state.
func (o *observer) beforeArrivals(n *nodes, slots int64) {
	if o.config.Observe.Threshold == 0 {
		return
	}
	idleShare := float64(len(n.queue)-n.busy()) / float64(len(n.queue))
	expected := float64(idleShare * o.config.Load * n.phases[0].send)
	for i := 0; n.phases[i].end > 0; i++ {
		expected += float64(float64(n.size(i)) * n.phases[i].send)
	}
	if expected > o.config.Observe.Threshold {
		o.slotsAbove += slots
	}
}

// afterArrivals notes that a number of slots were contended in a state.
func (o *observer) afterArrivals(n *nodes, slots int64) {
	for i := 0; o.config.Observe.Phases && n.phases[i].end > 0; i++ {
		o.in(i).BusySlots += float64(int64(n.size(i)) * slots)
	}
}

func (o *observer) attempted(phase int, count int64) {
	if o.config.Observe.Phases {
		o.in(phase).Attempts += float64(count)
	}
}

func (o *observer) succeeded(winner uint32, phase int) {
	if o.config.Observe.Phases {
		o.in(phase).Successes++
	}
	if o.wins != nil {
		o.wins[winner]++
	}
	if o.config.Observe.Streaks {
		if winner != o.lastWinner || o.streak == 0 {
			o.lastWinner, o.streak = winner, 0
			o.streaks.Count++
		}
		o.streak++
		o.streaks.Longest = max(o.streaks.Longest, o.streak)
	}
}

func (o *observer) report(counts *Counts) {
	counts.SlotsAbove, counts.Streaks = o.slotsAbove, o.streaks
	seen := len(o.phases)
	for seen > 0 && o.phases[seen-1].BusySlots == 0 {
		seen--
	}
	counts.Phases = append(counts.Phases, o.phases[:seen]...)

	var sum, squares float64
	for _, wins := range o.wins {
		sum, squares = sum+float64(wins), squares+float64(float64(wins)*float64(wins))
	}
	if sum > 0 {
		counts.Fairness = min(1, sum*sum/(squares*float64(len(o.wins))))
	}
}

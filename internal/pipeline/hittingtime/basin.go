package hittingtime

import (
	"context"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/regime"
	"github.com/alohabench/alohabench/internal/search"
)

const (
	// scoutCount is how many runs from empty look for the basin.
	scoutCount = 32
	// Their longest span takes at most scoutingShare of the budget, and all their spans twice that.
	scoutingShare = 0.2
	// longestFirstWait, in slots, bounds the allowance that is made for a slow backoff before anything is known.
	longestFirstWait = 1e6

	// Each span is twice as long as the last. A backlog that has levelled off then grows by a
	// factor of under levelGrowth. One that grows for good doubles, so its factor is over steadyGrowth.
	levelGrowth  = 1.1
	steadyGrowth = 1.8
	// levelSpansNeeded is how many level spans end the search, as one may be chance.
	levelSpansNeeded = 2

	// The edge of the basin is edgeDeviations standard deviations above its median backlog, so
	// that the network gets there often, but does not live there.
	edgeDeviations = 1.5
)

// basin is the state in which a network works.
type basin struct {
	floor         int64              // a network with this backlog or less has come back
	edge          int64              // the backlog of the ladder's first rung
	settlingSlots int64              // in which the network forgets its start
	states        []fastsim.Snapshot // some that are at the floor or below
	levelsOff     bool               // the backlog was seen to stop growing
}

// scout is one run from empty.
type scout struct {
	state    fastsim.Snapshot
	lastSpan fastsim.Tally
}

// scouting is the search for the basin, between two spans.
type scouting struct {
	*estimation
	scouts []scout

	home        basin   // the best so far
	leastGrowth float64 // the growth of the span that home was taken from
	lastBacklog float64 // the median, in the last span
	spans       int
	levelSpans  int
	passedLevel bool // most scouts have reached the request's level
}

// findBasin follows some runs from empty through spans of doubling length, and takes the basin
// from the span in which their median backlog grew least. If the network fails before its backlog
// ever slows, the basin is the empty network. No basin is found if most runs reach the level first,
// or if the budget ends before the backlog has levelled off.
func (e *estimation) findBasin(ctx context.Context) (home basin, found bool, err error) {
	s := scouting{
		estimation:  e,
		scouts:      make([]scout, scoutCount),
		home:        basin{edge: 1, states: []fastsim.Snapshot{{}}},
		leastGrowth: steadyGrowth,
	}
	doubling := search.Lengthening{
		First:      float64(firstSpan(e.model)),
		Longest:    scoutingShare * e.budget.Left() / scoutCount,
		Growth:     2,
		WholeSteps: true,
		Budget:     e.budget,
	}
	if doubling.First > doubling.Longest {
		return s.home, false, nil
	}
	stop, err := doubling.Run(ctx, func(span float64) (search.Look, error) {
		if err := s.advance(ctx, int64(span)); err != nil {
			return search.Look{}, err
		}
		return search.Look{Decided: s.takeStock(int64(span))}, nil
	})
	if err != nil || s.passedLevel {
		return s.home, false, err
	}
	return s.home, stop == search.Decided || s.home.levelsOff, nil
}

// firstSpan returns slots that are enough for a few arrivals, and for a packet's slowest retry.
func firstSpan(network model.Model) int64 {
	const leastSlots, stays, arrivals = 16, 2, 8
	return int64(min(longestFirstWait, leastSlots+stays*network.SlowestAttemptSlots()+arrivals/network.Traffic.Load))
}

// advance takes each scout through one more span, unless it has reached the level.
func (s *scouting) advance(ctx context.Context, span int64) error {
	return s.runTasks(ctx, s.budget, scoutCount, func(index int, w *walker) {
		own := &s.scouts[index]
		if own.lastSpan.Backlog < s.ceiling() {
			w.restore(own.state)
			own.lastSpan = w.walk(noFloor, s.ceiling(), span)
			own.state = w.Save()
		}
	})
}

// takeStock judges the span that has just ended, and reports whether the search is over.
func (s *scouting) takeStock(span int64) bool {
	if s.quantile(0.5, finalBacklog) >= float64(s.ceiling()) {
		s.passedLevel = true
		return true
	}
	backlog := s.quantile(0.5, meanBacklog)
	growth := (backlog + 1) / (s.lastBacklog + 1) // One packet more steadies the ratio of small backlogs.
	s.lastBacklog = backlog
	s.spans++
	if s.mostHaveFailed(growth > steadyGrowth) {
		return true
	}
	if s.spans == 1 {
		return false // There is no earlier span to have grown from.
	}

	isLevel := growth < levelGrowth
	// The later of two level spans is the better, as a slow approach has gone further by then.
	if isLevel || growth < s.leastGrowth {
		s.leastGrowth = growth
		s.home = s.currentBasin(span)
	}
	if isLevel {
		s.levelSpans++
	}
	s.home.levelsOff = s.levelSpans > 0
	hasLeftTheBasin := s.home.levelsOff && growth > steadyGrowth
	return s.levelSpans >= levelSpansNeeded || hasLeftTheBasin
}

// mostHaveFailed reports whether most scouts were jammed or collapsed in their last span.
func (s *scouting) mostHaveFailed(growsForGood bool) bool {
	var failed int
	for _, own := range s.scouts {
		span := regime.StretchOf(s.model, own.lastSpan)
		// A network that is only filling up gains packets too, so its growth is judged across spans.
		span.Stranded = 0
		span.KnownToGrow = growsForGood
		if span.Regime().Fails() {
			failed++
		}
	}
	return 2*failed > len(s.scouts)
}

// currentBasin returns the basin that the scouts are in after a span.
func (s *scouting) currentBasin(span int64) basin {
	// Some scouts may have collapsed, so the spread is read below the median.
	const oneDeviationBelow = 0.16
	median := s.quantile(0.5, finalBacklog)
	deviation := median - s.quantile(oneDeviationBelow, finalBacklog)
	home := basin{floor: int64(median), edge: int64(median + max(1, edgeDeviations*deviation)), settlingSlots: span}
	for _, own := range s.scouts {
		if own.lastSpan.Backlog <= home.floor {
			home.states = append(home.states, own.state)
		}
	}
	return home
}

// quantile returns the value of a measure that some share of the scouts were below, in their last span.
func (s *scouting) quantile(share float64, measureOf func(span fastsim.Tally) float64) float64 {
	values := make([]float64, len(s.scouts))
	for i, own := range s.scouts {
		values[i] = measureOf(own.lastSpan)
	}
	slices.Sort(values)
	return values[int(share*float64(len(values)))]
}

func finalBacklog(span fastsim.Tally) float64 { return float64(span.Backlog) }

func meanBacklog(span fastsim.Tally) float64 { return span.PacketSlots / float64(span.Slots) }

// leaveBasin returns some states in which the backlog has just climbed from the floor to the edge,
// and the mean slots that such a climb took. Between climbs the network must fall back to the floor.
// If it reaches a ceiling instead, or stays away for over some slots of patience, it is put back.
func (w *walker) leaveBasin(
	home basin,
	climbs int,
	ceiling, patience int64,
) (states []fastsim.Snapshot, slots float64) {
	start := home.states[w.random.IntN(len(home.states))]
	w.restore(start)
	w.walk(noFloor, ceiling, home.settlingSlots)

	climb := func() fastsim.Tally {
		w.walk(home.floor, ceiling, patience)
		if w.Backlog() > home.floor {
			w.restore(start)
		}
		return w.walk(noFloor, home.edge, unlimited)
	}
	climb() // The first climb may start anywhere below the floor, and does not count.
	for len(states) < climbs && !w.stopped() {
		slots += float64(climb().Slots) / float64(climbs)
		states = append(states, w.Save())
	}
	return states, slots
}

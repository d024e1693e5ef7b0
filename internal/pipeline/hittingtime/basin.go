package hittingtime

import (
	"cmp"
	"context"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

const (
	scouts = 32
	// A backlog has levelled off when doubling the time multiplies it by less than
	// levelGrowth, and grows for good at steadyGrowth with swampedBusy of the nodes busy.
	levelGrowth  = 1.1
	steadyGrowth = 1.8
	swampedBusy  = 0.9
)

// basin is the state in which a network works.
type basin struct {
	floor     int64              // a network at this backlog or below has come back
	edge      int64              // the ladder's first rung
	settling  int64              // slots in which it forgets its start
	states    []fastsim.Snapshot // some at the floor or below
	levelsOff bool
}

// scout is one run from empty, and what it saw in its last span.
type scout struct {
	state fastsim.Snapshot
	last  fastsim.Tally
}

// findBasin doubles the length of some runs from empty, and takes the point at which
// their median backlog grew the least. It returns false if most reached the level
// first, or the budget would not do.
func (s *search) findBasin(ctx context.Context) (home basin, ok bool, err error) {
	n, runs := s.Network, make([]scout, scouts)
	home = basin{edge: 1, states: []fastsim.Snapshot{{}}}
	first := int64(min(1e6, 16+2*slowestWait(n)+8/n.Load))
	least, before, level := steadyGrowth, 0.0, 0
	for span := first; level < 2; span *= 2 {
		if span > s.left/(4*scouts) {
			return home, home.levelsOff, nil
		}
		if err := s.each(ctx, scouts, s.left, func(i int, w *walker) {
			if runs[i].last.Backlog < cmp.Or(s.Level, unlimited) {
				w.restore(runs[i].state)
				runs[i].last = w.walk(-1, cmp.Or(s.Level, unlimited), span)
				runs[i].state = w.Save()
			}
		}); err != nil {
			return home, false, err
		}
		if s.Level > 0 && quantile(runs, 0.5, endBacklog) >= float64(s.Level) {
			return home, false, nil
		}
		backlog := quantile(runs, 0.5, func(t fastsim.Tally) float64 { return t.PacketSlots / float64(t.Slots) })
		growth := (backlog + 1) / (before + 1)
		if before = backlog; s.hasCollapsed(runs, growth) {
			return home, true, nil
		}
		// The later of two level spans is the better, as a slow approach has gone further.
		if span > first && (growth < least || growth < levelGrowth) {
			least, home = growth, newBasin(runs, span)
		}
		if span > first && growth < levelGrowth {
			level, home.levelsOff = level+1, true
		} else if home.levelsOff = level > 0; growth > steadyGrowth && home.levelsOff {
			break
		}
	}
	return home, true, nil
}

// hasCollapsed reports whether most runs grow for good or, where losses stop that, are jammed.
func (s *search) hasCollapsed(runs []scout, growth float64) bool {
	n := model.OfNetwork(s.Network)
	if _, clearAtPeak := n.Receiver.Peak(); n.CanLose() {
		jammed := min(n.Receiver.Heard()*clearAtPeak, 0.8*cmp.Or(s.WorkingSuccess, 1))
		return quantile(runs, 0.5, func(t fastsim.Tally) float64 { return (float64(t.Successes) + 1) / (t.Attempts + 1) }) < jammed
	}
	return growth > steadyGrowth && quantile(runs, 0.5, func(t fastsim.Tally) float64 { return t.BusySlots / float64(t.Slots) }) > swampedBusy*float64(n.Nodes)
}

func newBasin(runs []scout, span int64) basin {
	// Some runs may have collapsed, so the spread is read below the median.
	floor := quantile(runs, 0.5, endBacklog)
	deviation := floor - quantile(runs, 0.16, endBacklog)
	home := basin{floor: int64(floor), edge: int64(floor + max(1, 1.5*deviation)), settling: span}
	for _, run := range runs {
		if run.last.Backlog <= home.floor {
			home.states = append(home.states, run.state)
		}
	}
	return home
}

func endBacklog(t fastsim.Tally) float64 { return float64(t.Backlog) }

func quantile(runs []scout, share float64, of func(fastsim.Tally) float64) float64 {
	values := make([]float64, len(runs))
	for i, run := range runs {
		values[i] = of(run.last)
	}
	slices.Sort(values)
	return values[int(share*float64(len(values)))]
}

// slowestWait returns the mean wait for an attempt in the deepest phase.
func slowestWait(n fastsim.Network) float64 { return model.OfNetwork(n).LongestStay() }

// leave returns states in which the backlog has just climbed from the floor to the
// edge, and the mean slots that took. A network that then reaches a ceiling, or
// stays away for longer than some slots, is put back.
func (w *walker) leave(home basin, count int, ceiling, patience int64) (states []fastsim.Snapshot, rise float64) {
	start := home.states[w.random.IntN(len(home.states))]
	w.restore(start)
	w.walk(-1, ceiling, home.settling)
	// The first climb starts from anywhere below the floor, and does not count.
	for climb := -1; climb < count && !w.stopped(); climb++ {
		if w.walk(home.floor, ceiling, patience); w.Backlog() > home.floor {
			w.restore(start)
		}
		if slots := w.walk(-1, home.edge, unlimited).Slots; climb >= 0 {
			states, rise = append(states, w.Save()), rise+float64(slots)/float64(count)
		}
	}
	return states, rise
}

package fastsim

import (
	"context"

	"github.com/alohabench/alohabench/fastsim/internal/coins"
	"github.com/alohabench/alohabench/fastsim/internal/events"
	"github.com/alohabench/alohabench/fastsim/internal/record"
)

// engine is one of the two. Their packages document these methods.
type engine interface {
	Books() *record.Log
	Begin(replication int)
	BeginMeasuring()
	Simulate(slots int64) record.Tally
	CloseWindow(window record.Tally) []record.Control
	TracedQueue() int64
	Recount() (packets int64, err error)

	Rekey(seed uint64, stream int)
	SimulateWithin(low, high, slots int64) record.Tally
	Save() []record.Group
	Restore([]record.Group)
}

func newEngine(spec record.Spec, toWalk bool) engine {
	// Coins have no memory, so only their count of attempts can be in step.
	switch fast := spec.TossesCoins() && !(spec.Staggered && spec.MaxAttempts > 0 && spec.Traffic.Backlog > 0 && spec.Observe.Threshold == 0); {
	case fast && toWalk:
		return coins.NewWalker(spec)
	case fast:
		return coins.New(spec)
	case toWalk:
		return events.NewWalker(spec)
	}
	return events.New(spec)
}

// replicator runs one replication after another, in the same memory.
type replicator struct {
	engine
	config   Config
	slots    int64 // to measure, at most
	progress func(int64)
}

func newReplicator(config Config, progress func(int64)) replicator {
	spec := config.spec()
	return replicator{newEngine(spec, false), config, spec.Horizon - config.Warmup, progress}
}

func (r replicator) replicate(ctx context.Context, replication int) (counts Counts, err error) {
	if r.Begin(replication); r.config.Period > 0 {
		counts.Periods = make([]Tally, (r.config.Warmup+r.slots+r.config.Period-1)/r.config.Period)
	}
	if _, err = r.advance(ctx, r.config.Warmup, counts.Periods); err == nil {
		counts.InitialBacklog, err = r.Recount()
	}
	if err != nil {
		return Counts{}, err
	}
	r.BeginMeasuring()

	var controls []record.Control
	for slots, left := r.slots, int64(max(1, r.config.Windows)); left > 0; left-- {
		window, err := r.advance(ctx, slots/left, counts.Periods)
		if err != nil {
			return Counts{}, err
		}
		counts.Tally, controls = counts.Then(window), r.CloseWindow(record.Tally(window))
		// A burst that has drained is idle for the rest of its windows.
		if window.Slots, slots = slots/left, slots-slots/left; r.config.Windows > 0 {
			counts.Windows = append(counts.Windows, window)
		}
		if r.config.Observe.Trace {
			counts.Trace = append(counts.Trace, r.TracedQueue())
		}
	}
	for _, c := range controls {
		counts.Controls = append(counts.Controls, Control{c.Name, c.Group, ControlKind(c.Kind), c.Observed, c.Expected})
	}
	counts.Backlog, err = r.Recount()
	// A burst that has drained is idle for the rest of its periods too.
	for i := range counts.Periods {
		counts.Periods[i].Slots = min(r.config.Period, r.config.Warmup+r.slots-int64(i)*r.config.Period)
	}
	r.finish(&counts)
	return counts, err
}

// finish adds what the engine recorded over the whole replication.
func (r replicator) finish(counts *Counts) {
	log := r.Books()
	if watch := log.Watch; watch != nil {
		counts.SlotsAbove, counts.Streaks, counts.Fairness = watch.SlotsAbove, Streaks(watch.Streaks), watch.Fairness()
		for _, phase := range watch.Phases() {
			counts.Phases = append(counts.Phases, PhaseTally(phase))
		}
	}
	if log.Delays != nil {
		for _, bin := range log.Delays.Bins() {
			counts.Delays = append(counts.Delays, DelayBin(bin))
		}
	}
	if f := log.Finite; r.config.IsBurst() {
		counts.Arrivals, counts.Backlog, counts.DeliveredAttempts, counts.Jammed = counts.Arrivals+f.Awaited, counts.Backlog+f.Awaited, f.DeliveredAttempts, f.Jammed
		r.progress(counts.Backlog)
	}
}

// advance simulates a number of slots, unless the traffic ends first, and reports each stretch to progress.
func (r replicator) advance(ctx context.Context, slots int64, periods []Tally) (Tally, error) {
	log := r.Books()
	total := Tally{Backlog: log.Backlog}
	for total.Slots < slots && !log.Finite.Ended {
		if err := ctx.Err(); err != nil {
			return total, err
		}
		began, most := log.Clock, slots-total.Slots
		if periods != nil {
			most = min(most, r.config.Period-began%r.config.Period)
		}
		tally := Tally(r.Simulate(most))
		if log.Err != nil {
			return total, log.Err
		} else if periods != nil {
			periods[began/r.config.Period] = periods[began/r.config.Period].Then(tally)
		}
		if total = total.Then(tally); r.config.IsBurst() {
			r.progress(tally.Successes + tally.Losses)
		} else {
			r.progress(tally.Slots)
		}
	}
	return total, nil
}

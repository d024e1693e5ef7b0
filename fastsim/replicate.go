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
	switch fast := spec.TossesCoins(); {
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
	r.Begin(replication)
	if _, err = r.advance(ctx, r.config.Warmup); err == nil {
		counts.InitialBacklog, err = r.Recount()
	}
	if err != nil {
		return Counts{}, err
	}
	r.BeginMeasuring()

	var controls []record.Control
	for slots, left := r.slots, int64(max(1, r.config.Windows)); left > 0; left-- {
		window, err := r.advance(ctx, slots/left)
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
func (r replicator) advance(ctx context.Context, slots int64) (Tally, error) {
	log := r.Books()
	total := Tally{Backlog: log.Backlog}
	for total.Slots < slots && !log.Finite.Ended {
		if err := ctx.Err(); err != nil {
			return total, err
		}
		tally := Tally(r.Simulate(slots - total.Slots))
		if log.Err != nil {
			return total, log.Err
		}
		if total = total.Then(tally); r.config.IsBurst() {
			r.progress(tally.Successes + tally.Losses)
		} else {
			r.progress(tally.Slots)
		}
	}
	return total, nil
}

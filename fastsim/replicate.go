package fastsim

import (
	"context"
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/coins"
	"github.com/alohabench/alohabench/fastsim/internal/continuous"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/slotted"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// engine is one of them. Their packages document these methods.
type engine interface {
	Books() *record.Log
	Begin(replication int)
	BeginMeasuring()
	Simulate(slots int64) Tally
	CloseWindow(window Tally) []Control
	TracedQueue() int64
	Recount() (packets int64, err error)

	Rekey(seed uint64, stream int)
	SimulateWithin(low, high, slots int64) Tally
	Save() record.Saved
	Restore(record.Saved)
}

func newEngine(spec record.Spec, toWalk bool) engine {
	// Coins have no memory, so only their count of attempts can be in step; and they sink to the crowded phase by themselves, unless a slower one comes first.
	switch fast := spec.TossesCoins() && !(spec.Staggered && (spec.MaxAttempts > 0 || spec.SpeedsUp()) && spec.Traffic.Backlog > 0 && spec.Observe.Threshold == 0); {
	case spec.Access != model.Slotted && toWalk:
		return continuous.NewWalker(spec)
	case spec.Access != model.Slotted:
		return continuous.New(spec)
	case spec.Classes != nil && toWalk:
		return slotted.NewMixedWalker(spec)
	case spec.Classes != nil:
		return slotted.NewMixed(spec)
	case fast && toWalk:
		return coins.NewWalker(spec)
	case fast:
		return coins.New(spec)
	case toWalk:
		return slotted.NewWalker(spec)
	}
	return slotted.New(spec)
}

// replicator runs one replication after another, in the same memory.
type replicator struct {
	engine
	config   Config
	slots    int64 // to measure, at most
	progress func(int64)
}

func newReplicator(config Config, progress func(int64)) replicator {
	spec := specOf(config)
	return replicator{newEngine(spec, false), config, spec.Horizon - config.Warmup, progress}
}

// account is where the books of a network, or of one of its classes, are copied to.
type account struct {
	log *record.Log
	*Counts
	window Tally // that is open
}

func (r replicator) replicate(ctx context.Context, replication int) (counts Counts, err error) {
	r.Begin(replication)
	period := model.TimelinePeriod(r.config)
	if period > 0 {
		tally.SetTimeline(&counts, make([]Tally, (r.config.Warmup+r.slots+period-1)/period))
	}
	accounts := []account{{log: r.Books(), Counts: &counts}}
	counts.Classes = slices.Grow(counts.Classes, len(r.Books().Classes))[:len(r.Books().Classes)]
	for i, log := range r.Books().Classes {
		accounts = append(accounts, account{log: log, Counts: &counts.Classes[i]})
	}
	if err = r.advance(ctx, r.config.Warmup, accounts); err == nil {
		_, err = r.Recount()
	}
	if err != nil {
		return Counts{}, err
	}
	r.BeginMeasuring()
	for _, a := range accounts {
		a.InitialBacklog = a.log.Backlog
	}
	var controls []Control
	for slots, left := r.slots, int64(max(1, r.config.Windows)); left > 0; slots, left = slots-slots/left, left-1 {
		if err := r.advance(ctx, slots/left, accounts); err != nil {
			return Counts{}, err
		}
		controls = r.CloseWindow(accounts[0].window)
		for _, a := range accounts {
			a.Tally = a.Then(a.window)
			// A burst that has drained is idle for the rest of its windows.
			if a.window.Slots = slots / left; r.config.Windows > 0 {
				a.Windows = append(a.Windows, a.window)
			}
		}
		if r.config.Observe.Trace {
			counts.Trace = append(counts.Trace, r.TracedQueue())
		}
	}
	counts.Controls = append(counts.Controls, controls...)
	// A burst that has drained is idle for the rest of its periods too.
	for i := range tally.Timeline(counts) {
		tally.Timeline(counts)[i].Slots = min(period, r.config.Warmup+r.slots-int64(i)*period)
	}
	for _, a := range accounts {
		a.finish()
	}
	if _, err = r.Recount(); r.config.IsBurst() {
		r.progress(counts.Backlog)
	}
	return counts, err
}

// finish adds what the engine recorded over the whole replication.
func (a account) finish() {
	if watch := a.log.Watch; watch != nil {
		a.SlotsAbove, a.Streaks = watch.SlotsAbove, watch.Streaks
		for _, phase := range watch.Phases() {
			a.Phases = append(a.Phases, phase)
		}
	}
	for _, bin := range a.log.Bins() {
		a.Delays = append(a.Delays, bin)
	}
	f := a.log.Finite
	a.Fairness, a.Unheard, a.Unused = a.log.Fairness(), float64(a.log.Unheard()), f.Unused
	a.Arrivals, a.Backlog, a.DeliveredAttempts, a.Jammed = a.Arrivals+f.Awaited, a.Backlog+f.Awaited, f.DeliveredAttempts, f.Jammed
}

// advance simulates a window of some slots, unless the traffic ends first, and reports each stretch to progress.
func (r replicator) advance(ctx context.Context, slots int64, accounts []account) error {
	for i, a := range accounts {
		accounts[i].window = Tally{Backlog: a.log.Backlog}
	}
	for whole := &accounts[0]; whole.window.Slots < slots && !whole.log.Finite.Ended; {
		if err := ctx.Err(); err != nil {
			return err
		}
		began, most, period := whole.log.Clock, slots-whole.window.Slots, model.TimelinePeriod(r.config)
		if period > 0 {
			most = min(most, period-began%period)
		}
		stretch := r.Simulate(most)
		if whole.log.Err != nil {
			return whole.log.Err
		} else if period > 0 {
			tally.Timeline(*whole.Counts)[began/period] = tally.Timeline(*whole.Counts)[began/period].Then(stretch)
		}
		for i, a := range accounts {
			accounts[i].window = a.window.Then(a.log.Last)
		}
		if r.config.IsBurst() {
			r.progress(stretch.Successes + stretch.Losses)
		} else {
			r.progress(stretch.Slots)
		}
	}
	return nil
}

package fastsim

import (
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// The engines treat a background as they do any steady class. This file has the rest: it keeps the background out of the
// burst's counts, gives up a burst that the background holds up, and follows the background once the burst has drained.

// These limits are in arrivals and attempts of the background. Each is raised to eventsPerNode for every node of the
// network, if that is more.
const (
	// A burst with no budget of slots has jammed once the background has made mostWastedAttempts. Those are the attempts
	// beyond attemptsPerDeparture for each packet of any class that has left.
	mostWastedAttempts   = 1 << 22
	attemptsPerDeparture = 64
	// Such a burst is also stopped, though not as jammed, mostEventsWaited after its last packet has arrived.
	mostEventsWaited = 1 << 25
	// After a burst, the background is followed for up to mostEventsFollowed. That is about as long as the tests of
	// recovery follow a jam, before they say that it lasts.
	mostEventsFollowed = 1 << 21

	eventsPerNode = 128
)

// background watches the steady classes of a burst's network, through one replication after another.
type background struct {
	engine         engine
	steady, bursts []*record.Log // the logs of the two kinds of class
	mayGiveUp      bool          // the burst has no budget of slots
	horizon        int64
	leastLimit     int64 // see eventsPerNode

	seen   *Background // in the present replication
	wasted int64       // attempts; see mostWastedAttempts
	waited int64       // events; see mostEventsWaited
}

// newBackground returns nil unless an engine's network is a burst with a background.
func newBackground(config Config, spec record.Spec, e engine) *background {
	if !spec.HasBackground() {
		return nil
	}
	b := &background{
		engine:     e,
		mayGiveUp:  config.Slots == 0,
		horizon:    spec.Horizon,
		leastLimit: eventsPerNode * int64(spec.Nodes),
	}
	for i, log := range e.Counters().ClassLogs {
		if spec.Classes[i].Kind() == model.Background {
			b.steady = append(b.steady, log)
		} else {
			b.bursts = append(b.bursts, log)
		}
	}
	return b
}

// warmUp simulates the slots before the burst.
func (b *background) warmUp(ctx context.Context, slots int64) (err error) {
	b.seen = new(Background)
	b.wasted = 0
	b.waited = 0
	if _, err := b.simulate(ctx, slots/2, neverBelow); err != nil {
		return err
	}
	b.seen.Before, err = b.simulate(ctx, slots-slots/2, neverBelow)
	return err
}

// neverBelow is a backlog to which no network can fall.
const neverBelow = -1

// simulate runs the network for some slots while it has no burst, or until its backlog is at most a level.
func (b *background) simulate(ctx context.Context, slots, level int64) (Counts, error) {
	log := b.engine.Counters()
	counts := Counts{Classes: make([]Counts, len(log.ClassLogs))}
	for counts.Slots < slots && log.Backlog > level && log.Err == nil {
		if err := ctx.Err(); err != nil {
			return counts, err
		}
		if level == neverBelow {
			b.engine.Simulate(slots - counts.Slots)
		} else {
			b.engine.SimulateWithin(level-log.Backlog, math.MaxInt64, slots-counts.Slots)
		}
		b.seen.Events += eventsIn(log.LastTally)
		addLastStretch(&counts, log)
	}
	return counts, log.Err
}

func eventsIn(counted Tally) int64 { return counted.Arrivals + int64(counted.Attempts) }

// takeStretch is called after each stretch of the burst, and returns the part of its tally that is the burst's own.
func (b *background) takeStretch() Tally {
	log := b.engine.Counters()
	steady := lastStretchOf(b.steady, log.LastTally.Slots)
	b.seen.Events += eventsIn(steady)
	b.wasted = max(0, b.wasted+int64(steady.Attempts)-attemptsPerDeparture*tally.Departures(log.LastTally))
	if log.Burst.YetToArrive == 0 {
		b.waited += eventsIn(steady)
	}
	if b.mayGiveUp && !log.Burst.Ended {
		log.Burst.Jammed = b.wasted >= max(mostWastedAttempts, b.leastLimit)
		log.Burst.Ended = log.Burst.Jammed || b.waited >= max(mostEventsWaited, b.leastLimit)
	}
	return lastStretchOf(b.bursts, log.LastTally.Slots)
}

// lastStretchOf adds up the last stretch of some classes, which lasted for some slots.
func lastStretchOf(classes []*record.Log, slots int64) Tally {
	var sum Tally
	var backlog int64
	for _, class := range classes {
		sum = sum.Then(class.LastTally)
		backlog += class.Backlog
	}
	sum.Slots = slots
	sum.Backlog = backlog
	return sum
}

// finish completes the counts of a replication whose burst has ended. If the burst drained, it goes on to follow the
// background.
func (b *background) finish(ctx context.Context, counts *Counts) error {
	counts.InitialBacklog = 0
	counts.Delays = (&record.Log{ClassLogs: b.bursts}).DelayBins()
	counts.Deployment = b.deploymentOfBurst()
	counts.Background = b.seen
	if counts.Backlog > 0 {
		return nil
	}
	return b.follow(ctx)
}

// deploymentOfBurst returns a cell's deployment as it is when the burst ends, or nil if the network is no cell. Its totals
// are of the burst's own devices. Its rings and its list of devices, which picture the whole cell, have the others too.
func (b *background) deploymentOfBurst() *tally.Deployment {
	whole := b.engine.Counters().Deployment
	if whole == nil {
		return nil
	}
	own := &tally.Deployment{
		Rings:     slices.Clone(whole.Rings),
		RingWidth: whole.RingWidth,
		Devices:   slices.Clone(whole.Devices),
	}
	for _, class := range b.bursts {
		own.OutOfRange += class.Deployment.OutOfRange
		for sf, devices := range class.Deployment.BySF {
			own.BySF[sf] += devices
		}
	}
	return own
}

// follow simulates the background after a burst, until its backlog is back at the level that it had before. A network in
// its working state keeps crossing that level, so this seldom takes long. Each window is as long as all those before
// it, so that the last can show where a backlog that has not come back is going.
func (b *background) follow(ctx context.Context) error {
	log := b.engine.Counters()
	log.Burst.Ended = false // An engine simulates nothing once that is set.
	level := b.seen.Before.Backlog
	if before := b.seen.Before; before.Slots > 0 {
		level = max(level, int64(math.Ceil(before.PacketSlots/float64(before.Slots))))
	}

	mostEvents := b.seen.Events + max(mostEventsFollowed, b.leastLimit)
	var last Counts
	for log.Backlog > level && b.seen.Events < mostEvents && log.Clock < b.horizon {
		window, err := b.simulate(ctx, min(max(1, b.seen.Followed), b.horizon-log.Clock), level)
		if err != nil {
			return err
		}
		b.seen.Followed += window.Slots
		if window.Slots >= last.Slots {
			last = window
		}
	}
	if log.Backlog > level && last.Slots > 0 {
		b.seen.After = &last
		b.seen.CutShort = b.seen.Events < mostEvents
	}
	return nil
}

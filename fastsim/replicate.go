package fastsim

import (
	"context"
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// replicator runs one replication of a configuration after another, in the same memory.
type replicator struct {
	engine   engine
	config   Config
	slots    int64 // the most slots to measure
	period   int64 // the slots in each period of the timeline, or 0 if there is no timeline
	progress func(int64)

	background *background // nil unless the run is of a burst that has one
}

func newReplicator(config Config, progress func(int64)) *replicator {
	spec := specOf(config)
	r := &replicator{
		engine:   newEngine(spec),
		config:   config,
		slots:    spec.Horizon - config.Warmup,
		period:   model.TimelinePeriod(config),
		progress: progress,
	}
	r.background = newBackground(config, spec, r.engine)
	return r
}

// collector copies the engine's counters for the whole network, or for one of its classes, to the result. In a slice of
// collectors, the first is for the whole network.
type collector struct {
	log    *record.Log
	counts *Counts
	window Tally // of the window that is being simulated
}

// replicate runs one replication. It recounts the engine's packets after the warm-up and at the end, and returns an
// error if they do not balance.
func (r *replicator) replicate(ctx context.Context, replication int) (Counts, error) {
	r.engine.Begin(replication)
	warmup, err := r.takeHeadStart(ctx, replication)
	if err != nil {
		return Counts{}, err
	}
	var counts Counts
	collectors := r.newCollectors(&counts)
	timelineSlots := model.TimelineSlots(r.config)
	if r.period > 0 {
		periods := (timelineSlots + r.period - 1) / r.period
		tally.SetTimeline(&counts, make([]Tally, periods))
	}

	if err := r.warmUp(ctx, warmup, collectors); err != nil {
		return Counts{}, err
	}
	if _, err := r.engine.Recount(); err != nil {
		return Counts{}, err
	}
	if err := r.measure(ctx, collectors); err != nil {
		return Counts{}, err
	}

	// Each period has its full length, even if a burst has drained before its end.
	timeline := tally.Timeline(counts)
	for i := range timeline {
		timeline[i].Slots = min(r.period, timelineSlots-int64(i)*r.period)
	}
	for _, c := range collectors {
		c.finish()
	}
	if r.config.IsBurst() {
		r.progress(counts.Backlog) // The packets that never left are done with too.
	}
	if r.background != nil {
		if err := r.background.finish(ctx, &counts); err != nil {
			return Counts{}, err
		}
	}
	_, err = r.engine.Recount()
	return counts, err
}

// warmUp simulates the slots before those that are measured.
func (r *replicator) warmUp(ctx context.Context, slots int64, collectors []collector) error {
	if r.background != nil {
		return r.background.warmUp(ctx, slots)
	}
	return r.simulateWindow(ctx, slots, collectors)
}

// newCollectors returns the collectors that fill in counts and its Classes.
func (r *replicator) newCollectors(counts *Counts) []collector {
	log := r.engine.Counters()
	collectors := []collector{{log: log, counts: counts}}
	if len(log.ClassLogs) > 0 {
		counts.Classes = make([]Counts, len(log.ClassLogs))
	}
	for i, classLog := range log.ClassLogs {
		collectors = append(collectors, collector{log: classLog, counts: &counts.Classes[i]})
	}
	return collectors
}

// measure simulates the slots after the warm-up, in windows that are as nearly equal as they can be.
func (r *replicator) measure(ctx context.Context, collectors []collector) error {
	r.engine.BeginMeasuring()
	for _, c := range collectors {
		c.counts.InitialBacklog = c.log.Backlog
	}
	whole := &collectors[0]
	var controls []Control
	slotsLeft := r.slots
	for windowsLeft := int64(max(1, r.config.Windows)); windowsLeft > 0; windowsLeft-- {
		slots := slotsLeft / windowsLeft
		slotsLeft -= slots
		if err := r.simulateWindow(ctx, slots, collectors); err != nil {
			return err
		}
		controls = r.engine.CloseWindow(whole.window)
		for _, c := range collectors {
			c.counts.Tally = c.counts.Then(c.window)
			if r.config.Windows > 0 {
				window := c.window
				window.Slots = slots // A burst that has drained is idle for the rest of its windows.
				c.counts.Windows = append(c.counts.Windows, window)
			}
		}
		if r.config.Observe.Trace {
			whole.counts.Trace = append(whole.counts.Trace, r.engine.TracedQueue())
		}
	}
	whole.counts.Controls = slices.Clone(controls)
	return nil
}

// simulateWindow simulates a number of slots, or fewer if a burst ends first, and leaves their tally in the window of
// each collector. It reports each stretch to progress.
func (r *replicator) simulateWindow(ctx context.Context, slots int64, collectors []collector) error {
	for i, c := range collectors {
		collectors[i].window = Tally{Backlog: c.log.Backlog}
	}
	whole := &collectors[0]
	if r.background != nil {
		whole.window.Backlog = lastStretchOf(r.background.bursts, 0).Backlog
	}
	for whole.window.Slots < slots && !whole.log.Burst.Ended {
		if model.HasUsedUpAttempts(&r.config, whole.window.Attempts) {
			break
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		stretch := r.simulateStretch(slots-whole.window.Slots, whole)
		if whole.log.Err != nil {
			return whole.log.Err
		}
		whole.window = whole.window.Then(stretch)
		for i, class := range collectors[1:] {
			collectors[1+i].window = class.window.Then(class.log.LastTally)
		}
		if r.config.IsBurst() {
			r.progress(stretch.Successes + stretch.Losses)
		} else {
			r.progress(stretch.Slots)
		}
	}
	return nil
}

// simulateStretch runs one stretch of at most the given slots. If there is a timeline, the stretch stays within one
// period, and is added to that period's tally.
func (r *replicator) simulateStretch(slots int64, whole *collector) Tally {
	if r.period <= 0 {
		return r.simulate(slots)
	}
	start := whole.log.Clock - model.TimelineStart(r.config)
	stretch := r.simulate(min(slots, r.period-start%r.period))
	period := &tally.Timeline(*whole.counts)[start/r.period]
	*period = period.Then(stretch)
	return stretch
}

// simulate runs one stretch of at most the given slots. It returns the stretch's tally, without any background.
func (r *replicator) simulate(slots int64) Tally {
	stretch := r.engine.Simulate(slots)
	if r.background != nil {
		return r.background.takeStretch()
	}
	return stretch
}

// finish adds what the engine recorded over the whole replication.
func (c collector) finish() {
	counts := c.counts
	if observer := c.log.Observer; observer != nil {
		counts.SlotsAbove = observer.SlotsAbove
		counts.Streaks = observer.Streaks
	}
	counts.Phases = c.log.PooledPhases()
	counts.Delays = c.log.DelayBins()
	counts.AccessDelays = c.log.PooledAccessDelays()
	counts.Ages = c.log.AgeBins()
	counts.Fairness = c.log.Fairness()
	counts.Deployment = c.log.Deployment
	counts.Unheard = float64(c.log.Unheard())

	// The packets of a burst that had yet to arrive count as having arrived and not left.
	burst := c.log.Burst
	counts.Arrivals += burst.YetToArrive
	counts.Backlog += burst.YetToArrive
	counts.DeliveredAttempts = burst.DeliveredAttempts
	counts.Unused = burst.Unused
	counts.Jammed = burst.Jammed
}

package pipeline

import (
	"cmp"
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
)

// MostPeriods bounds the size of a timeline.
const MostPeriods = 500

// Period is package estimate's, which documents it and Timeline.
type Period struct {
	Slot, Slots                                             int64
	Backlog, ArrivalRate, AttemptRate, Throughput, LossRate measure.Interval
}

func periodOf(c fastsim.Config) int64 { return (c.Warmup + c.Slots + MostPeriods - 1) / MostPeriods }

func (r Request) inPeriods(p Plan) Plan {
	if r.Timeline {
		p.Config = model.WithTimeline(p.Config, periodOf(p.Config))
	}
	return p
}

// Timeline runs a configuration from slot 0, and returns its periods. They are those of the
// very run that it gives otherwise, if it has a Period or a Burst.
func Timeline(ctx context.Context, config fastsim.Config, options fastsim.Options) (periods []Period, err error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	switch {
	case config.Slots == 0:
		return nil, input.OutOfRange("slots", 0)
	case options.Replications < 1, options.Replications > input.MaxReplications:
		return nil, input.OutOfRange("replications", options.Replications)
	}
	period := cmp.Or(model.TimelinePeriod(config), periodOf(config))
	config = model.WithTimeline(config, period)
	count := (config.Warmup + config.Slots + period - 1) / period
	if config.IsBurst() {
		// It is followed a little longer, so that its periods are of one length.
		config.Observe, config.Windows, config.Slots = fastsim.Observe{}, int(count), min(period*count, input.MaxSlots)
	}
	if options.Workers, err = memory.Workers(config, min(options.Replications, batchSize), options.Workers, memlimit.Available()); err != nil {
		return nil, err
	}

	var means Course
	for counts, err := range runEach(ctx, config, options) {
		if err != nil {
			return nil, err
		}
		means.Add(tally.Timeline(counts))
	}
	return means.Periods(0), nil
}

// Course gathers the periods of some replications, which are cut alike.
type Course []struct {
	slots                                          int64
	backlog, arrivals, attempts, successes, losses infer.Running
}

// Add takes one replication's.
func (c *Course) Add(periods []fastsim.Tally) {
	if *c == nil {
		*c = make(Course, len(periods))
	}
	for i, w := range periods {
		slots, m := float64(w.Slots), &(*c)[i]
		m.slots = w.Slots
		m.backlog.Add(w.PacketSlots / slots)
		m.arrivals.Add(float64(w.Arrivals) / slots)
		m.attempts.Add(w.Attempts / slots)
		m.successes.Add(float64(w.Successes) / slots)
		m.losses.Add(float64(w.Losses) / slots)
	}
}

// Periods returns their means, from a first slot on.
func (c Course) Periods(slot int64) (periods []Period) {
	interval := func(r infer.Running) measure.Interval { return measure.Bounded(r.Estimate(), math.Inf(1)) }
	for _, m := range c {
		periods = append(periods, Period{slot, m.slots, interval(m.backlog), interval(m.arrivals), interval(m.attempts), interval(m.successes), interval(m.losses)})
		slot += m.slots
	}
	return periods
}

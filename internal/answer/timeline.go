package answer

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/measure"
	"github.com/alohabench/alohabench/internal/answer/memory"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/room"
)

// mostPeriods bounds the size of a timeline.
const mostPeriods = 500

// Period is package estimate's, which documents it and Timeline.
type Period struct {
	Slot, Slots                                             int64
	Backlog, ArrivalRate, AttemptRate, Throughput, LossRate measure.Interval
}

// Timeline runs a configuration from slot 0, and returns its periods.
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
	config.Warmup, config.Slots, config.Observe = 0, min(config.Warmup+config.Slots, input.MaxSlots), fastsim.Observe{}
	// The run is a little longer, so that its periods are of one length.
	length := (config.Slots + mostPeriods - 1) / mostPeriods
	config.Windows = int((config.Slots + length - 1) / length)
	config.Slots = min(length*int64(config.Windows), input.MaxSlots)
	if options.Workers, err = memory.Workers(config, min(options.Replications, batchSize), options.Workers, room.Available()); err != nil {
		return nil, err
	}

	periods = make([]Period, config.Windows)
	means := make([]struct{ backlog, arrivals, attempts, successes, losses infer.Running }, config.Windows)
	for counts, err := range runEach(ctx, config, options) {
		if err != nil {
			return nil, err
		}
		for i, w := range counts.Windows {
			slots, m := float64(w.Slots), &means[i]
			m.backlog.Add(w.PacketSlots / slots)
			m.arrivals.Add(float64(w.Arrivals) / slots)
			m.attempts.Add(w.Attempts / slots)
			m.successes.Add(float64(w.Successes) / slots)
			m.losses.Add(float64(w.Losses) / slots)
			periods[i].Slots = w.Slots
		}
	}
	interval := func(r infer.Running) measure.Interval { return measure.Bounded(r.Estimate(), math.Inf(1)) }
	slot := int64(0)
	for i, m := range means {
		periods[i] = Period{slot, periods[i].Slots, interval(m.backlog), interval(m.arrivals), interval(m.attempts), interval(m.successes), interval(m.losses)}
		slot += periods[i].Slots
	}
	return periods, nil
}

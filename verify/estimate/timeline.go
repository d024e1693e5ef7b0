package estimate

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/memory"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/room"
)

// mostPeriods bounds the size of a timeline.
const mostPeriods = 500

// Period is one part of a timeline. Its intervals are of means over the replications.
type Period struct {
	Slot, Slots int64 // its first slot, and its length
	// Backlog is the packets in the network, averaged over the period. The others are per slot.
	Backlog, ArrivalRate, AttemptRate, Throughput, LossRate Interval
}

// Timeline runs a configuration from slot 0 to the end of its Slots, and returns up to 500
// periods. It takes in the warm-up. For a burst, give as Slots the Longest of its summary:
// the replications are then the very ones that the summary has.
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
	interval := func(r infer.Running) Interval { return bounded(r.Estimate(), math.Inf(1)) }
	slot := int64(0)
	for i, m := range means {
		periods[i] = Period{slot, periods[i].Slots, interval(m.backlog), interval(m.arrivals), interval(m.attempts), interval(m.successes), interval(m.losses)}
		slot += periods[i].Slots
	}
	return periods, nil
}

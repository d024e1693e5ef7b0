package estimate

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline"
)

// Period is one part of a timeline. Its intervals are of means over the replications.
type Period struct {
	Slot, Slots int64 // its first slot, and its length
	// Backlog is the packets in the network, averaged over the period. The others are per slot.
	Backlog, ArrivalRate, AttemptRate, Throughput, LossRate Interval
}

// Timeline runs a configuration from slot 0 to the end of its Slots, and returns up to 500
// periods. It takes in the warm-up. For a burst, give as Slots the Longest of its summary:
// the replications are then the very ones that the summary has. For steady traffic they are
// if the summary's Config has a Period, which may then be of any length.
func Timeline(ctx context.Context, config fastsim.Config, options fastsim.Options) (periods []Period, err error) {
	found, err := pipeline.Timeline(ctx, config, options)
	for _, p := range found {
		periods = append(periods, Period{p.Slot, p.Slots, Interval(p.Backlog), Interval(p.ArrivalRate), Interval(p.AttemptRate), Interval(p.Throughput), Interval(p.LossRate)})
	}
	return periods, err
}

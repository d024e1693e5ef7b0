package estimate

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline"
)

// Period is one part of a timeline. Its intervals are those of means over the replications.
// Its fields are:
//
//	Slot, Slots int64 // the period's first slot, and its length
//	Backlog Interval  // the packets in the network, averaged over the period
//	ArrivalRate, AttemptRate, Throughput, LossRate Interval // per slot
type Period = pipeline.Period

// Timeline runs a configuration from slot 0 to the end of its Slots, and returns up to 500
// periods, which include the warm-up. For a burst, give as Slots the Longest of its summary:
// the replications are then the very ones that the summary has.
func Timeline(ctx context.Context, config fastsim.Config, options fastsim.Options) ([]Period, error) {
	return pipeline.Timeline(ctx, config, options)
}

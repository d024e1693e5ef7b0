package outage

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline"
)

// These choose the stretch of time that a timeline shows.
const (
	// leadShare is the time shown before the outage, as a share of the time from its start on.
	leadShare = 0.08
	// A recovery that takes over slowDeviations standard deviations more than the mean is left off the end.
	slowDeviations = 3
	// tailMargin stretches the time shown after the outage a little past the recoveries.
	tailMargin = 1.15
	// The time shown after the outage is at least leastTailShare of the outage, and leastTailSlots.
	leastTailShare = 0.25
	leastTailSlots = 16
)

// Timeline shows the replications of a result against time. The outage begins at slot 0.
type Timeline struct {
	All []pipeline.Period
	// A mean over recoveries and collapses describes neither, so each kind has its own periods if both occurred.
	Recovered, Collapsed []pipeline.Period
}

// stages gives the slots of the three parts of a timeline, and the most slots of one period.
type stages struct {
	lead, outage, tail int64
	period             int64
}

// Timeline runs the result's replications again, on the same random streams, from a little before the outage until
// a little after nearly all have recovered.
func (r Result) Timeline(ctx context.Context, options RunOptions) (Timeline, error) {
	shown := r.stagesToShow()
	replay := func(ctx context.Context, own *replication, index int) ([]fastsim.Tally, error) {
		return own.replay(ctx, reportedStream+index, shown)
	}
	var all, recoveries, collapses pipeline.PeriodAverager
	err := replicate(ctx, r.Experiment, options, r.Count(), replay, func(index int, periods []fastsim.Tally) {
		all.Add(periods)
		switch r.endings[index] {
		case recovered:
			recoveries.Add(periods)
		case collapsed:
			collapses.Add(periods)
		}
	})
	if err != nil {
		return Timeline{}, err
	}

	timeline := Timeline{All: all.Periods(-shown.lead)}
	if r.Recovered > 0 && r.Collapsed > 0 {
		timeline.Recovered = recoveries.Periods(-shown.lead)
		timeline.Collapsed = collapses.Periods(-shown.lead)
	}
	return timeline, nil
}

func (r Result) stagesToShow() stages {
	fromOutageOn := float64(r.OutageSlots) + max(r.slotsToShowAfter(), leastTailSlots)
	return stages{
		lead:   min(r.Warmup, int64(math.Ceil(leadShare*fromOutageOn))),
		outage: r.OutageSlots,
		tail:   int64(fromOutageOn) - r.OutageSlots,
		period: int64(math.Ceil(fromOutageOn * (1 + leadShare) / pipeline.MostPeriods)),
	}
}

// slotsToShowAfter returns how long after the outage nearly all recoveries are over. If every replication
// collapsed, it returns the length of the outage.
func (r Result) slotsToShowAfter() float64 {
	timed := r.Count() - r.Collapsed
	if timed == 0 {
		return float64(r.OutageSlots)
	}
	times := r.Time.Estimate()
	deviation := times.StdErr * math.Sqrt(float64(timed)) // NaN if there is only one time
	slowest := r.Longest
	if slow := times.Mean + slowDeviations*deviation; slow < slowest {
		slowest = slow
	}
	return max(tailMargin*slowest, leastTailShare*float64(r.OutageSlots))
}

// replay runs a replication again, and returns the tally of each period. No period straddles an end of the outage.
func (r *replication) replay(ctx context.Context, stream int, shown stages) (periods []fastsim.Tally, err error) {
	if r.MayCollapse {
		// The replication may have been started again, and only its warm-up can tell on which stream.
		stream, err = r.warmUp(ctx, stream)
		if err != nil {
			return nil, err
		}
	}
	r.engine.Begin(stream)
	if _, err := r.walkFor(ctx, r.Warmup-shown.lead); err != nil {
		return nil, err
	}
	for _, stage := range []struct {
		slots  int64
		isDown bool
	}{{slots: shown.lead}, {slots: shown.outage, isDown: true}, {slots: shown.tail}} {
		r.engine.SetDown(stage.isDown)
		for _, slots := range splitEvenly(stage.slots, shown.period) {
			counts, err := r.walkFor(ctx, slots)
			if err != nil {
				return nil, err
			}
			periods = append(periods, counts.Tally)
		}
	}
	return periods, nil
}

// splitEvenly cuts some slots into the fewest parts of at most a length. The parts differ by at most one slot.
func splitEvenly(slots, longest int64) []int64 {
	var parts []int64
	for partsLeft := (slots + longest - 1) / longest; partsLeft > 0; partsLeft-- {
		part := slots / partsLeft
		parts = append(parts, part)
		slots -= part
	}
	return parts
}

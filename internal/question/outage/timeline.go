package outage

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline"
)

// Timeline is the very replications of a result against time. The outage begins at slot 0.
type Timeline struct {
	All []pipeline.Period
	// A mean of two fates describes neither, so each has its own if there are both.
	Recovered, Collapsed []pipeline.Period
}

// Timeline runs them again, from a little before the outage until a little after nearly all are back.
func (r Result) Timeline(ctx context.Context, crew Crew) (Timeline, error) {
	const before, beyond = 0.08, 1.15 // as shares of the time that matters
	after := float64(r.For)
	if times := r.Time.Estimate(); r.Collapsed < r.Count() {
		deviation := times.StdErr * math.Sqrt(float64(r.Count()-r.Collapsed))
		if after = beyond * r.Longest; times.Mean+3*deviation < r.Longest {
			after = beyond * (times.Mean + 3*deviation)
		}
		after = max(after, float64(r.For)/4)
	}
	span := float64(r.For) + max(after, leastLook/4)
	period := int64(math.Ceil(span * (1 + before) / pipeline.MostPeriods))
	// No period straddles an end of the outage.
	lead := min(r.Warmup, int64(math.Ceil(before*span)))
	parts := []int64{lead, r.For, int64(span) - r.For}

	var courses [3]pipeline.Course // by ending
	var all pipeline.Course
	replication := 0
	err := each(ctx, r.Experiment, crew, r.Count(), func(t *trial, stream int) (periods []fastsim.Tally) {
		if t.Stuck {
			stream = t.warmUp(stream)
		}
		t.network.Begin(stream)
		t.pass(t.Warmup - lead)
		for part, slots := range parts {
			t.network.SetDown(part == 1)
			for left := (slots + period - 1) / period; left > 0; slots, left = slots-slots/left, left-1 {
				periods = append(periods, t.pass(slots/left).Tally)
			}
		}
		return periods
	}, func(periods []fastsim.Tally) {
		all.Add(periods)
		courses[r.endings[replication]].Add(periods)
		replication++
	})
	timeline := Timeline{All: all.Periods(-lead)}
	if r.Recovered > 0 && r.Collapsed > 0 {
		timeline.Recovered, timeline.Collapsed = courses[recovered].Periods(-lead), courses[collapsed].Periods(-lead)
	}
	return timeline, err
}

package diagnose

import (
	"slices"

	"github.com/alohabench/alohabench/internal/base/tally"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// shortage is a kind of event of which a run saw too few, and the metrics that rest on that kind.
// The zero shortage means that there were enough.
type shortage struct {
	events  finding.Events
	metrics []measure.Metric
}

// markFewEvents marks the intervals that rest on too few events to be normal, and adds one warning for all.
func (r run) markFewEvents() {
	if len(r.counts) == 1 {
		return // One replication has no intervals.
	}
	var few []finding.Events
	for _, lacking := range []shortage{r.fewDeliveries(), r.fewDepartures(), r.fewFailures(), r.fewLosses(), r.fewMissedDeadlines()} {
		if lacking.metrics != nil {
			if !slices.Contains(few, lacking.events) {
				few = append(few, lacking.events)
			}
			r.Metrics.MarkUnreliable(lacking.metrics...)
		}
	}
	if few != nil {
		r.Warnings = append(r.Warnings, finding.Warning{Code: finding.FewEvents, Few: few})
	}
}

func (r run) fewDeliveries() shortage {
	if r.model.Traffic.Load == 0 && !r.model.IsSaturated() {
		return shortage{} // Without traffic, a count of zero is exact.
	}
	lacking := shortage{events: finding.Events{Kind: "deliveries", Count: float64(r.total.Successes)}}
	switch {
	case r.total.Attempts < FewEvents:
		lacking.metrics = measure.Names[measure.Metric](measure.Steady)
	case r.total.Successes < FewEvents:
		lacking.metrics = []measure.Metric{
			measure.SuccessProb, measure.Throughput, measure.MeanDelay,
			measure.DelayP50, measure.DelayP90, measure.DelayP99, measure.MeanAge, measure.AgeP99,
		}
		if r.total.Successes+r.total.Losses < FewEvents {
			lacking.metrics = append(lacking.metrics, measure.AttemptsPerPacket)
		}
	case r.total.Successes < fewForP99:
		if r.Config.Observe.Delays && !r.model.IsSaturated() {
			lacking.metrics = append(lacking.metrics, measure.DelayP99)
		}
		if r.model.MeasuresAge {
			lacking.metrics = append(lacking.metrics, measure.AgeP99)
		}
	}
	return lacking
}

// fewDepartures is fewDeliveries for the access delay, which the packets that are dropped have too.
func (r run) fewDepartures() shortage {
	departures := tally.Departures(r.total)
	lacking := shortage{events: finding.Events{Kind: "departures", Count: float64(departures)}}
	if departures == r.total.Successes {
		lacking.events.Kind = "deliveries"
	}
	switch {
	case r.total.Attempts < FewEvents:
		// Every metric is unreliable, as fewDeliveries has found, or there is no traffic.
	case departures < FewEvents:
		lacking.metrics = accessMetrics
	case departures < fewForP99 && r.Metrics[measure.AccessDelayP99].Mean > 0:
		lacking.metrics = []measure.Metric{measure.AccessDelayP99}
	}
	return lacking
}

func (r run) fewFailures() shortage {
	if r.total.Attempts == 0 || !r.model.CanFail() {
		return shortage{}
	}
	failed := r.distinctEvents("failed attempts", r.total.Attempts-float64(tally.HeardAttempts(r.total)))
	collided := r.distinctEvents("collided attempts", r.total.Attempts-measure.LoneAttempts(r.total))
	sendsCopies := r.model.CopiesPerAttempt() > 1
	if sendsCopies {
		collided = r.distinctEvents(
			"collisions",
			float64(r.total.Collisions),
		) // An attempt may be both alone and in one.
	}
	restOnFailures := []measure.Metric{
		measure.SuccessProb, measure.MeanDelay, measure.AttemptsPerPacket, measure.CollisionFraction,
		measure.AccessDelay, measure.AccessDelaySD,
	}
	failuresAreOwnCollisions := r.model.Receiver.IsPerfect() && !r.model.Receiver.SurvivesOverlap() &&
		r.model.OtherClasses == 0 && !sendsCopies && !r.model.IsCell()
	switch {
	case failed.Count < FewEvents && !failuresAreOwnCollisions:
		return shortage{events: failed, metrics: restOnFailures}
	case failed.Count < FewEvents && r.model.Nodes > 1:
		return shortage{events: collided, metrics: restOnFailures}
	case collided.Count < FewEvents && r.model.Nodes > 1 && r.model.OtherClasses == 0 && !r.model.IsCell():
		return shortage{events: collided, metrics: []measure.Metric{measure.CollisionFraction}}
	}
	return shortage{}
}

func (r run) fewLosses() shortage {
	canOverflow := r.model.Buffer > 0 && !r.model.IsSaturated()
	losses := r.distinctLosses()
	canDrop := r.model.MaxAttempts > 0 || (r.model.IsCell() && r.model.CanLose())
	if (canOverflow || canDrop) && losses.Count < FewEvents {
		return shortage{events: losses, metrics: []measure.Metric{measure.LossFraction, measure.UnheardNodes}}
	}
	return shortage{}
}

func (r run) fewMissedDeadlines() shortage {
	if r.model.Deadline == 0 || r.model.IsSaturated() || r.total.Attempts == 0 {
		return shortage{}
	}
	late := r.distinctEvents("late packets", float64(r.total.Late))
	lost := r.distinctLosses()
	if late.Count+lost.Count < FewEvents {
		return shortage{events: late, metrics: []measure.Metric{measure.OnTimeFraction}}
	}
	return shortage{}
}

// distinctEvents discounts a count of events for periodic traffic, in which two timers that keep
// meeting are one event.
func (r run) distinctEvents(kind string, count float64) finding.Events {
	return discounted(kind, count, r.model.TimerRepeats(r.Config.Slots))
}

// distinctLosses is distinctEvents for the losses, which need not repeat as often as the meetings do.
func (r run) distinctLosses() finding.Events {
	return discounted("losses", float64(r.total.Losses), r.LossRepeats())
}

func discounted(kind string, count, repeats float64) finding.Events {
	if repeats > 1 {
		kind = "distinct " + kind
	}
	return finding.Events{Kind: kind, Count: count / repeats}
}

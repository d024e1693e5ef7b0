package finding

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Class is what a run showed of one class, beside its metrics.
type Class struct {
	Signs  Signs
	Growth float64
}

// among is what the summary of a class knows of the network round it.
type among struct {
	others  int
	crowded bool
}

// Each returns a summary of each class, by which it is judged as a network would be. One without classes is its own.
func (s Summary) Each() []Summary {
	members := model.PointOf(s.Config).Members()
	if members == nil {
		return []Summary{s}
	}
	each, around := make([]Summary, len(members)), among{len(members) - 1, s.isCongested()}
	for i, member := range members {
		own := s
		own.Name, own.among, own.Classes, own.Warnings, own.Ended = member.Name, around, nil, nil, nil
		if own.Config, own.Metrics = model.WithPoint(s.Config, member.Point), s.Metrics.Of(member.Name); i < len(s.Classes) {
			own.Signs, own.Growth = s.Classes[i].Signs, s.Classes[i].Growth
		}
		if s.Class != member.Name {
			own.Backlogged = nil
		}
		each[i] = own
	}
	return each
}

// These run from the worst to the best.
var (
	verdicts = []Verdict{Jammed, NotDrained, Unsafe, NotSettled, Lossy, Uncertain, Safe, Delivered, Saturated}
	states   = []State{GivenUp, Undrained, Drained, Split, Growing, Settling, Unbounded, Unjudged, Metastable, Stationary}
)

// WorstFirst returns Each in the order of how they fare.
func (s Summary) WorstFirst() []Summary {
	type ranked struct {
		Summary
		worse []float64 // the first that differs decides
	}
	var all []ranked
	for _, own := range s.Each() {
		culprit := 0.0
		if own.Name == s.Class && (!s.Returns() || s.Jams != nil && own.Verdict() != Safe) {
			culprit = 1
		}
		// Of the packets that were lost or late, too few to notice say less than the delay does.
		missed := own.Late() + own.lost()
		if missed < slightMiss {
			missed = 0
		}
		all = append(all, ranked{own, []float64{
			-float64(slices.Index(verdicts, own.Verdict())), culprit, -float64(min(slices.Index(states, own.State()), slices.Index(states, Metastable))),
			missed, own.Metrics[measure.MeanDelay].Mean, -own.Metrics[measure.SuccessProb].Mean,
		}})
	}
	slices.SortStableFunc(all, func(a, b ranked) int { return slices.Compare(b.worse, a.worse) })
	each := make([]Summary, len(all))
	for i, r := range all {
		each[i] = r.Summary
	}
	return each
}

const slightMiss = 1e-4

func (s Summary) lost() float64 {
	if through, ok := s.Metrics[measure.DeliveredFraction]; ok {
		return 1 - through.Mean
	}
	return s.Metrics[measure.LossFraction].Mean
}

// Late returns the share of packets that were delivered after their deadline.
func (s Summary) Late() float64 {
	if onTime, ok := s.Metrics[measure.OnTimeFraction]; ok && !math.IsNaN(onTime.Mean) {
		return max(0, 1-onTime.Mean-s.lost())
	}
	return 0
}

// WithSlotTime returns the summary with a slot's length, and the metrics that need one.
func (s Summary) WithSlotTime(slot time.Duration) Summary {
	s.SlotTime, s.Metrics = max(0, slot), maps.Clone(s.Metrics)
	maps.DeleteFunc(s.Metrics, func(metric measure.Metric, _ measure.Interval) bool { return metric.Own() == measure.BitsPerSecond })
	m := s.Model()
	if _, steady := s.Metrics[measure.Throughput]; !steady || slot <= 0 {
		return s
	}
	bits := func(class string, payload int) measure.Interval {
		return s.Metrics[measure.Throughput.Of(class)].Times(8 * float64(payload) / slot.Seconds())
	}
	var sum measure.Interval
	for _, c := range m.Classes {
		if c.Payload > 0 {
			s.Metrics[measure.BitsPerSecond.Of(c.Name)] = bits(c.Name, c.Payload)
		}
		sum = sum.Plus(bits(c.Name, c.Payload))
	}
	switch {
	case m.Any(func(c model.Class) bool { return c.Payload == 0 }):
	case m.All(func(c model.Class) bool { return c.Payload == m.Payload }):
		s.Metrics[measure.BitsPerSecond] = bits("", m.Payload)
	default:
		s.Metrics[measure.BitsPerSecond] = sum
	}
	return s
}

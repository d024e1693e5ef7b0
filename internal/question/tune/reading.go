package tune

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/qualify"
)

const (
	// nearTie is the share within which the search does not tell two delays or two losses apart, and closeTie is
	// that for any other objective. A throughput is far cheaper to measure, and varies less between settings.
	nearTie  = 0.02
	closeTie = 0.01

	// A share of packets that are lost or late is negligible up to negligibleShare, which is a tenth of what makes
	// a network lossy. Ever more backoff can make it ever smaller, at the price of delays that take ages to settle.
	negligibleShare = finding.NotableLoss / 10
	// Two such shares count as the same if they differ by under finestShare, or if both are under it.
	finestShare = negligibleShare / 10
)

// score is a value of the objective, negated if that is to be maximized. A lower score is better.
// The score of the share that is on time, or is delivered, is the share that is not.
type score float64

// scale returns the amount against which a change in the score is judged. That is the score's size,
// except for a maximized share near 1: from 99% to 99.5% halves what the share lacks.
func (s score) scale() float64 {
	size := math.Abs(float64(s))
	if s < 0 && size <= 1 {
		return min(size, 1-size)
	}
	return size
}

// improvesOn reports whether the score is better than another by more than some share of its own scale.
func (s score) improvesOn(other score, share float64) bool { return float64(other-s) > share*s.scale() }

// reading is the score of a run, with the ends of its 95% interval.
type reading struct{ best, mean, worst score }

// readingOf returns the reading of the objective in a run.
func (o Objective) readingOf(run finding.Summary) reading {
	measured := run.Metrics[o.Metric]
	if o.isDelay() && math.IsNaN(measured.Mean) && !run.IsSteady() {
		measured = run.Metrics[measure.MeanBacklog].Times(1 / run.Model().Traffic.Load) // As in delaySoFar.
	}
	// The interval of a percentile can be far longer on one side.
	mean, below, above := measured.Mean, measured.Mean-measured.Low, measured.High-measured.Mean
	if o.Maximize {
		mean = -mean
		below, above = above, below
	}
	if measured.Unreliable && o.isDelay() {
		above *= 2 // A run that has missed the rare, slow packets reads low, and has a narrow interval too.
	}

	floor := math.Inf(-1)
	if o.countsFailures() {
		if o.Maximize {
			mean++
		}
		floor = finestShare
		byCount := countingError(mean, o.packetsIn(run))
		below = max(below, byCount)
		above = max(above, byCount)
	}
	return reading{
		best:  score(max(floor, mean-below)),
		mean:  score(max(floor, mean)),
		worst: score(max(floor, mean+above)),
	}
}

// countingError returns the half-width of a small share of some packets, if its count is Poisson. The spread of the
// replications can be far less than that, and is zero if the run saw no such packet.
func countingError(share, packets float64) float64 {
	const standardErrors, unseenPackets = 2, 3
	if !(packets > 0) {
		return 0
	}
	return (standardErrors*math.Sqrt(max(0, share*(1-share))*packets) + unseenPackets) / packets
}

// packetsIn returns the independent packets of a run, of the class that the objective is about.
func (o Objective) packetsIn(run finding.Summary) float64 {
	className, _ := o.Metric.Split()
	for _, class := range run.EachClass() {
		if className != "" && model.ClassKey(class.Name) == className {
			return qualify.PacketsBehind(o.Metric.WithoutClass(), class)
		}
	}
	return qualify.PacketsBehind(o.Metric, run)
}

// delaySoFar bounds from below the mean delay of a network that is still filling, by Little's law.
// The few packets that such a run delivers say little of the rest, and may give no delay at all.
func delaySoFar(run finding.Summary) float64 {
	return run.Metrics[measure.MeanBacklog].Mean / run.Model().Traffic.Load
}

// countsFailures reports whether the score is a share of packets that are lost or late.
func (o Objective) countsFailures() bool {
	shares := []measure.Metric{measure.LossFraction, measure.EdgeLossFraction}
	if o.Maximize {
		shares = []measure.Metric{measure.OnTimeFraction, measure.DeliveredFraction, measure.AckedFraction}
	}
	return slices.Contains(shares, o.Metric.WithoutClass())
}

// isNegligible reports whether a score is so good that a better one would gain the network next to nothing.
func (o Objective) isNegligible(s score) bool { return o.countsFailures() && s <= negligibleShare }

// tolerance returns the share of the objective within which the search does not tell two settings apart.
func (o Objective) tolerance() float64 {
	if definition := o.Metric.Definition(); definition.InSlots || definition.Queueing || o.countsFailures() {
		return nearTie
	}
	return closeTie
}

// doubt returns the share by which a setting that is behind may in truth be better than one that is ahead. It is the
// top of the 95% interval of their difference. That interval takes the two runs to be independent, which errs on the
// wide side, since they have common random numbers.
func (o Objective) doubt(ahead, behind reading) float64 {
	noise := math.Hypot(float64(ahead.worst-ahead.mean), float64(behind.mean-behind.best))
	mostGain := noise - float64(behind.mean-ahead.mean)
	if mostGain <= 0 || o.isNegligible(ahead.worst) || o.countsFailures() && mostGain <= finestShare {
		return 0
	}
	return mostGain / ahead.mean.scale()
}

package finding

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/regime"
)

// NotableLoss is the share of packets lost from which a load counts as not carried.
const NotableLoss = regime.NotableLoss

// LeastOnTime is the share of its packets that a class must deliver within its deadline, to count as meeting it.
const LeastOnTime = 0.99

// rootCountError bounds the error in the square root of a small count of losses. The root of a
// Poisson count is within 1 of the root of its mean 19 times in 20, but losses come a few at a time.
const rootCountError = 2

// lossRange is a share of packets lost, with the least and the most that it may be.
type lossRange struct{ least, mean, most float64 }

// Loss returns the share of its packets that the network loses in the long run, and the most that
// this share may be. Both allow for jams that are too rare for the run to have sampled.
func (s Summary) Loss() (mean, most float64) {
	loss := s.lossRange()
	return loss.mean, loss.most
}

// LeastLoss returns the least that the share of [Summary.Loss] may be.
func (s Summary) LeastLoss() float64 { return s.lossRange().least }

// WorstLoss returns the share that the verdict holds against [NotableLoss], with the least and the most that it may be.
// It is that of [Summary.Loss] or, if larger, the share of a cell's confirmed packets that are not acknowledged.
func (s Summary) WorstLoss() (least, mean, most float64) {
	worst := s.worstLossRange()
	return worst.least, worst.mean, worst.most
}

func (s Summary) worstLossRange() lossRange {
	loss := s.lossRange()
	if unacked := s.unackedRange(); unacked.most > 0 {
		return lossRange{max(loss.least, unacked.least), max(loss.mean, unacked.mean), max(loss.most, unacked.most)}
	}
	return loss
}

// LossIsInDoubt reports whether [Summary.WorstLoss] may be on either side of [NotableLoss], in the network or some class.
func (s Summary) LossIsInDoubt() bool {
	return slices.ContainsFunc(s.WithoutBackground().EachClass(), func(class Summary) bool {
		return !class.Model().IsSaturated() && class.worstLossRange().isInDoubt()
	})
}

func (l lossRange) isInDoubt() bool { return l.least < NotableLoss && l.most >= NotableLoss }

func (s Summary) lossRange() lossRange {
	nodes := s.Model()
	seen, packets := s.lossInRun()
	loss := lossRange{least: seen.Low, mean: seen.Mean, most: seen.High}
	if !nodes.CanLose() {
		return loss
	}
	if math.IsNaN(seen.Mean) && nodes.Traffic.Load > 0 && !nodes.IsSaturated() {
		return lossRange{most: 1} // No packet came, so the run says nothing.
	}
	if seen.Unreliable || math.IsNaN(seen.StdErr) {
		loss = loss.allowingForFewLosses(packets)
	}
	if s.MissesJams() {
		return s.lossWithJams(loss)
	}
	return loss
}

// lossInRun returns the interval of the share of its packets that the run itself lost, and the number
// of independent packets that the interval rests on.
func (s Summary) lossInRun() (seen measure.Interval, packets float64) {
	delivered, isOfABurst := s.Metrics[measure.DeliveredFraction]
	if !isOfABurst {
		return s.Metrics[measure.LossFraction], s.ArrivalsBehindLoss()
	}
	seen = delivered
	seen.Mean = 1 - delivered.Mean
	seen.Low = 1 - delivered.High
	seen.High = 1 - delivered.Low
	return seen, s.ArrivalsBehindLoss()
}

// allowingForFewLosses widens the range to what a count of the losses among some packets leaves open.
// It is for a run with too few losses for a normal interval to hold, or with no interval at all.
func (l lossRange) allowingForFewLosses(packets float64) lossRange {
	if !(packets > 0) {
		return l
	}
	root := math.Sqrt(l.mean * packets)
	lowRoot := max(0, root-rootCountError)
	highRoot := root + rootCountError
	wide := lossRange{least: lowRoot * lowRoot / packets, mean: l.mean, most: min(1, highRoot*highRoot/packets)}
	if !math.IsNaN(l.most) {
		wide.least = min(wide.least, l.least)
		wide.most = max(wide.most, l.most)
	}
	return wide
}

// lossWithJams is the long-run loss for a run that missed its network's jams, and saw some loss between them.
func (s Summary) lossWithJams(seen lossRange) lossRange {
	jams := s.Jams
	jamsAreOfTheseNodes := s.Name == s.Class
	switch {
	case jamsAreOfTheseNodes && jams.Bound && s.Collapsed == 0:
		// The run and the test of recovery both measured the loss between jams. The worse is taken, but
		// the run itself limits what any jams that it missed can add.
		most := min(max(jams.MostLoss, seen.most), seen.most+s.unseenJamShare())
		return lossRange{least: seen.least, mean: min(most, max(jams.Loss, seen.mean)), most: most}
	case jamsAreOfTheseNodes, s.Name == "":
		return jams.lossRange()
	case s.Class == "" && !jams.Bound && jams.Loss >= NotableLoss:
		// The whole network loses this much, so some class does, and it may be this class.
		return lossRange{least: max(seen.least, jams.lossRange().least), mean: max(seen.mean, jams.Loss), most: 1}
	}
	// What a jam costs this class was not measured. It may be every packet that comes meanwhile.
	seen.most = min(1, seen.most+jams.TimeShare()+jams.MostLoss-jams.Loss)
	return seen
}

// lossRange returns the long-run loss. Its errors are those of times and rates, so the interval is
// symmetric in the logarithm.
func (j Jams) lossRange() lossRange {
	loss := lossRange{mean: j.Loss, most: j.MostLoss}
	if j.MostLoss > 0 {
		loss.least = j.Loss * j.Loss / j.MostLoss
	}
	return loss
}

// LossIsInDoubt reports whether the long-run loss may be on either side of [NotableLoss].
func (j Jams) LossIsInDoubt() bool { return j.lossRange().isInDoubt() }

// IndependentArrivals returns how many packets the run should have had. Periodic traffic repeats
// the same meetings of packets, and those that may share one fate are counted once.
func (s Summary) IndependentArrivals() float64 {
	return s.expectedArrivals() / s.Model().TimerRepeats(s.Config.Slots)
}

// ArrivalsBehindLoss is [Summary.IndependentArrivals] for the share of packets lost. It is the larger of
// the two, since two timers that keep meeting need not keep losing their packets.
func (s Summary) ArrivalsBehindLoss() float64 { return s.expectedArrivals() / s.LossRepeats() }

// LossRepeats returns how many of the run's losses may be due to one and the same meeting of timers.
func (s Summary) LossRepeats() float64 {
	failureProb := 1 - s.Metrics[measure.SuccessProb].Mean
	if math.IsNaN(failureProb) {
		failureProb = 1
	}
	return max(1, s.Model().LossRepeats(s.Config.Slots, failureProb)*s.repeatingShare())
}

func (s Summary) expectedArrivals() float64 {
	if s.Kind() == model.Bursts {
		return float64(s.WithoutBackground().Config.Nodes) * float64(s.Replications)
	}
	return s.Model().Traffic.Load * s.measuredSlots()
}

// measuredSlots returns the slots that the metrics come from, over all the replications.
func (s Summary) measuredSlots() float64 {
	if s.IsBackground() {
		return s.whole.burstSlots * float64(s.Replications)
	}
	return float64(s.Config.Slots) * float64(s.KeptReplications())
}

// lostInRun returns the share of its packets that the run itself lost.
func (s Summary) lostInRun() float64 {
	seen, _ := s.lossInRun()
	return seen.Mean
}

// LateShare returns the share of packets that were delivered after their deadline.
func (s Summary) LateShare() float64 {
	onTime, hasDeadline := s.Metrics[measure.OnTimeFraction]
	if !hasDeadline || math.IsNaN(onTime.Mean) {
		return 0
	}
	return max(0, 1-onTime.Mean-s.lostInRun())
}

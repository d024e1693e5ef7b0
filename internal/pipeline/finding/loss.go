package finding

import (
	"math"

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

// Loss returns the share of its packets that the network loses in the long run, and the most that
// this share may be. Both allow for jams that are too rare for the run to have sampled.
func (s Summary) Loss() (mean, most float64) {
	if delivered, isOfABurst := s.Metrics[measure.DeliveredFraction]; isOfABurst {
		return 1 - delivered.Mean, 1 - delivered.Mean
	}
	nodes := s.Model()
	seen := s.Metrics[measure.LossFraction]
	if !nodes.CanLose() {
		return seen.Mean, seen.High
	}
	if math.IsNaN(seen.Mean) && nodes.Traffic.Load > 0 && !nodes.IsSaturated() {
		return 0, 1 // No packet came, so the run says nothing.
	}
	if seen.Unreliable {
		seen.High = s.boundOnFewLosses(seen)
	}
	if s.MissesJams() {
		return s.lossWithJams(seen)
	}
	return seen.Mean, seen.High
}

// boundOnFewLosses returns the top of the interval of a loss fraction, when the run saw too few
// losses for a normal interval to hold.
func (s Summary) boundOnFewLosses(seen measure.Interval) float64 {
	arrivals := s.IndependentArrivals()
	if !(arrivals > 0) {
		return seen.High
	}
	root := math.Sqrt(seen.Mean*arrivals) + rootCountError
	return min(1, max(seen.High, root*root/arrivals))
}

// lossWithJams is Loss for a run that missed its network's jams, and saw some loss between them.
func (s Summary) lossWithJams(seen measure.Interval) (mean, most float64) {
	jams := s.Jams
	jamsAreOfTheseNodes := s.Name == s.Class
	switch {
	case jamsAreOfTheseNodes && jams.Bound && s.Collapsed == 0:
		// The run and the test of recovery both measured the loss between jams. The worse is taken.
		return max(jams.Loss, seen.Mean), max(jams.MostLoss, seen.High)
	case jamsAreOfTheseNodes, s.Name == "":
		return jams.Loss, jams.MostLoss
	case s.Class == "" && !jams.Bound && jams.Loss >= NotableLoss:
		// The whole network loses this much, so some class does, and it may be this class.
		return max(seen.Mean, jams.Loss), 1
	}
	// What a jam costs this class was not measured. It may be every packet that comes meanwhile.
	return seen.Mean, min(1, seen.High+jams.TimeShare()+jams.MostLoss-jams.Loss)
}

// IndependentArrivals returns how many packets the run should have had. Periodic traffic repeats
// the same meetings of packets, and those that share one fate are counted once.
func (s Summary) IndependentArrivals() float64 {
	nodes := s.Model()
	return nodes.Traffic.Load * float64(
		s.Config.Slots,
	) * float64(
		s.KeptReplications(),
	) / nodes.TimerRepeats(
		s.Config.Slots,
	)
}

// lostInRun returns the share of its packets that the run itself lost.
func (s Summary) lostInRun() float64 {
	if delivered, isOfABurst := s.Metrics[measure.DeliveredFraction]; isOfABurst {
		return 1 - delivered.Mean
	}
	return s.Metrics[measure.LossFraction].Mean
}

// LateShare returns the share of packets that were delivered after their deadline.
func (s Summary) LateShare() float64 {
	onTime, hasDeadline := s.Metrics[measure.OnTimeFraction]
	if !hasDeadline || math.IsNaN(onTime.Mean) {
		return 0
	}
	return max(0, 1-onTime.Mean-s.lostInRun())
}

package diagnose

import (
	"cmp"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// FillingTime returns the slots in which an empty network comes a factor of e
// nearer to its steady backlog, judged from what a run saw.
func FillingTime(m model.Model, total fastsim.Tally) float64 {
	if m.IsSaturated() || total.Successes == 0 {
		return 0
	}
	delay := total.PacketSlots / float64(total.Successes+total.Losses)
	longestQueue := float64(cmp.Or(m.Buffer, math.MaxInt))
	filling := min(fillingDelays, 1+longestQueue) * delay // a small buffer is full sooner
	if total.PacketSlots > fullBuffers*longestQueue*float64(m.Nodes)*float64(total.Slots) {
		filling = min(filling, delay) // they have filled, and only the packets in them have to turn over
	}
	filling = max(filling, m.Traffic.Jitter/2) // timers reach their load only after it
	deepest, failure := m.DeepestPhase(), deepFailure(m, total)
	if deepest == model.Infinite {
		return filling
	}
	// A deep phase that few packets reach can hold much of the backlog, and fills at its own pace.
	slowest := 0.0
	for phase := 1; phase <= min(deepest, mostPhases) && !math.IsInf(slowest, 1); phase++ {
		wait := m.Stay(phase)
		heldUp := min(1+wait*m.Traffic.Load/float64(m.Nodes), longestQueue)
		if math.Pow(failure, float64(phase))*wait*heldUp >= mostUnfilled*delay {
			slowest = wait
		}
	}
	return max(filling, slowest)
}

// SlowestFilling returns that of the class which takes longest.
func SlowestFilling(m model.Model, counts []fastsim.Counts) (filling float64) {
	for class := range m.Each() {
		filling = max(filling, FillingTime(m.Of(class), measure.Total(measure.OfClass(counts, class))))
	}
	return filling
}

// Unfilled estimates the share by which a run's mean backlog falls short, for having started empty.
func Unfilled(config fastsim.Config, m model.Model, total fastsim.Tally) float64 {
	filling := FillingTime(m, total)
	if math.IsInf(filling, 1) {
		return 1
	}
	slots := float64(config.Slots) / filling
	return math.Exp(-float64(config.Warmup)/filling) * -math.Expm1(-slots) / slots
}

// ShortestJudged returns the slots, with the warm-up, below which a run cannot show a steady state.
func ShortestJudged(m model.Model) float64 {
	return leastRetries * m.Most(func(class model.Model) float64 { return class.Stay(1) })
}

// SlowestStay returns that of the deepest phase in which the nodes would spend mostUnfilled of their
// time, if attempts went on failing as they did in a run.
func SlowestStay(m model.Model, total fastsim.Tally) (slowest float64) {
	failure, all := Failure(m, total), 0.0
	for phase := 0; phase <= min(m.DeepestPhase(), mostPhases) && !math.IsInf(slowest, 1); phase++ {
		time := math.Pow(failure, float64(phase)) * m.Stay(phase)
		if all += time; !(time < mostUnfilled*all) || phase == m.DeepestPhase() && time >= (1-failure)*mostUnfilled*all {
			slowest = m.Stay(phase)
		}
	}
	return slowest
}

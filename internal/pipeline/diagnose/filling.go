package diagnose

import (
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// FillingTime returns the slots in which some nodes, starting empty, come a factor of e nearer to
// their steady backlog. It judges by the total of a run, and takes the slowest of three things:
// the queues, the timers and the deep phases of the backoff. Saturated nodes have only their
// phases to fill. Without a last phase they never finish, and [Sinking] says whether that matters.
func FillingTime(nodes model.Model, total fastsim.Tally) float64 {
	if total.Successes == 0 || nodes.IsSaturated() && nodes.DeepestPhase() == model.Infinite {
		return 0
	}
	if nodes.IsSaturated() {
		return SlowestStay(nodes, total)
	}
	delay := total.PacketSlots / float64(total.Successes+total.Losses)
	// Timers reach their full load only once their jitter has passed.
	timers := nodes.Traffic.Jitter / 2
	return max(queueFillingTime(nodes, total, delay), timers, phaseFillingTime(nodes, total, delay),
		slowDevicesFillingTime(nodes, total))
}

// slowDevicesFillingTime returns the filling time of a cell's slowest devices, which its mean delay hides: half the time
// that one of their packets takes, with as many attempts as a confirmed packet had on average. It is 0 for other nodes.
func slowDevicesFillingTime(nodes model.Model, total fastsim.Tally) float64 {
	if !nodes.IsCell() {
		return 0
	}
	attempts := float64(max(1, nodes.Repeats))
	if confirmed := float64(tally.OfCell(total).Confirmed); confirmed > 0 {
		attempts += (total.Attempts - float64(tally.Departures(total))) / confirmed
	}
	return attempts * (nodes.Airtime + nodes.Silence) / 2
}

// longestQueue returns the most packets that one node can hold.
func longestQueue(nodes model.Model) float64 {
	if nodes.Buffer == 0 {
		return math.MaxInt
	}
	return float64(nodes.Buffer)
}

// queueFillingTime returns the filling time of the queues, given the mean delay in slots.
func queueFillingTime(nodes model.Model, total fastsim.Tally, delay float64) float64 {
	capacity := longestQueue(nodes) * float64(nodes.Nodes)
	if total.PacketSlots > fullBufferShare*capacity*float64(total.Slots) {
		return delay // The buffers have filled, and only the packets in them have to turn over.
	}
	return min(fillingDelays, 1+longestQueue(nodes)) * delay // A small buffer is full sooner.
}

// phaseFillingTime returns the mean stay in the deepest phase that adds noticeably to the mean
// delay. Such a phase can hold much of the backlog though few packets reach it, and it fills at
// its own pace. A backoff without a last phase is left to judgeTails.
func phaseFillingTime(nodes model.Model, total fastsim.Tally, delay float64) float64 {
	if nodes.DeepestPhase() == model.Infinite {
		return 0
	}
	failure := deepFailure(nodes, total)
	var slowest float64
	for phase := 1; phase <= min(nodes.DeepestPhase(), mostPhases) && !math.IsInf(slowest, 1); phase++ {
		stay := nodes.AttemptSlots(phase)
		packetsHeldUp := min(1+stay*nodes.Traffic.Load/float64(nodes.Nodes), longestQueue(nodes))
		addedDelay := math.Pow(failure, float64(phase)) * stay * packetsHeldUp
		if addedDelay >= tolerableBias*delay {
			slowest = stay
		}
	}
	return slowest
}

// SlowestFilling returns the [FillingTime] of the class that takes longest to fill.
func SlowestFilling(network model.Model, counts []fastsim.Counts) float64 {
	var slowest float64
	for class := range network.AllClasses() {
		slowest = max(slowest, FillingTime(network.OfClass(class), measure.Total(measure.OfClass(counts, class))))
	}
	return slowest
}

// UnfilledShare estimates the share by which a run's mean backlog falls short, for having started
// empty. It is the mean of e^(−t/T) over the measured slots t, where T is the [FillingTime].
func UnfilledShare(config fastsim.Config, nodes model.Model, total fastsim.Tally) float64 {
	if nodes.IsSaturated() {
		return 0
	}
	filling := FillingTime(nodes, total)
	if math.IsInf(filling, 1) {
		return 1
	}
	leftAfterWarmup := math.Exp(-float64(config.Warmup) / filling)
	measuredFillings := float64(config.Slots) / filling
	return leftAfterWarmup * -math.Expm1(-measuredFillings) / measuredFillings
}

// ShortestJudged returns the slots, warm-up included, below which a run cannot show a steady state.
func ShortestJudged(network model.Model) float64 {
	if network.IsCell() && network.EveryClass(func(class model.Class) bool { return class.MaxAttempts == 1 }) {
		return leastSilences * network.SlowestCommonAttemptSlots()
	}
	return leastRetryWaits * network.MaxOverClasses(func(class model.Model) float64 {
		return max(class.AttemptSlots(1), class.FirstWaitSlots())
	})
}

// SlowestStay returns the mean stay, in slots, of the deepest phase in which some nodes would spend
// a noticeable share of their time, if their attempts went on failing as they did in a run. It is never
// less than a protocol's first wait, or than one of the run's rounds.
func SlowestStay(nodes model.Model, total fastsim.Tally) float64 {
	failure := HighFailureProb(nodes, total)
	var slowest, timeSoFar float64
	for phase := 0; phase <= min(nodes.DeepestPhase(), mostPhases) && !math.IsInf(slowest, 1); phase++ {
		timeInPhase := math.Pow(failure, float64(phase)) * nodes.AttemptSlots(phase)
		timeSoFar += timeInPhase
		negligible := tolerableBias * timeSoFar
		if phase == nodes.DeepestPhase() {
			negligible *= 1 - failure // A packet stays in the last phase for 1/(1 − failure) attempts.
		}
		// A NaN, as from an infinite stay, does not count as negligible.
		if !(timeInPhase < negligible) {
			slowest = nodes.AttemptSlots(phase)
		}
	}
	return max(slowest, nodes.FirstWaitSlots(), roundSlots(nodes, total))
}

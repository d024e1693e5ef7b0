package recovery

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

// An index over 2 is needed for a finite mean delay, but is not enough. A node that was silent for T slots has a
// long queue, and holds the channel for ρT slots to empty it. That silences each other node for X times as long,
// since a node that has failed for so long has backed off further still. Those nodes then do the same in turn. The
// mean delay is finite only if the squares of the silences shrink along this chain: the gain Σ ρ²·E[X²], over the
// other nodes, must be under 1.
//
// A coin that has failed for τ slots has a mean wait m with E[m] = τ(1/q − 1) and E[m²] = τ²(1/q − 1)(1/q² − 1)/2.
// Its packet then needs R more slots, with E[R] = m/(1 − c/q) and E[R²] = 2m²/((1 − c/q)(1 − c/q²)), and X is
// (τ + R)/τ. The gain is exact for two nodes of the paper's model. With q = 1/2 it reaches 1 at a load of 0.36,
// where the index is still 2.47.

// noticeableHold is the ρ from which a node's hold on the channel is worth telling of.
const noticeableHold = 0.1

// allowForCapture returns the tail of one class, corrected for nodes that silence each other in turn.
//
// The mean delay stays finite only if a high estimate of the gain is under 1. It becomes infinite only if a low
// estimate is over 1, and only in the paper's model, for which the gain was derived. Elsewhere a node holds the
// channel less firmly, and a window overshoots less than a coin, so the gain is just an upper bound.
func allowForCapture(network model.Model, tails []measuredTail, own int) finding.Tail {
	tail := tails[own].Tail
	class := network.OfClass(max(0, slices.Index(network.ClassNames(), tail.Class)))
	canSilence := func(holder model.Class) bool { return silences(network, holder, class.Class, tail.Failure.High) }
	if class.Buffer > 0 || network.Nodes <= network.Receiver.Decode || !network.AnyClass(canSilence) {
		return tail
	}
	tail.Captures = network.IsPaperModel() && holdRatio(network, class.Class) >= noticeableHold
	if tail.MeanDelay == finding.Infinite {
		return tail
	}

	lowGain := linkOf(network, class.Class, tail.Failure.Low).meanSquare * float64(class.Nodes-1)
	switch {
	case network.IsPaperModel() && lowGain >= 1:
		tail.MeanDelay = finding.Infinite
		tail.Captures = true
	case tail.MeanDelay == finding.Finite && !(highGain(network, tails) < 1):
		tail.MeanDelay = finding.MayBeInfinite
		tail.Captures = true
	}
	return tail
}

// silences reports whether one node that empties a long queue could raise the chance of failure of a class to its
// backoff factor, from what that chance is otherwise. Below that, the class's nodes keep getting through meanwhile.
func silences(network model.Model, holder, class model.Class, failure float64) bool {
	if holder.Buffer > 0 || holder.IsSaturated() {
		return false // Its queue is never long, or else the chance of failure has its attempts in it already.
	}
	blockedShare := 1 / holder.AttemptSteps(0)
	if holder.Access == model.Unslotted {
		blockedShare = (holder.Airtime + class.Airtime) / holder.AttemptSlots(0)
	}
	return 1-(1-failure)*(1-min(1, blockedShare/network.Channels())) >= class.DivergingFailure(1)
}

// link is one step of the chain: the mean and the mean square of the time for which a node holds the channel, as a
// multiple of the time for which another node's hold had blocked it.
type link struct{ mean, meanSquare float64 }

// linkOf returns the link of a node whose attempts from deep phases fail with some chance.
func linkOf(network model.Model, class model.Class, failure float64) link {
	hold := holdRatio(network, class)
	if !class.BacksOffForEver() {
		return link{mean: hold, meanSquare: hold * hold} // Its silence ends with the block.
	}
	q := class.BackoffFactor()
	if class.Remembers() {
		failure = math.Pow(q, class.TailIndex(failure)) // A backoff that starts afresh would have the same tail.
	}
	if !(failure < q*q) {
		return link{mean: math.Inf(1), meanSquare: math.Inf(1)}
	}
	overshoot := (1/q - 1) / (1 - failure/q)
	squaredOvershoot := overshoot * (1/(q*q) - 1) / (1 - failure/(q*q))
	return link{mean: hold * (1 + overshoot), meanSquare: hold * hold * (1 + 2*overshoot + squaredOvershoot)}
}

// holdRatio returns ρ: the slots that a node takes to empty its queue, for each slot in which it was silent.
// Meanwhile the other nodes are silent, so its attempts fail only by the receiver's errors.
func holdRatio(network model.Model, class model.Class) float64 {
	const phasesThatMatter = 200
	var service float64
	reached := 1.0
	for phase := 0; phase < phasesThatMatter && reached > 0; phase++ {
		slots := class.AttemptSlots(phase)
		if class.Access == model.Sensing {
			slots = class.AttemptSteps(phase) - 1 + class.LongestAttempt // The steps before an attempt are idle.
		}
		service += reached * slots
		reached *= network.Receiver.ErrorRate
	}
	busyShare := service * class.Traffic.Load / float64(class.Nodes)
	return busyShare / max(0, 1-busyShare)
}

// highGain returns a high estimate of the gain of a network's chain. With over two nodes, those that one hold has
// silenced block each other too, as they come back. That lengthens every silence as arrivals lengthen a busy period.
func highGain(network model.Model, tails []measuredTail) float64 {
	var nodes, means, squares float64
	leastSquare := math.Inf(1)
	for _, class := range network.AllClasses() {
		if class.Buffer > 0 || class.IsSaturated() {
			continue
		}
		var failure float64
		if i := slices.IndexFunc(tails, func(tail measuredTail) bool { return tail.Class == class.Name }); i >= 0 {
			failure = tails[i].Failure.High
		}
		own := linkOf(network, class, failure)
		nodes += float64(class.Nodes)
		means += float64(class.Nodes) * own.mean
		squares += float64(class.Nodes) * own.meanSquare
		leastSquare = min(leastSquare, own.meanSquare)
	}
	blockedByOthers := means * max(0, nodes-2) / nodes / (network.Channels() * float64(network.Receiver.Decode))
	lengthening := 1 / max(0, 1-blockedByOthers)
	return (squares - leastSquare) * lengthening * lengthening
}

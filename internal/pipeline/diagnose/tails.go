package diagnose

import (
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// judgeTails marks the metrics that a heavy tail of the service time makes unreliable or infinite.
//
// Let c be the chance that an attempt from a deep phase fails, and q the backoff factor. A packet
// goes one phase deeper with probability c, and then stays 1/q times as long. So moment k of the
// service time diverges when c ≥ qᵏ. The mean delay needs the second moment, its variance the third, and the
// interval of its mean the fourth. The run gives only a rough c. If there is no last phase, the test
// of recovery measures a better one, and applyTails then corrects what was concluded here.
func (r run) judgeTails() {
	if IsCaptured(r.model) {
		r.Signs.Drifts = true
		r.Metrics.MarkDrifting(measure.SuccessProb, measure.AttemptRate, measure.Throughput)
		return
	}
	if r.model.IsSaturated() {
		return
	}
	failure := deepFailure(r.model, r.total)
	if !r.mayDiverge(4, failure) || r.sawEnoughOfTheTail(failure) {
		return
	}

	r.Metrics.MarkUnreliable(measure.MeanDelay)
	if r.model.Buffer == 0 {
		r.Metrics.MarkUnreliable(measure.MeanBacklog)
	}
	if r.mayDiverge(2, failure) {
		r.Metrics.MarkUnreliable(measure.BusyFraction)
	}
	r.warnOfHeavyTail(failure)
}

// mayDiverge reports whether a moment of the service time may be infinite without a cutoff,
// allowing for the error in the chance of failure.
func (r run) mayDiverge(moment, failure float64) bool {
	return deepFailureError*failure >= r.model.DivergingFailure(moment)
}

// surelyDiverges reports whether such a moment is infinite, whatever that error.
func (r run) surelyDiverges(moment, failure float64) bool {
	return failure >= deepFailureError*r.model.DivergingFailure(moment)
}

// sawEnoughOfTheTail reports whether a last phase cuts the tail off within the reach of the run.
// It does if many packets came to that phase, or if the phases that few came to hardly matter.
func (r run) sawEnoughOfTheTail(failure float64) bool {
	switch deepest := r.model.DeepestPhase(); deepest {
	case 0:
		return true
	case model.Infinite:
		return false
	default:
		return r.effectiveStays(deepest) >= FewEvents || r.unseenVarianceShare(failure) < slightVarianceShare
	}
}

// warnOfHeavyTail says what a heavy tail means for the mean delay, and sets the sign that follows.
func (r run) warnOfHeavyTail(failure float64) {
	switch {
	case r.model.DeepestPhase() != model.Infinite:
		r.WarnOf(finding.DeepPhasesUnseen, float64(r.model.DeepestPhase()))
	case r.model.Buffer > 0:
		r.WarnOf(finding.HeavyTail, failure)
	case !r.mayDiverge(2, failure):
		r.WarnOf(finding.FiniteMean, failure)
	case !r.surelyDiverges(2, failure):
		r.WarnOf(finding.DoubtfulMean, failure)
		r.Signs.MayBeUnbounded = true
	default:
		r.WarnOf(finding.InfiniteMean, failure)
		r.Metrics.MarkDrifting(measure.MeanBacklog, measure.MeanDelay)
		r.Signs.Unbounded = true
		withdrawWarnings(r.Summary, finding.TooShortToFill)
	}
}

// packetsReaching returns about how many packets of the run came to a phase, which must be 1 or deeper.
// A packet counts again for each further attempt that it made from there on.
func (r run) packetsReaching(phase int) float64 {
	failedAttempts := r.total.Attempts - float64(r.total.Successes)
	packets := failedAttempts * math.Pow(HighFailureProb(r.model, r.total), float64(phase-1))
	if r.model.Buffer == 0 {
		return max(packets, float64(r.total.Losses)) // Without a buffer, a lost packet went through every phase.
	}
	return packets
}

// queuedDuringStay returns the mean number of packets that wait behind a head-of-line packet during
// its stay in a phase, if the buffer has room for them.
func (r run) queuedDuringStay(phase int) float64 {
	return r.model.AttemptSlots(phase) * r.model.Traffic.Load / float64(r.model.Nodes) / 2
}

// effectiveStays returns how many events of one size would say as much about the backlog as the
// run's stays in a phase. Where a queue builds up behind a stay, the stay adds to the backlog as the
// square of its length, so a few long stays decide the sum.
func (r run) effectiveStays(phase int) float64 {
	queued := r.queuedDuringStay(phase)
	buildsAQueue := queued > 1 && queued < longestQueue(r.model)
	if !buildsAQueue {
		return r.packetsReaching(phase)
	}
	// The attempts of one packet in its last phase all add to the same queue, and so count as one stay.
	stays := r.packetsReaching(phase) * (1 - HighFailureProb(r.model, r.total))

	// These are E[T⁴]/E[T²]², for an exponential stay T and for a uniform one.
	const ofCoins, ofWindow = 6, 1.8
	if r.model.Backoff.Window > 0 {
		return stays / ofWindow
	}
	return stays / ofCoins
}

// unseenVarianceShare returns the share of the backlog's variance that comes from phases which few
// packets reached. A stay in a phase holds up its own packet, and those that queue behind it meanwhile.
func (r run) unseenVarianceShare(failure float64) float64 {
	mostFailure := min(1, deepFailureError*failure)
	var all, unseen float64
	for phase := range min(r.model.DeepestPhase(), mostPhases) + 1 {
		packetSlots := r.model.AttemptSlots(phase) * min(1+r.queuedDuringStay(phase), longestQueue(r.model))
		variance := math.Pow(mostFailure, float64(phase)) * packetSlots * packetSlots
		all += variance
		if phase > 0 && r.effectiveStays(phase) < FewEvents {
			unseen += variance
		}
	}
	return unseen / all
}

// IsCaptured reports whether one node of a saturated network holds the channel for ever longer,
// whether or not a run is precise enough to show it. Among nodes that toss coins, that is so unless
// q0 < q (Barletta and Borgonovo, arXiv 1702.00991). For a backoff with memory, it is known only
// where the winner is certain to send again.
func IsCaptured(network model.Model) bool {
	backsOffForEver := network.IsSaturated() && network.DeepestPhase() == model.Infinite && network.Nodes > 1
	isPlainAloha := network.Access == model.Slotted && network.IsUniform() && network.Receiver.IsPlain()
	coinFavoursWinner := !network.HasMemory() && network.Backoff.First >= network.Backoff.Factor
	return backsOffForEver && isPlainAloha && (network.WinnerSendsAtOnce() || coinFavoursWinner)
}

// deepFailure estimates the chance that an attempt from a deep phase fails. Its sender has long
// been silent, so it collides in the share of slots that the other nodes use. That is below the
// share of all attempts that collide, which counts the quick retries of nodes that have just met.
func deepFailure(nodes model.Model, total fastsim.Tally) float64 {
	if !nodes.IsUniform() || nodes.Receiver.SurvivesOverlap() || nodes.Access != model.Slotted {
		// The slots that others use are not known here, but the chance is seldom above that of any attempt.
		return 1 - float64(total.Successes)/max(1, total.Attempts)
	}
	othersShare := 1 - 1/float64(nodes.Nodes)
	channelSlots := nodes.Channels() * float64(total.Slots)
	attemptRate := total.Attempts / channelSlots
	loneRate := measure.LoneAttempts(total) / channelSlots

	usedIfPoisson := -math.Expm1(-othersShare * attemptRate)
	// That is too high if attempts come in bunches. This bound then holds, as a collision takes two.
	usedAtMost := othersShare*loneRate + (attemptRate-loneRate)/2
	collision := min(usedIfPoisson, usedAtMost)
	return collision + (1-collision)*(1-nodes.Receiver.LoneSuccessProb())
}

// HighFailureProb returns a high estimate of the chance that an attempt fails: the larger of the chance
// from a deep phase and the share of all attempts that failed. It is 1 if there were no attempts.
func HighFailureProb(nodes model.Model, total fastsim.Tally) float64 {
	if total.Attempts == 0 {
		return 1
	}
	return max(deepFailure(nodes, total), 1-float64(total.Successes)/total.Attempts)
}

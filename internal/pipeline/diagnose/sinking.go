package diagnose

import (
	"cmp"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/root"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Nodes go on sinking into deeper phases until a run is several times as long as the longest stay.
// That drift is slow and even on a logarithmic axis of time, so comparing the parts of a run does
// not show it. This file extrapolates it instead, from the model and the run's total counts.

// Sinking is a [phaseChain] that has been fitted to a run of one class, or of a network without classes.
type Sinking struct {
	nodes   model.Model
	total   fastsim.Tally
	failure failureProbs
	// idleSlots is the mean time for which a node has no packet, for each packet that it sends.
	idleSlots float64
	// stepSlots is the mean length of one step of a backoff, with carrier sensing.
	stepSlots float64
	// fittedRate is the chain's attempt rate over the slots that the run measured.
	fittedRate float64
}

// FitSinking fits the chain to the total counts of the replications of a run.
func FitSinking(config fastsim.Config, nodes model.Model, total fastsim.Tally) Sinking {
	s := Sinking{nodes: nodes, total: total}
	nodeSlots := float64(nodes.Nodes) * float64(total.Slots)
	s.idleSlots = max(0, nodeSlots-total.BusySlots) / float64(max(1, total.Successes+total.Losses))

	retry := deepFailure(nodes, total)
	if s.isSwamped() {
		retry = min(swampedDeepFailure(nodes, total), max(failedShare(total), firstFittedFailure))
	}
	// A step is busy about as often as an attempt fails. A window counts only the idle steps.
	busyPerIdleStep := min(1, retry/(1-retry))
	if nodes.Receiver.SurvivesOverlap() {
		busyPerIdleStep = 1
	}
	s.stepSlots = 1 + nodes.LongestAttempt*busyPerIdleStep
	s.setFailure(config, retry)
	if s.isSwamped() && s.outpacesTheRun() {
		s.fitToCapture(config)
	}
	return s
}

// outpacesTheRun reports whether the chain's node makes far more attempts than the nodes of the run did.
func (s Sinking) outpacesTheRun() bool {
	return s.fittedRate > quietFactor*s.total.Attempts/float64(s.nodes.Nodes)/float64(s.total.Slots)
}

// fitToCapture refits a network in which one node keeps the channel. Nearly every attempt then
// succeeds, and yet retries from a deep phase mostly fail. Retries get the lowest chance of failure
// that makes the chain as quiet as the run. A higher one would model how slowly the winner changes,
// which moves no metric.
func (s *Sinking) fitToCapture(config fastsim.Config) {
	for s.failure.retry < mostFittedFailure {
		s.setFailure(config, 1-fittingStep*(1-s.failure.retry))
		if !s.outpacesTheRun() {
			return
		}
	}
	// The run had too few failures to silence its nodes, so they fell silent before it was measured,
	// and have failed at every attempt since. Any chance over the backoff factor keeps them sinking.
	failure := min((1+s.nodes.BackoffFactor())/2, mostFittedFailure)
	s.failure = failureProbs{first: failure, retry: failure}
	s.fittedRate = s.chain(1).attemptRate(float64(config.Warmup), float64(config.Slots))
}

// setFailure sets the chance that a retry fails. A first attempt gets the chance that leaves the
// share of all attempts that fail as it was in the run.
func (s *Sinking) setFailure(config fastsim.Config, retry float64) {
	retry = min(retry, mostFailure)
	failed := min(failedShare(s.total), mostFailure)
	s.failure = failureProbs{first: min((1-retry)*failed/(1-failed), mostFailure), retry: retry}
	s.fittedRate = s.chain(1).attemptRate(float64(config.Warmup), float64(config.Slots))
}

// failedShare returns the share of all attempts that failed.
func failedShare(total fastsim.Tally) float64 {
	return 1 - float64(total.Successes)/max(1, total.Attempts)
}

// isSwamped reports whether the nodes nearly always had a packet, so that their backoff and not
// their load set the attempt rate.
func (s Sinking) isSwamped() bool {
	return s.total.BusySlots >= swampedShare*float64(s.nodes.Nodes)*float64(s.total.Slots)
}

// swampedDeepFailure is [deepFailure] for nodes that always have a packet. While one of them is
// silent, the others meet fewer collisions, and so take up about half of the slots that it leaves.
func swampedDeepFailure(nodes model.Model, total fastsim.Tally) float64 {
	collisionsAreCounted := nodes.IsUniform() && nodes.Access == model.Slotted && total.Collisions > 0
	if !collisionsAreCounted || nodes.Receiver.SurvivesOverlap() {
		return HighFailureProb(nodes, total)
	}
	used := (measure.LoneAttempts(total) + float64(total.Collisions)) / (nodes.Channels() * float64(total.Slots))
	clearProb := math.Pow(max(0, 1-used), 1-0.5/float64(nodes.Nodes))
	return 1 - clearProb*nodes.Receiver.LoneSuccessProb()
}

// stay returns the mean slots that an attempt takes in a phase. Phase 0 includes the wait for a packet.
func (s Sinking) stay(phase int) float64 {
	slots := s.nodes.AttemptSlots(phase)
	if s.nodes.Access == model.Sensing {
		slots = (s.nodes.AttemptSteps(phase)-1)*s.stepSlots + s.nodes.Airtime
	}
	if phase == 0 {
		slots += s.idleSlots
	}
	return slots
}

// chain returns the node's chain if the channels had some multiple of the run's attempts.
func (s Sinking) chain(attemptFactor float64) phaseChain {
	return newPhaseChain(s.nodes, s.stay, failureProbs{
		first: s.failureWith(s.failure.first, attemptFactor),
		retry: s.failureWith(s.failure.retry, attemptFactor),
	})
}

// failureWith returns what a chance of failure becomes when the attempts are multiplied by a factor.
// The chance of meeting no other attempt falls exponentially with their rate.
func (s Sinking) failureWith(failure, attemptFactor float64) float64 {
	heard := s.nodes.Receiver.LoneSuccessProb()
	clearProb := min(1, (1-failure)/heard)
	return min(1-heard*math.Pow(clearProb, attemptFactor), mostFailure)
}

// attemptFactor returns the attempt rate that rateOf finds for the chain, as a multiple of the run's.
//
// As swamped nodes sink, they collide less, which slows the sinking. The factor is then the fixed
// point of that feedback. Nodes with a light load have no such feedback, and a class may have little,
// since other classes cause its collisions too. Leaving it out makes a drift look larger.
func (s Sinking) attemptFactor(rateOf func(phaseChain) float64) float64 {
	alone := rateOf(s.chain(1)) / s.fittedRate
	if !s.hasFeedback() || math.Abs(alone-1) < negligibleShift {
		return alone
	}
	return root.Last(min(1, alone), max(1, alone), func(factor float64) bool {
		return rateOf(s.chain(factor)) >= factor*s.fittedRate
	})
}

func (s Sinking) hasFeedback() bool { return s.isSwamped() && s.nodes.IsUniform() }

// Bias returns how far some metrics would lie from their steady values, as a share of each, in a
// run with other lengths than the one that was fitted. The lengths are in slots.
func (s Sinking) Bias(warmup, slots float64) map[measure.Metric]float64 {
	return s.biasFrom(s.attemptFactor(func(chain phaseChain) float64 { return chain.attemptRate(warmup, slots) }))
}

// biasFrom returns the relative bias of some metrics, in a run whose attempts are a multiple of the
// fitted run's. It leaves the backlog and the delay to [FillingTime] and to judgeTails.
func (s Sinking) biasFrom(attemptFactor float64) map[measure.Metric]float64 {
	steadyFactor := s.attemptFactor(phaseChain.steadyAttemptRate)
	// This is the share of the nodes that have yet to fall silent.
	unsunk := math.Abs(1 - steadyFactor/attemptFactor)
	if !s.nodes.CanFail() || !(unsunk >= negligibleShift) {
		return nil
	}
	bias := map[measure.Metric]float64{
		measure.AttemptRate: unsunk,
		measure.SuccessProb: math.Abs(1 - s.successProb(steadyFactor)/s.successProb(attemptFactor)),
	}
	if s.isSwamped() {
		return bias
	}
	// The packets that come to a silent node are not delivered within the run.
	bias[measure.Throughput] = unsunk
	bias[measure.AttemptRate] *= knockOnFactor
	bias[measure.SuccessProb] *= knockOnFactor
	if s.nodes.DeepestPhase() == model.Infinite && s.nodes.Buffer > 0 && s.total.Losses > 0 {
		bias[measure.LossFraction] = unsunk * float64(s.total.Arrivals) / float64(s.total.Losses)
	}
	return bias
}

// successProb returns the success probability at a multiple of the run's attempts.
func (s Sinking) successProb(attemptFactor float64) float64 {
	return 1 - s.failureWith(failedShare(s.total), attemptFactor)
}

// judgeSinking marks the metrics as drifting, if the phases that the run has not had time to reach
// could move some metric by a notable part of its interval.
func (r run) judgeSinking() {
	// The chain of one node cannot stand for the devices of a cell, which are not alike. FillingTime covers those.
	if r.total.Attempts == 0 || (r.model.IsCell() && !r.model.BacksOffForEver()) {
		return
	}
	sinking := FitSinking(r.Config, r.model, r.total)
	biases := sinking.biasFrom(1)
	isSpoilt := func(d measure.Definition) bool { return r.spoils(d.Metric, biases[d.Metric]) }
	if !slices.ContainsFunc(measure.Steady, isSpoilt) {
		return
	}
	markSinking(r.Metrics)
	r.markPercentiles(cmp.Or(biases[measure.Throughput], biases[measure.AttemptRate]))
	// An infinite mean delay would be found by a run of any length.
	r.Signs.Drifts = r.Signs.Drifts || !r.Signs.Unbounded
	withdrawWarnings(r.Summary, finding.TooShortToFill, finding.OneRunOnly)

	var steadySuccessProb float64
	if sinking.hasFeedback() && r.model.IsSaturated() && !IsCaptured(r.model) {
		steadySuccessProb = sinking.successProb(sinking.attemptFactor(phaseChain.steadyAttemptRate))
	}
	r.WarnOf(finding.StillSinking, steadySuccessProb)
}

// markPercentiles marks the percentiles that read notably low, given the share of the packets that
// silent nodes hold up. Those packets are missing from the tail beyond each percentile.
func (r run) markPercentiles(heldUpShare float64) {
	// A percentile of a power law moves by the share that its tail lacks, divided by the law's index.
	index := 1.0
	if r.Signs.Unbounded {
		const leastIndex = 0.1
		serviceIndex := r.model.TailIndex(deepFailure(r.model, r.total))
		index = min(1, max(leastIndex, serviceIndex-1))
		// The backlog then never stops rising, so its rise counts the packets that were held up.
		rise := float64(r.total.Arrivals - r.total.Successes - r.total.Losses)
		heldUpShare = max(heldUpShare, rise/float64(max(1, r.total.Arrivals)))
	}
	for _, d := range measure.Steady {
		missingFromTail := heldUpShare / (1 - d.Percentile)
		if d.Percentile > 0 && r.spoils(d.Metric, missingFromTail/index) {
			r.Metrics.MarkDrifting(d.Metric)
		}
	}
}

// spoils reports whether a relative bias is notable beside a metric's interval, if that interval is otherwise sound.
func (r run) spoils(metric measure.Metric, bias float64) bool {
	interval := r.Metrics[metric]
	bearable := NotableBias * interval.StdErr / interval.Mean
	if !(bearable > 0) {
		bearable = tolerableBias // The metric has no interval to compare with.
	}
	return bias > bearable && !interval.Unreliable
}

// markSinking marks the means that move while nodes sink, which is all but the shares that are exactly
// 0 or 1, such as the loss of a network that cannot lose packets.
func markSinking(metrics measure.Set) {
	metrics.MarkDrifting(metrics.Which(func(d measure.Definition, interval measure.Interval) bool {
		isConstant := d.Share && (interval.Mean == 0 || interval.Mean == 1)
		return d.Percentile == 0 && !isConstant
	})...)
}

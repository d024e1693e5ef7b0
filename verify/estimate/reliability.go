package estimate

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/predict"
)

// fewEvents is the count below which a normal interval is not to be trusted.
const fewEvents = 50

func setDrifts(i *Interval) { i.Drifts = true }

func setUnreliable(i *Interval) { i.Unreliable = true }

func (s *Summary) judgeReliability(config fastsim.Config, total fastsim.Tally, replications int) {
	if isCaptured(config) {
		s.State = Settling
		s.mark(setDrifts, SuccessProb, AttemptRate, Throughput)
	} else if !config.Start.Saturated {
		s.judgeTails(config, total)
	}
	if replications == 1 {
		return
	}
	var few []string
	lacks := func(events string, count float64, metrics ...Metric) {
		few = append(few, fmt.Sprintf("%s (%.0f)", events, count))
		s.mark(setUnreliable, metrics...)
	}
	switch delivered := float64(total.Successes); {
	case config.Load == 0 && !config.Start.Saturated:
	case total.Attempts < fewEvents:
		lacks("deliveries", delivered, Metrics()...)
	case delivered < fewEvents:
		lacks("deliveries", delivered, SuccessProb, Throughput, MeanDelay, DelayP50, DelayP90, DelayP99)
	case config.Observe.Delays && !config.Start.Saturated && delivered < 100*fewEvents:
		lacks("deliveries", delivered, DelayP99)
	}
	if collided := total.Attempts - float64(total.Successes); config.Nodes > 1 && total.Attempts > 0 && collided < fewEvents {
		lacks("collided attempts", collided, SuccessProb, MeanDelay, CollisionFraction)
	}
	if canLose := config.Buffer > 0 && !config.Start.Saturated || config.MaxAttempts > 0; canLose && total.Losses < fewEvents {
		lacks("losses", float64(total.Losses), LossFraction)
	}
	if few != nil {
		s.warn("Too few " + strings.Join(few, " and ") + " were seen to trust the intervals that count them.")
	}
}

// isCaptured reports whether one node of a saturated network holds the channel for
// ever longer. That is so unless q0 < q (Barletta and Borgonovo, arXiv 1702.00991),
// whether or not a run is precise enough to show it.
func isCaptured(config fastsim.Config) bool {
	eager := cmp.Or(config.Q0, 1) >= config.Q
	if predict.Scheduled(config.Network) {
		// Of these networks it is known only where the winner is certain to send again.
		eager = cmp.Or(config.Q0, 1) == 1 && config.ContentionWindow <= 1 && config.Channels <= 1
	}
	return eager && config.Start.Saturated && predict.DeepestPhase(config.Network) == fastsim.Infinite && config.Nodes > 1
}

// deepCollision estimates the chance that an attempt from a deep phase collides.
// Its sender has long been silent, so that is the share of slots that the other
// nodes use. It is below 1−p, which counts the quick retries of nodes that just met.
func deepCollision(config fastsim.Config, total fastsim.Tally) float64 {
	others := 1 - 1/float64(config.Nodes)
	pairs := predict.Channels(config.Network) * float64(total.Slots)
	attempts, successes := total.Attempts/pairs, float64(total.Successes)/pairs
	// The first is the share for Poisson attempts. It is too high if they come in
	// bursts, where the second holds: a collision takes at least two.
	return min(-math.Expm1(-others*attempts), others*successes+(attempts-successes)/2)
}

// deepError is the factor by which deepCollision can be off, either way.
const deepError = 1.15

// unseenPhasesAreSlight reports whether the windows that a run seldom reached add under a
// tenth to the variance of the service time, and are too short for a queue to build.
func unseenPhasesAreSlight(n fastsim.Network, total fastsim.Tally, collision float64) bool {
	seen := math.Log(fewEvents/total.Attempts) / math.Log(1-successShare(total))
	return n.ContentionWindow > 0 && predict.Stay(n, n.Cutoff)*n.Load/float64(n.Nodes) < 0.25 &&
		seen > 0 && math.Pow(deepError*collision/(n.Q*n.Q), seen) < 0.1
}

// judgeTails applies the moments of the service time. With c for deepCollision, a
// packet goes one phase deeper with probability c and then stays 1/q times as long,
// so moment m diverges when c ≥ q^m. A finite cutoff ends the sum, but that helps
// only if the run sends enough packets that deep.
func (s *Summary) judgeTails(config fastsim.Config, total fastsim.Tally) {
	collision, q, deepest := deepCollision(config, total), config.Q, predict.DeepestPhase(config.Network)
	reachedDeepest := total.Attempts * math.Pow(1-successShare(total), float64(deepest))
	if !(deepError*collision >= q*q*q*q) || deepest == 0 || reachedDeepest >= fewEvents || unseenPhasesAreSlight(config.Network, total, collision) {
		return
	}
	s.mark(setUnreliable, MeanDelay)
	if config.Buffer == 0 {
		s.mark(setUnreliable, MeanBacklog)
	}
	if deepError*collision >= q*q {
		s.mark(setUnreliable, BusyFraction)
	}

	cause := fmt.Sprintf("Service time is heavy-tailed, as deep phases collide with probability %.2g", collision)
	canStay := s.State == Stationary || s.State == Unjudged
	switch {
	case deepest != fastsim.Infinite:
		s.warn(fmt.Sprintf("Few packets reached phase %d, so service time is heavy-tailed in this run and some intervals are unreliable.", deepest))
	case config.Buffer > 0:
		s.warn(cause + ", so some intervals are unreliable.")
	case deepError*collision < q*q:
		s.warn(cause + ". That is under q², so the mean delay is finite, but its interval is unreliable.")
	case collision < deepError*q*q:
		s.warn(cause + ". That is too near q² to say whether the mean delay is finite.")
		if canStay {
			s.State = Unjudged
		}
	default:
		s.warn(cause + ". That is over q², so the steady-state means of backlog and delay are infinite.")
		s.mark(setDrifts, MeanBacklog, MeanDelay)
		if canStay {
			s.State = Unbounded
		}
	}
}

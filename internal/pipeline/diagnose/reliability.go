package diagnose

import (
	"cmp"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

func (r run) judgeReliability() {
	m, total := r.model, r.total
	if IsCaptured(m) {
		r.Signs.Drifts = true
		r.Metrics.MarkDrifting(measure.SuccessProb, measure.AttemptRate, measure.Throughput)
	} else if !m.IsSaturated() {
		r.judgeTails()
	}
	if len(r.counts) == 1 {
		return
	}
	var few []finding.Events
	lacks := func(events string, count float64, metrics ...measure.Metric) {
		few = append(few, finding.Events{Kind: events, Count: count})
		r.Metrics.MarkUnreliable(metrics...)
	}
	switch delivered := float64(total.Successes); {
	case m.Traffic.Load == 0 && !m.IsSaturated():
	case total.Attempts < FewEvents:
		lacks("deliveries", delivered, measure.Names[measure.Metric](measure.Steady)...)
	case delivered < FewEvents:
		lacks("deliveries", delivered, measure.SuccessProb, measure.Throughput, measure.MeanDelay, measure.DelayP50, measure.DelayP90, measure.DelayP99)
		if delivered+float64(total.Losses) < FewEvents {
			r.Metrics.MarkUnreliable(measure.AttemptsPerPacket)
		}
	case r.Config.Observe.Delays && !m.IsSaturated() && delivered < fewForP99:
		lacks("deliveries", delivered, measure.DelayP99)
	}
	byFailures := []measure.Metric{measure.SuccessProb, measure.MeanDelay, measure.AttemptsPerPacket}
	// Two timers that keep meeting are one event.
	repeats := m.Repeats(r.Config.Slots)
	distinct := func(kind string) string {
		if repeats > 1 {
			return "distinct " + kind
		}
		return kind
	}
	switch failed, collided := (total.Attempts-float64(total.Successes))/repeats, (total.Attempts-measure.Lone(total))/repeats; {
	case total.Attempts == 0, !m.CanFail():
	case (!m.Receiver.IsPerfect() || m.Receiver.Separates() || m.Others > 0) && failed < FewEvents:
		lacks(distinct("failed attempts"), failed, append(byFailures, measure.CollisionFraction)...)
	case m.Nodes > 1 && failed < FewEvents:
		lacks(distinct("collided attempts"), collided, append(byFailures, measure.CollisionFraction)...)
	case m.Nodes > 1 && m.Others == 0 && collided < FewEvents:
		lacks(distinct("collided attempts"), collided, measure.CollisionFraction)
	}
	if canLose := m.Buffer > 0 && !m.IsSaturated() || m.MaxAttempts > 0; canLose && float64(total.Losses)/repeats < FewEvents {
		lacks(distinct("losses"), float64(total.Losses)/repeats, measure.LossFraction, measure.UnheardNodes)
	}
	if missed := float64(total.Late+total.Losses) / repeats; m.Deadline > 0 && !m.IsSaturated() && total.Attempts > 0 && missed < FewEvents {
		lacks(distinct("late packets"), float64(total.Late)/repeats, measure.OnTimeFraction)
	}
	if few != nil {
		r.Warnings = append(r.Warnings, finding.Warning{Code: finding.FewEvents, Few: few})
	}
}

// IsCaptured reports whether one node of a saturated network holds the channel for ever longer,
// whether or not a run is precise enough to show it. Among coins that is so unless q0 < q
// (Barletta and Borgonovo, arXiv 1702.00991). With memory, it is known only where the
// winner is certain to send again.
func IsCaptured(m model.Model) bool {
	eager := m.SendsAtOnce() || !m.HasMemory() && m.Backoff.First >= m.Backoff.Factor
	return eager && m.Access == model.Slotted && m.IsUniform() && m.Receiver.IsPlain() && m.IsSaturated() && m.DeepestPhase() == model.Infinite && m.Nodes > 1
}

// deepFailure estimates the chance that an attempt from a deep phase fails. Its sender has long
// been silent, so it collides in the share of slots that the other nodes use. That is below
// the share of all attempts, which counts the quick retries of nodes that just met.
func deepFailure(m model.Model, total fastsim.Tally) float64 {
	if !m.IsUniform() || m.Receiver.Separates() || m.Access != model.Slotted {
		return 1 - float64(total.Successes)/max(1, total.Attempts) // which it is seldom above
	}
	others := 1 - 1/float64(m.Nodes)
	pairs := m.Channels() * float64(total.Slots)
	attempts, lone := total.Attempts/pairs, measure.Lone(total)/pairs
	// The first is the share for Poisson attempts. It is too high if they come in
	// bursts, where the second holds: a collision takes at least two.
	collision := min(-math.Expm1(-others*attempts), others*lone+(attempts-lone)/2)
	return collision + (1-collision)*(1-m.Receiver.Heard())
}

// Failure returns the larger of deepFailure and the share of all attempts that fail. It is 1 if there were none.
func Failure(m model.Model, total fastsim.Tally) float64 {
	if total.Attempts == 0 {
		return 1
	}
	return max(deepFailure(m, total), 1-float64(total.Successes)/total.Attempts)
}

// reaching returns about how many packets of the run came to a phase from 1.
func (r run) reaching(phase int) float64 {
	total := r.total
	failed := total.Attempts - float64(total.Successes)
	packets := failed * math.Pow(Failure(r.model, total), float64(phase-1))
	if r.model.Buffer == 0 {
		return max(packets, float64(total.Losses)) // each of those went through every phase
	}
	return packets
}

// unseenVariance returns the share of the variance of the backlog that comes from phases which few
// packets reached. A stay holds up its own packet, and those that queue behind it meanwhile.
func (r run) unseenVariance(failure float64) float64 {
	m := r.model
	var all, unseen float64
	for phase := range min(m.DeepestPhase(), mostPhases) + 1 {
		stay := m.Stay(phase)
		heldUp := min(1+stay*m.Traffic.Load/float64(m.Nodes)/2, float64(cmp.Or(m.Buffer, math.MaxInt)))
		square := math.Pow(min(1, deepError*failure), float64(phase)) * stay * stay * heldUp * heldUp
		if all += square; phase > 0 && r.reaching(phase) < FewEvents {
			unseen += square
		}
	}
	return unseen / all
}

// judgeTails applies the moments of the service time. With c for deepFailure, a
// packet goes one phase deeper with probability c and then stays 1/q times as long,
// so moment m diverges when c ≥ q^m. A finite cutoff ends the sum, but that helps
// only if the run sends enough packets that deep.
func (r run) judgeTails() {
	failure, q, deepest := deepFailure(r.model, r.total), r.model.Backoff.Factor, r.model.DeepestPhase()
	if !(deepError*failure >= q*q*q*q) || deepest == 0 || deepest != model.Infinite && (r.reaching(deepest) >= FewEvents || r.unseenVariance(failure) < slightVariance) {
		return
	}
	if r.Metrics.MarkUnreliable(measure.MeanDelay); r.model.Buffer == 0 {
		r.Metrics.MarkUnreliable(measure.MeanBacklog)
	}
	if deepError*failure >= q*q {
		r.Metrics.MarkUnreliable(measure.BusyFraction)
	}
	switch {
	case deepest != model.Infinite:
		r.WarnOf(finding.DeepPhasesUnseen, float64(deepest))
	case r.model.Buffer > 0:
		r.WarnOf(finding.HeavyTail, failure)
	case deepError*failure < q*q:
		r.WarnOf(finding.FiniteMean, failure)
	case failure < deepError*q*q:
		r.WarnOf(finding.DoubtfulMean, failure)
		r.Signs.Doubtful = true
	default:
		r.WarnOf(finding.InfiniteMean, failure)
		r.Metrics.MarkDrifting(measure.MeanBacklog, measure.MeanDelay)
		// From empty, collisions only grow more likely, so a longer run would find the same.
		r.Signs.Unbounded, r.Signs.Drifts = true, r.Signs.Drifts && r.model.Traffic.Backlog > 0
		r.Warnings = slices.DeleteFunc(r.Warnings, func(w finding.Warning) bool { return w.Code == finding.TooShortToFill })
	}
}

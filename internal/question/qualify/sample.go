package qualify

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/plan"
	"github.com/alohabench/alohabench/internal/question/claim"
)

const (
	// A run measures slotsPerWarmupSlot times as many slots as it warms up for. The warm-up so grows with the
	// precision, and the test of drift tells when it was too short.
	slotsPerWarmupSlot = 4
	// A shorter warm-up will do if it did for a similar network, down to one slot in mostSlotsPerWarmupSlot.
	mostSlotsPerWarmupSlot = 16
	// A warm-up lasts at least warmupStays attempts from the deepest phase that many packets reach.
	warmupStays = 4
	// A run that follows one which did not settle is unsettledGrowth times as long, if its work allows.
	unsettledGrowth = 4
	// A network that is dear to fill has as few as fewestReplications.
	fewestReplications = 4
	// A plain run that is long enough has moreReplications times the usual number. They know their own variance
	// better, so that the width of an interval is less a matter of luck.
	moreReplications = 4
	// replicationWork is what it costs to set up and summarize one replication, in events.
	replicationWork = 500
	// Control variates pay for their regression from leastControlledWork events on.
	leastControlledWork = 1e5
)

// Sample describes a single run by its work, which needs no pilot.
type Sample struct {
	Work float64 // in events; the shortest run that could be judged may take more
	// Like, if not nil, is a run of nearly the same network. It shows what a slot costs, and how long
	// a replication must be.
	Like *finding.Summary
	// Lifetime, if not zero, is the slots for which a network that does not recover must last. No replication is
	// longer, since it would meet collapses that do not count. Further work goes into more replications.
	Lifetime int64
	// Reported means that the run is for an answer, and not for a step of a search.
	Reported bool

	ages Ages // those of the judge
}

// Sample judges a network by one run on fresh random streams, and also returns the events that the run spent on
// narrowing its intervals. It does not test recovery, but takes what is known of it, if anything.
func (j *Judge) Sample(
	ctx context.Context, config fastsim.Config, known finding.Recovery, sample Sample,
) (Outcome, float64, error) {
	network := model.Of(config)
	sample.ages = j.Ages
	mostSlots := min(cmp.Or(j.MostSlots, mostMeasuredSlots), cmp.Or(sample.Lifetime, mostMeasuredSlots))
	slots, replications := sample.lengths(network, mostSlots, j.requiresUnheardNodes())
	usefulShare := 1.0
	if sample.Reported {
		slots, replications, usefulShare = sample.toCountUnheard(
			network,
			slots,
			replications,
			mostSlots,
			j.Budget.Left(),
		)
	}
	config.Warmup = sample.warmup(slots)
	config.Slots = slots - config.Warmup

	request, err := j.newRequest(config)
	if err != nil {
		return Outcome{}, 0, err
	}
	request.NoWarmup = true // The warm-up stays as it is set here, even if it is zero.
	request.Replications = replications
	// In the general engine, control variates triple the cost and seldom gain as much.
	suitsControls := network.TossesCoins() && len(j.Ages) == 0
	if !suitsControls || sample.Work < leastControlledWork || replications > plan.Replications {
		request.Estimator = finding.Plain
	}
	summary, work, err := j.simulator().run(ctx, request)
	if err != nil {
		return Outcome{}, 0, err
	}
	work += replicationWork * float64(replications)
	j.Budget.Spend(work)

	outcome := j.outcomeOf(summary, known)
	if slots == sample.Lifetime && outcome.Standing == TooClose {
		asRun := outcome.Summary
		outcome = j.outcomeOf(overItsLifetime(summary), known)
		outcome.Summary = asRun
	}
	err = j.judgeStarvation(ctx, request, &outcome, Look{Whole: sample.Reported})
	return outcome, usefulShare * work, err
}

// overItsLifetime returns a run that spans a network's whole lifetime, as its requirements are to judge it. Nothing
// is asked of the network later, so a metric that still drifts is only unreliable, and not without bound.
func overItsLifetime(run finding.Summary) finding.Summary {
	run.Metrics = maps.Clone(run.Metrics)
	for metric, interval := range run.Metrics {
		interval.Unreliable = interval.Unreliable || interval.Drifts
		interval.Drifts = false
		run.Metrics[metric] = interval
	}
	return run
}

// requiresUnheardNodes reports whether a requirement names the nodes that lose every packet.
func (j *Judge) requiresUnheardNodes() bool {
	isUnheard := func(metric measure.Metric) bool { return metric.WithoutClass() == measure.UnheardNodes }
	return slices.ContainsFunc(j.Requirements, func(requirement claim.Claim) bool {
		return slices.ContainsFunc(requirement.Metrics, isUnheard)
	})
}

// lengths shares the work out. It returns the slots of one replication, with its warm-up, and the replications.
func (s Sample) lengths(network model.Model, mostSlots int64, needsUnheardNodes bool) (slots int64, replications int) {
	slotWork := s.slotWork(network)
	setUp := replicationWork + cost.Of(network).Start()
	affordable := s.Work / plan.Replications / slotWork
	fewest := float64(fewestReplications)

	length := affordable
	isAmple := s.Like != nil && affordable >= moreReplications*s.slotsLikeNeighbour()
	if isAmple && !network.TossesCoins() {
		length /= moreReplications
	}
	if network.KeepsItsDraws() {
		// A replication keeps its timers' offsets and its deployment, so the work goes into many short ones.
		worthSettingUp := setUp / slotWork
		if repeatsEveryPeriod(network) {
			worthSettingUp = min(worthSettingUp, slotsToCountUnheardNodes(network))
		}
		length = min(affordable, max(worthSettingUp, s.slotsLikeNeighbour()))
		fewest = diagnose.FewReplications // Fewer cannot tell a drift from a period.
	}
	length = max(length, shortestReplication(network), (1+slotsPerWarmupSlot)*s.ages.WarmupSlots(network))
	if needsUnheardNodes {
		length = max(length, slotsToCountUnheardNodes(network))
	}
	slots = min(plan.RoundUpFinely(min(length, mostMeasuredSlots)), mostSlots)

	count := math.Round(s.Work / (setUp + slotWork*float64(slots)))
	if float64(slots) >= affordable && float64(slots) < 2*affordable {
		count = plan.Replications
	}
	return slots, int(min(max(count, fewest), input.MaxReplications))
}

// toCountUnheard lengthens the replications of a run for an answer, so that it can count the nodes that lose every
// packet, if the work that is left allows. Timers that meet again in every period show nothing new in a longer
// replication, so their run keeps its replications, and only a share of its work narrows its intervals.
func (s Sample) toCountUnheard(
	network model.Model, slots int64, replications int, mostSlots int64, workLeft float64,
) (newSlots int64, newReplications int, usefulShare float64) {
	needed := slotsToCountUnheardNodes(network)
	if needed <= float64(slots) || needed > float64(mostSlots) {
		return slots, replications, 1
	}
	workOf := func(slots float64) float64 {
		return replicationWork + cost.Of(network).Start() + slots*s.slotWork(network)
	}
	share := workOf(float64(slots)) / workOf(needed)
	newSlots = min(plan.RoundUpFinely(needed), mostSlots)
	newReplications = max(diagnose.FewReplications, int(share*float64(replications)))
	usefulShare = 1
	if network.TimerRepeats(newSlots) > 1 {
		newReplications = replications
		usefulShare = share
	}
	if float64(newReplications)*workOf(needed) > min(workLeft/2, float64(Thorough)) {
		return slots, replications, 1
	}
	return newSlots, newReplications, usefulShare
}

// warmup returns how many of a replication's slots are its warm-up.
func (s Sample) warmup(slots int64) int64 {
	usual := slots / (1 + slotsPerWarmupSlot)
	if s.Like == nil || !s.ages.AreSteadyIn(*s.Like) {
		return usual
	}
	return min(usual, max(s.Like.Config.Warmup, slots/mostSlotsPerWarmupSlot))
}

// slotWork forecasts the events of one slot.
func (s Sample) slotWork(network model.Model) float64 {
	prices := cost.Of(network)
	if s.Like != nil {
		const slots = 1e12 // enough to leave no rounding in a count
		attemptRate := s.Like.Metrics[measure.AttemptRate].Mean
		attempts := prices.Events(fastsim.Tally{Slots: slots, Attempts: slots * attemptRate}) / slots
		if attempts > 0 {
			// The packets of a saturated class are no part of the load.
			return attempts + max(network.Traffic.Load, s.Like.Metrics[measure.Throughput].Mean)
		}
	}
	if network.IsSaturated() {
		return prices.BackloggedSlot()
	}
	return prices.WorkingSlot()
}

// slotsLikeNeighbour returns the length of a replication that the run of a similar network calls for, or 0.
func (s Sample) slotsLikeNeighbour() float64 {
	if s.Like == nil {
		return 0
	}
	slots := float64(s.Like.Config.Warmup + s.Like.Config.Slots)
	if !s.Like.IsSteadyButForItsMeans() || !s.ages.HaveSettled(*s.Like) {
		return unsettledGrowth * slots
	}
	return slots
}

// repeatsEveryPeriod reports whether all of a network's nodes send at the same times in each period of their timers.
func repeatsEveryPeriod(network model.Model) bool {
	return !network.AnyClass(func(class model.Class) bool {
		return !class.HasTimers() || class.Traffic.Jitter > 0 || class.MaxAttempts != 1
	})
}

// shortestReplication returns the slots, with the warm-up, that cover a network's slow clocks.
func shortestReplication(network model.Model) float64 {
	// Timers reach their full load only once their jitter has passed.
	jitter := network.MaxOverClasses(func(class model.Model) float64 { return class.Traffic.Jitter })
	warmup := max(2*jitter, warmupStays*network.SlowestCommonAttemptSlots())
	return max((1+slotsPerWarmupSlot)*warmup, diagnose.ShortestJudged(network))
}

// slotsToCountUnheardNodes returns the slots, with the warm-up, in which a node that loses every packet can be
// told from one that is unlucky. It returns 0 if no node can lose every packet.
func slotsToCountUnheardNodes(network model.Model) float64 {
	measured := network.MaxOverClasses(func(class model.Model) float64 {
		if !class.CanStarve() {
			return 0
		}
		return measure.FewestPeriods * class.Period()
	})
	return measured * (1 + slotsPerWarmupSlot) / slotsPerWarmupSlot
}

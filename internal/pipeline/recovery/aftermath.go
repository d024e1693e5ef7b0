package recovery

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/regime"
)

// A backoff starts afresh with each packet, so a network whose queues have drained is as good as new. A protocol that
// remembers may not be. It may stay slow, or leave some nodes behind for good while the others drain. So its network is
// also run under its own load, from a backlog and from the variables that an outage left. Each class must then settle.

const (
	// A backlog is level if it changes by under a factor of levelRatio. From the second quarter of a run to the last,
	// one that grows from nothing at a steady rate does so by 7/3, which growingRatio leaves room for.
	levelRatio   = 1.25
	growingRatio = 1.8
	// A backlog can be seen to have settled only in a quarter that replaces it turnovers times, and in which all the
	// replications together have leastDepartures. Those give a mean backlog to about a tenth.
	turnovers       = 4
	leastDepartures = 500
	// The backlog of nodes that wait by their age lasts for agedWaits first waits, so that it consists of old packets.
	agedWaits = 8
)

// outcome is what became of one class after an outage. Each is worse than the one before.
type outcome uint8

const (
	likeFresh outcome = iota // it is in the state of runs from empty
	settledApart
	stillMoving
	losingMore
	growing
)

// hasAftermath reports whether an outage could leave the network carrying its load in another state than before.
// Variables that begin at a limit may never change, so it is the fresh network that tells whether they are remembered.
func (p *probe) hasAftermath() bool {
	return model.OfNetwork(p.fresh).Remembers() && p.model.Traffic.Load > 0
}

// testOwnLoad finds whether the network gets over a backlog under its own load. The packets at each node are those
// that could start a jam, or zero if none could.
func (p *probe) testOwnLoad(ctx context.Context, jamPackets int) (finding.Recovery, error) {
	if !p.hasAftermath() {
		return p.testComeback(ctx, jamPackets)
	}
	packets := packetsAfterOutage(p.model, jamPackets)
	found, worst, err := p.testAftermath(ctx, packets)
	switch {
	case err != nil:
		return found, err
	case worst == losingMore:
		return p.testComeback(ctx, packets)
	case worst == likeFresh && jamPackets > 0:
		aftermath := found.Aftermath
		found, err = p.testComeback(ctx, jamPackets)
		if found.KnownToRecover() {
			found.Aftermath = aftermath
		}
	}
	return found, err
}

// packetsAfterOutage returns the packets at each node with which the runs after an outage begin. They are at
// least some number.
func packetsAfterOutage(network model.Model, least int) int {
	inAll := math.Ceil(shallowPackets / float64(network.Nodes))
	packets := max(float64(least), min(inAll, mostPackets))
	for _, class := range network.AllClasses() {
		if class.WaitsByAge() && !class.IsSaturated() {
			packets = max(packets, inAll, math.Ceil(agedWaits*class.FirstWaitSlots()/class.Period()))
		}
	}
	if network.Buffer > 0 {
		return int(min(packets, float64(network.Buffer), model.MaxPackets))
	}
	return int(min(packets, model.MaxPackets))
}

// testAftermath makes ever longer runs from some packets at each node, until no class is still moving. It also returns
// the worst outcome of any class. If that is losingMore, the result is void, as only the test of a comeback can
// tell whether the losses will last.
func (p *probe) testAftermath(ctx context.Context, packets int) (found finding.Recovery, worst outcome, err error) {
	replications := usualReplications
	if p.model.Nodes >= manyNodes {
		replications = fewReplications
	}
	worst = stillMoving
	spentAtStart := p.budget.Spent()
	// No shorter run has enough departures in its last quarter. Nor would it have delivered the backlog by then, at the
	// 1/e of its attempts that Aloha gets through at best.
	const quarters = 4
	leastSlots := quarters * max(leastDepartures/float64(replications)/p.model.Traffic.Load,
		float64(packets)*float64(p.model.Nodes)/p.model.PeakAttemptRate())
	found, err = p.askUntilDecided(ctx, leastSlots, func(slots float64) (finding.Recovery, float64, error) {
		runs := aftermathRuns{probe: p, slots: slots}
		if runs.afterOutage, err = p.runFrom(ctx, packets, slots, replications); err != nil {
			return finding.Recovery{}, 0, err
		}
		if runs.needsRunsFromEmpty() {
			if runs.fromEmpty, err = p.runFrom(ctx, 0, slots, replications); err != nil {
				return finding.Recovery{}, 0, err
			}
		}
		runs.work = p.budget.Spent() - spentAtStart
		found, worst = runs.judge()
		return found, 0, nil
	})
	return found, worst, err
}

// aftermathRuns are the runs of one length.
type aftermathRuns struct {
	*probe
	slots       float64
	work        float64 // of all the runs so far, in events
	afterOutage []fastsim.Counts
	fromEmpty   []fastsim.Counts // nil if they could decide nothing
}

// needsRunsFromEmpty reports whether the runs after the outage lose packets, or end with a backlog that may be
// the usual one.
func (r aftermathRuns) needsRunsFromEmpty() bool {
	last := measure.Total(quarter(r.afterOutage, 4))
	return last.Losses > 0 || turnsOver(last, len(r.afterOutage)) || r.model.Classes != nil
}

// judge returns the result for the class that fares worst, and the outcome of that class.
func (r aftermathRuns) judge() (finding.Recovery, outcome) {
	settled := finding.Recovery{Recovers: new(true)}
	worst := likeFresh
	for index, class := range r.model.AllClasses() {
		if class.IsSaturated() || class.Traffic.Load == 0 {
			continue
		}
		own := measure.OfClass(r.afterOutage, index)
		ofClass := r.outcomeOf(index)
		if ofClass == growing {
			return describeGrowth(r.model.OfClass(index), own), growing
		}
		worst = max(worst, ofClass)
		backlog := meanBacklog(measure.Total(quarter(own, 4)))
		// Near its capacity, a network works off its starting backlog so slowly that the backlog looks level. That is no
		// other state, if the one set of variables that steers all the nodes comes back.
		if class.IsSteered() && class.ComesBack() && backlog > float64(own[0].InitialBacklog)/2 {
			continue
		}
		settled.Aftermath = append(
			settled.Aftermath,
			finding.Aftermath{Class: class.Name, Backlog: backlog, Slots: r.slots},
		)
	}
	if worst == stillMoving {
		return finding.Recovery{}, worst
	}
	return settled, worst
}

// outcomeOf decides what became of one class.
//
// It is like a fresh one as soon as its backlog is that of level runs from empty. Any worse outcome needs a run that
// has lasted, and in which the variables have had the time to come back. Only a backlog that has settled need not wait
// for them at any price, since they could only lower it.
func (r aftermathRuns) outcomeOf(index int) outcome {
	own := measure.OfClass(r.afterOutage, index)
	early := measure.Total(quarter(own, 2))
	last := measure.Total(quarter(own, 4))
	losesMore := false
	if r.fromEmpty != nil {
		fresh := measure.OfClass(r.fromEmpty, index)
		freshLast := measure.Total(quarter(fresh, 4))
		losesMore = lossShare(last)-lossShare(freshLast) > finding.NotableLoss
		isAsLow := meanBacklog(last) <= levelRatio*meanBacklog(freshLast)
		if !losesMore && isAsLow && turnsOver(last, len(own)) && isLevel(measure.Total(quarter(fresh, 2)), freshLast) {
			return likeFresh
		}
	}

	hasLasted := regime.Episode{Slots: r.slots, Work: r.work / float64(len(own))}.HasLasted(r.model)
	hasForgotten := r.slots >= r.slotsToSettle(lastHalf(r.afterOutage))
	// A backlog that creeps down, as one node after another gets its variables back, is carried all the same.
	hasSettled := meanBacklog(last) <= levelRatio*meanBacklog(early) && isLevel(measure.Total(quarter(own, 3)), last)
	switch {
	case losesMore && hasForgotten:
		return losingMore
	case !hasLasted, losesMore:
		return stillMoving
	case hasSettled && turnsOver(last, len(own)) && (hasForgotten || r.work > dearWork):
		return settledApart
	case hasForgotten && meanBacklog(last) > growingRatio*meanBacklog(early) && keepsFallingBehind(r.model, own):
		return growing
	}
	return stillMoving
}

func lossShare(counted fastsim.Tally) float64 {
	return float64(counted.Losses) / float64(max(1, counted.Arrivals))
}

func isLevel(early, late fastsim.Tally) bool {
	return math.Abs(math.Log(meanBacklog(late)/meanBacklog(early))) <= math.Log(levelRatio)
}

// turnsOver reports whether enough packets left, in the joined tally of some replications, to show a steady backlog.
func turnsOver(counted fastsim.Tally, replications int) bool {
	departures := float64(counted.Successes + counted.Losses)
	return departures >= max(leastDepartures, turnovers*meanBacklog(counted)*float64(replications))
}

// keepsFallingBehind reports whether some runs strand more packets than chance explains, and at a rate that is
// not falling.
func keepsFallingBehind(network model.Model, counts []fastsim.Counts) bool {
	late := regime.StretchOf(network, measure.Total(lastHalf(counts)))
	earlier, later := quarter(counts, 2), quarter(counts, 4)
	gains := make([]float64, len(counts))
	for i := range counts {
		gains[i] = float64(later[i].Successes - earlier[i].Successes)
	}
	gain := infer.Mean(gains)
	isCatchingUp := gain.Mean > 0 && gain.Nonzero(levelAlpha)
	return late.Stranded > 0 && late.Regime() != regime.Working && !isCatchingUp
}

// describeGrowth returns the result for a class whose backlog grows in some runs.
func describeGrowth(class model.Model, counts []fastsim.Counts) finding.Recovery {
	behind := saturatedRun{class: class, late: lastHalf(counts)}
	found := finding.Recovery{
		Recovers:   new(false),
		Class:      class.Name,
		Backlogged: measure.Set{measure.Throughput: behind.throughput()},
	}
	if class.Buffer > 0 {
		found.Backlogged[measure.LossFraction] = behind.overflow()
	}
	return found
}

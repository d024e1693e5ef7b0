package recovery

import (
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/regime"
)

// The test of a comeback is for a network that can lose packets. Such a network has no endless
// backlog, so its bad state is a jam. The test makes two sets of runs of the same length: one from
// empty, which shows the working state, and one from a backlog at every node. It then takes the
// first of these conclusions that holds:
//
//  1. The network does not recover, if the way back has lost as much as a lasting jam would.
//  2. It recovers, if most runs from the backlog were in the working state during their last quarter.
//  3. It does not recover, if those runs have settled in a worse state, and that state has lasted.
//
// If none holds, the runs were too short, and longer ones are made.

const (
	// leastShareBack is the share of the replications that must be back. It leaves room for a second jam.
	leastShareBack = 0.75
	// Nothing sustains a jam without retries, so these few replications need only time the way back.
	replicationsWithoutRetries = 2
	// From fluidNodes in each class on, replications hardly differ, and half as many will do.
	fluidNodes = 20_000

	// A run may decide once it is clearingMargin times as long as the drops of a backlog would
	// take, but that rule never asks for over longestClearing slots.
	clearingMargin  = 4
	longestClearing = 1 << 22
	// A run that is over coarseRatio times too long for a class has all of that class's way back in a window or two.
	coarseRatio = 4
	// No run is made so short that under leastArrivalsPerNode packets come to a node of the class
	// that it is for, as starting the run would then be all its cost.
	leastArrivalsPerNode = 1.0 / 16
)

// comebackTest is the test of a comeback, through all its lengths of run.
type comebackTest struct {
	*probe
	packets       int     // at each node, in the runs from a backlog
	replications  int     // in each set of runs
	decidingSlots float64 // below this length, runs serve only to follow the quicker classes
	spentAtStart  float64 // of the budget
	// classPaths has the way back of each class that has come back, by the index of the class.
	classPaths map[int]path
}

// comparison is the two sets of runs of one length, with what was measured on them.
type comparison struct {
	slots       float64
	fromEmpty   []fastsim.Counts
	fromBacklog []fastsim.Counts
	working     workingState
	way         wayBack
}

// testComeback gives each node some packets, and finds whether the network gets back to its working state.
func (p *probe) testComeback(ctx context.Context, packets int) (finding.Recovery, error) {
	if p.model.Buffer > 0 {
		packets = min(packets, p.model.Buffer)
	}
	shortestSlots, decidingSlots := comebackLengths(p.model, packets)
	test := comebackTest{
		probe:         p,
		packets:       packets,
		replications:  usualReplications,
		decidingSlots: decidingSlots,
		spentAtStart:  p.budget.Spent(),
		classPaths:    map[int]path{},
	}
	if p.model.EveryClass(func(class model.Class) bool { return class.Nodes >= fluidNodes }) {
		test.replications = usualReplications / 2
	}
	if !regime.HasRetries(p.model) {
		test.replications = replicationsWithoutRetries
		// Classes need two replications in any case, for the intervals with which their losses are compared.
		if p.model.Classes == nil && p.model.Nodes >= fluidNodes {
			test.replications = replicationsWithoutRetries / 2
		}
	}
	first := p.firstRunOf(shortestSlots)
	if p.model.IsCell() {
		first = test.pricedForCell(first)
	}
	return p.askFrom(ctx, first, func(slots float64) (finding.Recovery, float64, error) {
		runs, err := test.compare(ctx, slots)
		if err != nil {
			return finding.Recovery{}, 0, err
		}
		test.followClasses(runs)
		found, err := test.decide(ctx, runs)
		return found, test.leastSlotsToDecide(runs), err
	})
}

// decide draws the first conclusion that the runs of one length support.
func (t comebackTest) decide(ctx context.Context, runs comparison) (finding.Recovery, error) {
	if runs.slots < t.decidingSlots {
		return finding.Recovery{}, nil
	}
	if class, fallsBehind := classFallingBehind(t.model, runs.fromEmpty); fallsBehind {
		return finding.Recovery{Recovers: new(false), Class: class}, nil
	}
	switch {
	case t.lostTooMuch(runs):
		return t.describeCostlyJam(runs), nil
	case t.cameBack(runs):
		return t.describeComeback(ctx, runs)
	case t.settledInAJam(runs):
		return t.describeJam(lastHalf(runs.fromBacklog), runs.slots), nil
	}
	return finding.Recovery{}, nil
}

// leastSlotsToDecide returns the slots of the shortest run that could show a jam to last, if the network jams even
// from empty, and so has no state to come back to. It returns 0 for a network that may yet come back.
func (t comebackTest) leastSlotsToDecide(runs comparison) float64 {
	if runs.working.exists {
		return 0
	}
	return max(t.decidingSlots, t.slotsToSettle(lastHalf(runs.fromBacklog)), regime.LastingSlots(t.model))
}

// compare makes the runs from empty and from the backlog.
func (t comebackTest) compare(ctx context.Context, slots float64) (comparison, error) {
	fromEmpty, err := t.runFrom(ctx, 0, slots, t.replications)
	if err != nil {
		return comparison{}, err
	}
	fromBacklog, err := t.runFrom(ctx, t.packets, slots, t.replications)
	if err != nil {
		return comparison{}, err
	}
	working := workingStateOf(t.model, fromEmpty)
	return comparison{
		slots:       slots,
		fromEmpty:   fromEmpty,
		fromBacklog: fromBacklog,
		working:     working,
		way:         working.wayBackOf(fromBacklog),
	}, nil
}

// lostTooMuch reports whether the way back has lost as many packets as a lasting jam would, beyond
// those that the working state loses. It is then no comfort that the jam may be slowly giving way.
func (t comebackTest) lostTooMuch(runs comparison) bool {
	usualLossShare := float64(runs.working.typical.Losses) / float64(runs.working.typical.Arrivals)
	extraLosses := float64(runs.way.total.Losses) - usualLossShare*float64(runs.way.total.Arrivals)
	jam := regime.Episode{
		ExtraLosses:  extraLosses / runs.way.replications(),
		FirstBacklog: runs.way.firstBacklog / runs.way.replications(),
	}
	return jam.HasLasted(t.model)
}

// cameBack reports whether the network recovered. Most replications must have been in the working
// state at some time in their last quarter, with no class left worse off. A network whose jams come
// and go by chance may have jammed again by the end, so it is enough that each of its replications
// came back once. What its jams cost is weighed afterwards.
func (t comebackTest) cameBack(runs comparison) bool {
	mostStayed := float64(runs.way.stayed) >= leastShareBack*runs.way.replications()
	if mostStayed && !t.someClassLosesMore(runs) && !acknowledgesLess(t.model, runs) {
		return true
	}
	return runs.way.returned == t.replications && runs.way.endedByChance(t.model)
}

// settledInAJam reports whether the runs from the backlog have come to rest in a worse state than
// the working one, and have stayed there for long enough to count as never leaving it.
func (t comebackTest) settledInAJam(runs comparison) bool {
	late := lastHalf(runs.fromBacklog)
	lateTotal := measure.Total(late)
	excessBacklog := meanBacklog(lateTotal) - runs.working.backlog

	jammed := regime.Of(t.model, lateTotal).Fails()
	// Runs from empty that are still filling lose too little, and are no fair comparison.
	losesMore := (wholeLosesMore(runs) || acknowledgesLess(t.model, runs)) &&
		hasStoppedRising(runs.fromEmpty, excessBacklog)
	isWorse := jammed || losesMore || t.someClassLosesMore(runs)

	phasesHaveSettled := runs.slots >= t.slotsToSettle(late)
	isAtRest := phasesHaveSettled && hasStoppedFalling(runs.fromBacklog, excessBacklog)

	episode := regime.Episode{Slots: runs.slots}
	if jammed {
		// Only a plain jam may count as lasting because it is too dear to follow further.
		episode.Work = (t.budget.Spent() - t.spentAtStart) / float64(t.replications)
	}
	return isWorse && isAtRest && episode.HasLasted(t.model)
}

// wholeLosesMore reports whether the network loses notably more, late in a run, after a backlog than from empty.
func wholeLosesMore(runs comparison) bool {
	after := measure.Total(lastHalf(runs.fromBacklog))
	usual := measure.Total(lastHalf(runs.fromEmpty))
	return float64(after.Losses-usual.Losses) > finding.NotableLoss*float64(after.Arrivals)
}

// someClassLosesMore reports whether any one class does so, by more than chance. The totals of the
// whole network can hide a small class.
func (t comebackTest) someClassLosesMore(runs comparison) bool {
	after := lastHalf(runs.fromBacklog)
	usual := lastHalf(runs.fromEmpty)
	return slices.ContainsFunc(t.model.Classes, func(class model.Class) bool {
		if class.IsSaturated() {
			return false
		}
		extra := infer.Difference(t.lossOf(class, after), t.lossOf(class, usual))
		isSignificant := extra.StdErr == 0 || extra.Nonzero(levelAlpha)
		return extra.Mean > finding.NotableLoss && isSignificant
	})
}

// lossOf estimates the share of its packets that a class lost in some replications.
func (t comebackTest) lossOf(class model.Class, counts []fastsim.Counts) infer.Estimate {
	return measure.LossFraction.OfClass(class.Name).Definition().Pool(counts, t.model)
}

// describeComeback returns the result for a network that recovers, with the cost of its jams.
func (t comebackTest) describeComeback(ctx context.Context, runs comparison) (finding.Recovery, error) {
	found := finding.Recovery{
		Recovers: new(true),
		Comeback: &finding.Comeback{Packets: t.packets, Slots: runs.way.meanSlots(), Lost: runs.way.lostShare()},
	}
	longest := t.longestJams(runs)
	jams, err := t.weighJams(ctx, longest)
	if err != nil || jams == nil {
		return found, err
	}
	found.Jams = jams
	if longest.class != wholeNetwork {
		found.Class = t.model.Classes[longest.class].Name
	}
	if jams.LossIsInDoubt() {
		found.Needs = t.largerBudget()
	}
	return found, nil
}

// describeCostlyJam returns the result for a network whose way back lost too much.
func (t comebackTest) describeCostlyJam(runs comparison) finding.Recovery {
	jammed := lastHalf(runs.fromBacklog)
	if runs.way.returned > 0 {
		// The jam is over in some replications. The previous run, a quarter as long, saw it last that far.
		jammed = quarter(runs.fromBacklog, 1)
	}
	return t.describeJam(jammed, float64(runs.way.total.Slots)/runs.way.replications())
}

// describeJam returns the result for a network that does not recover, given counts from its jam and
// the slots for which that lasted. With classes, it describes the class that loses most in the jam.
func (t comebackTest) describeJam(jammed []fastsim.Counts, lasted float64) finding.Recovery {
	worstIndex := 0
	worstLoss := math.Inf(-1)
	for index, class := range t.model.Classes {
		if loss := t.lossOf(class, jammed).Mean; !class.IsSaturated() && loss > worstLoss {
			worstIndex = index
			worstLoss = loss
		}
	}
	worst := t.model.OfClass(worstIndex)
	own := measure.OfClass(jammed, worstIndex)
	return finding.Recovery{
		Recovers: new(false),
		Lasted:   lasted,
		Class:    worst.Name,
		Backlogged: measure.Set{
			measure.Throughput:   measure.Throughput.Definition().Plain(own, worst),
			measure.LossFraction: measure.LossFraction.Definition().Plain(own, worst),
		},
	}
}

// comebackLengths returns the least slots of the first run from some packets at each node, and of
// the first run that may decide. The slowest class sets the deciding length. The coarse windows of so
// long a run would hide the jams of a much quicker class, so the runs then begin at that class's own scale.
func comebackLengths(network model.Model, packets int) (shortest, deciding float64) {
	shortest = math.Inf(1)
	for _, class := range network.AllClasses() {
		own := slotsToClear(class, packets)
		deciding = max(deciding, own)
		worthStarting := leastArrivalsPerNode * float64(class.Nodes) / class.Traffic.Load
		shortest = min(shortest, max(own, worthStarting))
	}
	if shortest > deciding/coarseRatio {
		return deciding, deciding
	}
	return shortest, deciding
}

// slotsToClear returns the slots that a class must be given before its runs are judged.
func slotsToClear(class model.Class, packets int) float64 {
	// Timers reach their full load only once their jitter has passed, and only a run's last half is judged.
	slots := max(2*class.Traffic.Jitter, slotsToShowGrowth(class, packets))
	dropsDrainQueues := class.Traffic.Load*failingPacketLife(class) < float64(class.Nodes)
	if dropsDrainQueues {
		slots = max(slots, min(clearingMargin*float64(packets)*class.PacketLife(), longestClearing))
	}
	return slots
}

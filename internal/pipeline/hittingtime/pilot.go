package hittingtime

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/search"
)

const (
	// If none of pilotTasks × pilotTrials trials returns, the chance of a return is under 1%, at 98% confidence.
	pilotTasks  = 16
	pilotTrials = 25
	// pilotClimbs is how often each task climbs to the first rung.
	pilotClimbs = 8

	// Rungs are set so that about wantedShare of the trials pass, which makes splitting cheapest.
	// A step that under leastShare pass is too high.
	wantedShare = 0.2
	leastShare  = 0.04
	// A rung needs fewestPassed survivors. If it is only one packet up, it cannot be lowered, so the
	// trials are multiplied by trialGrowth instead, up to mostTrialFactor times their usual number.
	fewestPassed    = 8
	trialGrowth     = 4
	mostTrialFactor = 1 << 14

	// leastLastStep, in packets, keeps the trials that test a point of no return from starting at their target.
	leastLastStep = 16

	// A trial has stalled once it takes patienceFactor times as long as a usual one, and a stage
	// once over one in stalledOneIn of its trials has. Where waiting is the only way on, the
	// patience is multiplied by patienceGrowth.
	patienceFactor = 40
	patienceGrowth = 10
	stalledOneIn   = 20
)

// pilot builds a ladder, one rung at a time.
type pilot struct {
	*estimation
	*ladder
	ownBudget *search.Budget

	survivors   []survivor // on the top rung
	step        float64    // the packets from the top rung to the next
	trialFactor int        // by which the usual number of trials is multiplied
	patience    int64      // the slots after which a trial has stalled
}

// buildLadder sets rungs from the edge of the basin up to the level or, if none was given, to a
// point of no return. It stops short if half of the budget will not do, or if the time is already
// far more than enough.
func (e *estimation) buildLadder(ctx context.Context, home basin) (*ladder, error) {
	p := &pilot{
		estimation:  e,
		ladder:      &ladder{home: home},
		ownBudget:   e.budget.Part(math.Ceil(e.budget.Left() / 2)),
		step:        float64(home.edge-home.floor) / 2,
		trialFactor: 1,
		patience:    unlimited,
	}
	slotsBefore := e.slots
	goOn, err := p.setFirstRung(ctx)
	for err == nil && goOn && !p.isFarBeyondEnough() {
		goOn, err = p.tryNextRung(ctx)
	}
	p.slotPrice = max(1, p.ownBudget.Spent()/float64(max(1, e.slots-slotsBefore)))
	return p.ladder, err
}

// isFarBeyondEnough reports whether the ladder is so tall that even a cheap lower bound on its time
// will be enough. Such a bound falls short of the time by a share of its logarithm, and a constant.
func (p *pilot) isFarBeyondEnough() bool {
	const logFactor, logMargin = 1.12, 3
	return !(p.logTime() < logFactor*math.Log(p.Enough)+logMargin)
}

// setFirstRung puts a rung at the edge of the basin, and reports whether the budget allowed it.
func (p *pilot) setFirstRung(ctx context.Context) (bool, error) {
	// A network that stays out of its basin for many times the slots in which it settles has left it.
	const settlingTimes, leastSettling = 16, 64
	patience := settlingTimes * max(p.home.settlingSlots, leastSettling)

	states := make([][]fastsim.Snapshot, pilotTasks)
	climbSlots := make([]float64, pilotTasks)
	wasEnded := make([]bool, pilotTasks)
	err := p.runTasks(ctx, p.ownBudget, pilotTasks, func(index int, w *walker) {
		states[index], climbSlots[index] = w.leaveBasin(p.home, pilotClimbs, p.ceiling(), patience)
		wasEnded[index] = w.stopped()
	})
	if err != nil || slices.Contains(wasEnded, true) {
		return false, err
	}

	first := rung{backlog: p.home.edge, passShare: 1}
	for _, slots := range climbSlots {
		first.slots += slots / pilotTasks
	}
	p.rungs = []rung{first}
	p.survivors = equallyWeighted(slices.Concat(states...))
	p.allowTrialsOf(max(first.slots, min(longestFirstWait, p.model.SlowestAttemptSlots())))
	return true, nil
}

// allowTrialsOf raises the patience, so that trials of some usual length do not count as stalled.
// Only a network that can lose packets has a jam to stall in, so any other keeps unlimited patience.
func (p *pilot) allowTrialsOf(usualSlots float64) {
	if !p.model.Class.CanLose() {
		return
	}
	patience := int64(patienceFactor * usualSlots)
	if p.patience == unlimited || patience > p.patience {
		p.patience = patience
	}
}

// tryNextRung runs trials from the top rung to one step above it. It then adds a rung there, or
// changes the step, the patience or the number of trials. It reports whether to go on.
func (p *pilot) tryNextRung(ctx context.Context) (bool, error) {
	highestTarget := cmp.Or(p.Level, largestBacklog(p.model)+1)
	step := min(max(1, int64(p.step)), highestTarget-p.top())
	next := course{floor: p.home.floor, target: p.top() + step, roulette: p.rouletteFromTop(), patience: p.patience}
	trials, err := p.runPilotStage(ctx, next)
	if err != nil || trials.wasEnded {
		return false, err
	}

	seeksLevel := p.Level == 0
	stalled := trials.stalled > trials.trials/stalledOneIn
	switch {
	case seeksLevel && trials.returned == 0 && (stalled || p.isConclusiveStep(step)):
		p.complete = true // The top rung is a point of no return.
		return false, nil
	case step > 1 && (stalled || trials.passShare() < leastShare):
		p.step = float64(step) / 2
	case seeksLevel && (stalled || p.top() >= largestBacklog(p.model)):
		p.found.NoLevel = true // The backlog can rise no further, and yet trials return.
		return false, nil
	case stalled:
		p.patience *= patienceGrowth // The level that was given lies in a jam, so the trials must wait for it.
	case len(trials.survivors) < fewestPassed:
		p.trialFactor *= trialGrowth
	default:
		p.addRung(next, trials)
	}
	return !p.complete && p.trialFactor <= mostTrialFactor, nil
}

// isConclusiveStep reports whether trials over a step from the top rung had a real chance to
// return: the step fills every buffer, or is at least half of the way down to the floor.
func (p *pilot) isConclusiveStep(step int64) bool {
	fillsBuffers := p.top()+step >= largestBacklog(p.model)
	return fillsBuffers || step >= max(leastLastStep, (p.top()-p.home.floor)/2)
}

// addRung makes the target of a course the top rung, and sizes the next step from the trials that passed.
func (p *pilot) addRung(passed course, trials stage) {
	step := passed.target - p.top()
	share := min(1, trials.passShare())
	slots := trials.slots / float64(trials.trials)
	p.rungs = append(
		p.rungs,
		rung{backlog: passed.target, passShare: share, slots: max(1, slots), roulette: passed.roulette},
	)
	p.survivors = trials.survivors
	p.complete = passed.target == p.Level

	// The logarithm of the share that passes is about proportional to the step. That holds only
	// nearby, so the step is at most doubled or halved.
	const nearlyAll = 0.99
	stepFactor := math.Log(wantedShare) / math.Log(min(share, nearlyAll))
	p.step = min(max(p.step, 1), float64(step+1)) * min(2, max(0.5, stepFactor))

	// Where most trials pass, they may be sinking into a jam, so their length is no guide to a usual one.
	if share < 0.5 {
		p.allowTrialsOf(slots)
	}
	if len(trials.survivors) > trialGrowth*trialGrowth*fewestPassed {
		p.trialFactor = max(1, p.trialFactor/trialGrowth)
	}
}

// runPilotStage runs a course from the survivors on the top rung.
func (p *pilot) runPilotStage(ctx context.Context, c course) (stage, error) {
	byTask := make([]stage, pilotTasks)
	err := p.runTasks(ctx, p.ownBudget, pilotTasks, func(index int, w *walker) {
		byTask[index] = w.runStage(c, p.survivors, pilotTrials*p.trialFactor)
	})
	var all stage
	for _, own := range byTask {
		all.add(own)
	}
	return all, err
}

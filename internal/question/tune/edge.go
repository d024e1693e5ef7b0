package tune

import (
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/question/qualify"
	"github.com/alohabench/alohabench/internal/search"
)

// The bisections that follow a guide are of a setting's lastPhaseFactor.

const (
	// leastAttemptRate ends the search for an edge. It is in attempts a slot on each channel, with every
	// node in the last phase. Below it, the delay runs to hundreds of slots for each node of the network.
	leastAttemptRate = 1.0 / 256
	// edgeResolution is the ratio of a bracket's ends at which an edge counts as found.
	edgeResolution = 1.03
	// A setting on a guide's edge carries at least leastSurplus more than it must, and up to surplusRange beyond that.
	// The work of a test of recovery grows as the inverse square of that surplus, and the delay falls only in
	// proportion to it. A noisy throughput makes the test dearer still, so the surplus is also surplusHalfWidths
	// times the half-width of a close look, up to mostSurplus.
	leastSurplus      = 0.008
	surplusRange      = 0.007
	surplusHalfWidths = 2.5
	mostSurplus       = 0.02
	// capacitySlope is about the share by which the saturated throughput falls near the edge, as q^K grows by a share.
	capacitySlope = 0.45
	// nearEdge is the growth, in doublings, by which a rough edge may be off.
	nearEdge = 0.25

	// The search aims at a mean of lifetimeAim times the lifetime that is required, and accepts a setting
	// whose whole interval lies above lifetimeMargin times it. A fresh estimate will then pass too.
	lifetimeAim    = 1.8
	lifetimeMargin = 1.3
	// A lifetime is close enough to the aim within these factors above it, by a sketch and by a full estimate.
	// It changes as about the 20th power of q^K, so a further estimate would gain only a few percent.
	closeSketch   = 1.65
	closeEstimate = 2.2

	// edgeWork is the budget for the sketches of one cutoff, and for correcting one edge that a guide gave.
	edgeWork = 2.6e8
)

// isAtEdge reports whether a setting has the largest q that is taken to be stable in its family.
func (t *tuner) isAtEdge(at setting) bool {
	edge, known := t.edges[at.family()]
	return known && at.growth <= edge
}

// moveEdge records the value that passed in a bracket as the edge of a setting's family, and returns the edge.
func (t *tuner) moveEdge(inFamily setting, bracket search.Bracket) setting {
	edge := inFamily.withLastPhaseFactor(bracket.Passed.Value)
	t.edges[edge.family()] = edge.growth
	return edge
}

// likelyEdge returns a setting that is near the edge of recovery at moderate loads. A backlog at every
// node then makes about one attempt a slot on each channel, or fewer with a deep cutoff.
func (t *tuner) likelyEdge(cutoff int) setting {
	attemptRate := min(1, 4/float64(cutoff))
	return setting{cutoff: cutoff}.withLastPhaseFactor(attemptRate / contenders(t.space.sample()))
}

// bisectionAt returns a bisection over all the values of q that are worth trying at a cutoff.
func (t *tuner) bisectionAt(cutoff int) search.Bisection {
	most := math.Pow(maxQ, float64(cutoff))
	return search.Bisection{
		First:      t.likelyEdge(cutoff).lastPhaseFactor(),
		Least:      min(most, leastAttemptRate/contenders(t.space.sample())),
		Most:       most,
		Resolution: edgeResolution,
	}
}

// guessEdge asks the guide for the edge of stability at a cutoff, and reports whether any q is stable.
func (t *tuner) guessEdge(ctx context.Context, cutoff int, budget *search.Budget) (setting, bool, error) {
	var bracket search.Bracket
	var err error
	if t.acceptedLifetime > 0 {
		bracket, err = t.bracketLifetime(ctx, cutoff, budget)
	} else {
		bracket, err = t.bracketRecovery(ctx, t.likelyEdge(cutoff), roughly, budget)
	}
	if err != nil || bracket.Passed.Value == 0 {
		return setting{}, false, err
	}
	return t.moveEdge(setting{cutoff: cutoff}, bracket), true, nil
}

// bracketRecovery finds where the saturated throughput falls to the load with its safety margin. It looks first at a
// given setting, and keeps to that setting's cutoff.
func (t *tuner) bracketRecovery(
	ctx context.Context, first setting, look closeness, budget *search.Budget,
) (search.Bracket, error) {
	bisection := t.bisectionAt(first.cutoff)
	strained := withMoreLoad(t.space.networkAt(first), t.Safety)
	if bound, isExact := t.guide.exactRecoveryBound(strained); isExact {
		t.found.mostCarried[first.cutoff] = bound.mostCarried
		t.closeEdges[first.cutoff] = true
		factor := min(bisection.Most, math.Pow(bound.q, float64(first.cutoff)))
		return search.Bracket{Passed: search.End{Value: factor}}, nil
	}

	var margin float64
	bisection.First = first.lastPhaseFactor()
	bisection.Step = func(from float64) float64 {
		// The throughput levels off as q falls, so a step is at least as long as all those before it.
		const longestStep = 4
		soFar := math.Abs(math.Log(from / bisection.First))
		return min(longestStep, math.Exp(max(soFar, math.Abs(margin)/capacitySlope)))
	}
	bisection.Budget = t.work
	wasCutShort := false
	bracket, stop, err := bisection.Run(ctx, search.Bracket{}, func(factor float64) (search.Reading, error) {
		capacity, err := t.capacityOf(ctx, first.withLastPhaseFactor(factor), look, budget)
		wasCutShort = wasCutShort || capacity.Drifts
		// The throughput is nearly linear in the factor's logarithm, so the surplus serves as a margin.
		surplus := capacity.Mean/t.loadWithMargin() - 1
		needed := leastSurplus
		if look == closely && capacity.Mean > 0 {
			needed = min(mostSurplus, max(needed, surplusHalfWidths*capacity.RelativeHalfWidth()))
		}
		margin = surplus - needed - surplusRange/2
		passes := surplus >= needed
		isAsNearAsItCanTell := surplus < needed+surplusRange+capacity.RelativeHalfWidth()/2
		return search.Reading{Passes: passes, Margin: margin, Final: passes && isAsNearAsItCanTell}, err
	})
	if look == roughly && bracket.Passed.Value == 0 && (wasCutShort || stop == search.OutOfBudget) {
		t.noteTooCostly(first.cutoff) // That no q was seen to carry the load says nothing.
		delete(t.found.mostCarried, first.cutoff)
	}
	return bracket, err
}

// isNearRoughEdge reports whether a setting may lie on the wrong side of an edge of recovery that a guide has
// only looked at roughly.
func (t *tuner) isNearRoughEdge(at setting) bool {
	isRough := t.guide != nil && t.acceptedLifetime == 0 && !t.closeEdges[at.cutoff]
	return isRough && at.growth <= t.edges[at.family()]+nearEdge
}

// sharpenEdge has the guide find a cutoff's edge of recovery closely. The setting on that edge becomes a candidate,
// in place of the one on the rough edge and of any beyond. If the guide now finds no such edge, the test of stability
// is left to decide.
func (t *tuner) sharpenEdge(ctx context.Context, cutoff int) error {
	t.closeEdges[cutoff] = true
	budget := t.newStage(edgeWork)
	rough := setting{cutoff: cutoff, growth: t.edges[family{cutoff: cutoff}]}
	bracket, err := t.bracketRecovery(ctx, rough, closely, budget)
	if err != nil || bracket.Passed.Value == 0 {
		return err
	}
	onEdge, err := t.candidateAt(ctx, t.moveEdge(rough, bracket), budget)
	if err != nil {
		return err
	}
	t.candidates = slices.DeleteFunc(t.candidates, func(c *candidate) bool {
		return c.cutoff == cutoff && c != onEdge && c.growth <= max(rough.growth, onEdge.growth)
	})
	return nil
}

// bracketLifetime finds where the guide's sketch of the lifetime falls to the aim. It looks between the
// edge of recovery and the largest q of all, which is taken to collapse at once.
func (t *tuner) bracketLifetime(ctx context.Context, cutoff int, budget *search.Budget) (search.Bracket, error) {
	bisection := t.bisectionAt(cutoff)
	bisection.Budget = t.newStage(edgeWork)
	bisection.Round = func(factor float64) float64 {
		q := t.space.networkAt(setting{cutoff: cutoff}.withLastPhaseFactor(factor)).Q
		return math.Pow(q, float64(cutoff))
	}
	recoveryEdge := bisection.Least
	if growth, known := t.edges[family{cutoff: cutoff}]; known {
		recoveryEdge = setting{growth: growth}.lastPhaseFactor()
	}
	known := search.Bracket{Passed: search.End{Value: recoveryEdge}, Failed: search.End{Value: bisection.Most}}

	wasCutShort := false
	bracket, stop, err := bisection.Run(ctx, known, func(factor float64) (search.Reading, error) {
		at := setting{cutoff: cutoff}.withLastPhaseFactor(factor)
		// Just beyond the edge, a network recovers without the safety margin, and so has no lifetime to sketch.
		if factor < 2*recoveryEdge {
			capacity, err := t.capacityOf(ctx, at, closely, budget)
			if err != nil || capacity.Mean-4*capacity.StdErr > t.Network.Load {
				return search.Reading{Passes: true}, err
			}
		}
		lifetime, err := t.guide.sketchLifetime(ctx, t.space.networkAt(at), t.acceptedLifetime, bisection.Budget)
		excess := lifetime.logSlots - math.Log(lifetimeAim*t.acceptedLifetime)
		wasCutShort = wasCutShort || excess < 0 && lifetime.wasCutShort
		return search.Reading{
			Passes: excess >= 0,
			Margin: excess - math.Log(closeSketch)/2,
			Final:  excess >= 0 && excess < math.Log(closeSketch),
		}, err
	})
	if wasCutShort || stop == search.OutOfBudget {
		t.noteTooCostly(cutoff)
	}
	if bracket.Passed.Value == bisection.Least {
		return search.Bracket{}, err // No q that was tried lasts.
	}
	return bracket, err
}

// stabilityOf has a setting tested by the rules of package qualify, unless that has been done already.
func (t *tuner) stabilityOf(ctx context.Context, at setting, budget *search.Budget) (qualify.Outcome, error) {
	point := t.space.pointAt(at)
	if outcome, known := t.stabilities[point]; known {
		return outcome, nil
	}
	own := budget.Part(math.Inf(1))
	outcome, err := t.runs.testStability(ctx, point, t.acceptedLifetime, t.workToTest(), own)
	if err != nil {
		return outcome, err
	}
	// The Low of a lifetime that is only a lower bound is NaN, and passes.
	if outcome.Lifetime != nil && outcome.Lifetime.Low < lifetimeMargin*t.acceptedLifetime {
		outcome.Standing = max(outcome.Standing, qualify.TooClose)
		outcome.Unmet = qualify.Constraint{Code: qualify.Lifetime}
	}
	if outcome.Standing == qualify.Meets {
		t.dearestPass = max(t.dearestPass, own.Spent())
	} else {
		t.hasMetInstability = true
		t.found.someNearJams = t.found.someNearJams || outcome.Unmet.Code == qualify.JamMargin
	}
	t.stabilities[point] = outcome
	return outcome, nil
}

// workToTest returns the most work of the next test of recovery. A test takes all that it is allowed if its setting is
// on the very edge. Once some setting has passed, such a test could only gain the last percent, and so it gets little.
func (t *tuner) workToTest() float64 {
	const leastWork, timesDearestPass = 1e7, 2
	if t.dearestPass == 0 || t.acceptedLifetime > 0 {
		return math.Inf(1)
	}
	return max(t.allowed(leastWork), timesDearestPass*t.dearestPass)
}

// testStability records in a candidate whether it is stable.
func (t *tuner) testStability(ctx context.Context, c *candidate, budget *search.Budget) error {
	outcome, err := t.stabilityOf(ctx, c.setting, budget)
	switch {
	case err != nil:
		return err
	case outcome.Standing != qualify.Meets:
		c.blockAsUnstable(outcome, t.space.hasRanges())
	case c.slowdownAfter(outcome) > 0:
		// Its figures from empty would hold only until the first outage.
		c.block(notStable, c.slowdownAfter(outcome), qualify.Constraint{Code: qualify.Aftermath})
		t.hasMetInstability = true
		t.found.someStayedSlow = true
	default:
		c.stability = &outcome
	}
	return nil
}

// readingOf turns a test of stability into a step of a bisection. Only a mean lifetime gives a margin.
func (t *tuner) readingOf(outcome qualify.Outcome) search.Reading {
	reading := search.Reading{Passes: outcome.Standing == qualify.Meets}
	if outcome.Lifetime != nil && outcome.Lifetime.Mean > 0 {
		reading.Margin = math.Log(outcome.Lifetime.Mean / (lifetimeAim * t.acceptedLifetime))
		reading.Final = reading.Passes && reading.Margin < math.Log(closeEstimate)
	}
	return reading
}

// approachEdge bisects between a lead and the nearest setting that did better but was not stable, if there is one.
// Without ranges, that is a larger q. It returns the better of the lead and the setting on the edge. The test of
// stability is dearest near the edge, so the bisection ends once the objective has little left to gain.
func (t *tuner) approachEdge(ctx context.Context, lead *candidate, budget *search.Budget) (*candidate, error) {
	hasLargerQ := func(c *candidate) bool { return c.family() == lead.family() && c.growth < lead.growth }
	unstable := t.bestWhere(func(c *candidate) bool {
		return c.obstacle == notStable && (hasLargerQ(c) || c.cutoff == lead.cutoff && c.varied != lead.varied)
	})
	if lead.obstacle != noObstacle || unstable == nil ||
		!unstable.objective.mean.improvesOn(lead.objective.mean, leastGain) {
		return lead, nil
	}
	// The bisection is of the factor by which a step of some doublings from the lead changes the network.
	distance := t.space.distance(lead.setting, unstable.setting)
	settingAt := func(factor float64) setting {
		return t.space.towards(lead.setting, unstable.setting, math.Log2(factor)/distance)
	}
	gainPerDoubling := float64(lead.objective.mean-unstable.objective.mean) / distance
	doublings := max(finestStep, t.Objective.tolerance()/2*lead.objective.mean.scale()/gainPerDoubling)
	bisection := search.Bisection{Resolution: math.Exp2(doublings), Budget: budget}
	known := search.Bracket{Passed: search.End{Value: 1}, Failed: search.End{Value: math.Exp2(distance)}}
	bracket, _, err := bisection.Run(ctx, known, func(factor float64) (search.Reading, error) {
		if !t.space.isValid(settingAt(factor)) {
			return search.Reading{}, nil
		}
		outcome, err := t.stabilityOf(ctx, settingAt(factor), budget)
		return t.readingOf(outcome), err
	})
	if err != nil {
		return nil, err
	}

	edge := settingAt(bracket.Passed.Value)
	if hasLargerQ(unstable) {
		t.edges[edge.family()] = edge.growth
	}
	onEdge, err := t.challenge(ctx, edge, lead, budget)
	if err != nil || !onEdge.beats(lead) {
		return lead, err
	}
	return onEdge, nil
}

// correctEdge moves the guide's edge, if the test of a candidate has shown it to be wrong: the candidate
// is not stable, or it lies on the edge and lasts far longer than it must. The setting on the new edge
// becomes a candidate.
func (t *tuner) correctEdge(ctx context.Context, tested *candidate) error {
	first := t.stabilities[tested.point]
	latest := t.readingOf(first)
	lastsTooLong := t.isAtEdge(tested.setting) && latest.Margin > 0 && !latest.Final
	if latest.Passes && !lastsTooLong {
		return nil
	}

	bisection := t.bisectionAt(tested.cutoff)
	bisection.Budget = t.newStage(2 * edgeWork)
	bisection.Step = func(from float64) float64 {
		if latest.Margin != 0 {
			return stepToLifetime(latest.Margin, t.acceptedLifetime*from)
		}
		// With nothing to say how far the edge is, each step doubles the distance from the candidate.
		distance := math.Abs(math.Log(from / tested.lastPhaseFactor()))
		return max(edgeResolution, math.Exp(distance))
	}
	known := search.Bracket{}.With(tested.lastPhaseFactor(), latest)
	bracket, _, err := bisection.Run(ctx, known, func(factor float64) (search.Reading, error) {
		outcome, err := t.stabilityOf(ctx, tested.withLastPhaseFactor(factor), bisection.Budget)
		latest = t.readingOf(outcome)
		return latest, err
	})
	if err != nil {
		return err
	}

	for _, c := range t.candidates {
		isBeyondEdge := c.family() == tested.family() && c.lastPhaseFactor() > bracket.Passed.Value
		if isBeyondEdge && c.mayBeRecommended() && c.stability == nil {
			c.blockAsUnstable(first, false)
		}
	}
	if bracket.Passed.Value == 0 {
		return nil
	}
	onEdge, err := t.candidateAt(ctx, t.moveEdge(tested.setting, bracket), t.work)
	if err != nil || !onEdge.mayBeRecommended() {
		return err
	}
	return t.testStability(ctx, onEdge, t.work)
}

// stepToLifetime returns the factor by which to change q^K, to change the logarithm of a lifetime by
// some margin. The lifetime is also given as a number of stays in the last phase. The logarithm of that
// number is about proportional to 1/q^K, and so it is its own slope against the logarithm of q^K.
func stepToLifetime(margin, stays float64) float64 {
	const leastSlope, leastStep = 2, 1.01
	slope := max(leastSlope, math.Log(stays))
	return max(leastStep, math.Exp(math.Abs(margin)/slope))
}

package tune

import (
	"cmp"
	"context"
	"slices"

	"github.com/alohabench/alohabench/internal/search"
)

// Steps are in doublings of a wait. Every cutoff takes the coarse steps, and only the finalists go on.
const (
	firstCoarseStep = 2
	lastCoarseStep  = 1
	firstFineStep   = 0.5
	// A delay is flat near its minimum, and gains next to nothing from steps below lastDelayStep.
	lastDelayStep  = 1.0 / 4
	lastSmoothStep = 1.0 / 8
	// finestStep, of about 2%, is taken only up to a requirement or the edge of stability.
	finestStep = 1.0 / 32

	// In a range, an objective is taken to fall off a cliff where it rises by over cliffSlope of itself in a doubling.
	// One that is in proportion to the value rises by about 0.7.
	cliffSlope = 1.5

	finalists = 2
	// Once some setting qualifies, the fine steps have fineWork, and that of fineRuns runs like the best setting's last.
	// Each step gains half as much as the one before, and beside a requirement it costs more.
	// Each range adds as much work again.
	fineWork = 5e7
	fineRuns = 3
	// A delay is taken to fall by at most these factors through further coarse steps, and through fine steps.
	coarseReach = 1.3
	fineReach   = 1.15
	// edgeReach takes the place of fineReach for a lead on a guide's edge, which the delay is still falling towards.
	edgeReach = 1.05
)

// searchCutoffs descends at each of some cutoffs in coarse steps, and then at the best in fine steps.
func (t *tuner) searchCutoffs(ctx context.Context, cutoffs []int) error {
	budget := t.newStage(searchWork)
	t.isCoarse = true
	var leads []*candidate
	for i, cutoff := range cutoffs {
		t.cutoffsLeft = cutoffs[i:]
		t.showRange()
		// The only cutoff is searched whatever it costs, unless the request has a budget.
		if (len(t.space.cutoffs) > 1 || t.Budget > 0) && !t.affords(cutoff, budget) {
			t.noteTooCostly(cutoff)
			continue
		}
		// The likelier cutoffs come first, so each may take twice an equal share of what is left.
		share := budget.Part(budget.Left() * 2 / float64(len(cutoffs)-i))
		lead, err := t.searchCoarsely(ctx, cutoff, share)
		if err != nil {
			return err
		}
		if lead != nil {
			leads = append(leads, lead)
		}
	}

	t.cutoffsLeft = nil
	t.isCoarse = false
	if err := t.searchFinalists(ctx, leads, budget); err != nil {
		return err
	}
	if err := t.raceForTheLead(ctx, budget); err != nil {
		return err
	}
	return t.lookForSpareCapacity(ctx, cutoffs, budget)
}

// searchFinalists takes fine steps from the best leads of the cutoffs.
func (t *tuner) searchFinalists(ctx context.Context, leads []*candidate, budget *search.Budget) error {
	// The cutoffs have not been compared yet, and their leads may have had only their first runs.
	for _, rival := range leads {
		if err := t.race(ctx, slices.MinFunc(leads, byMerit), rival, budget); err != nil {
			return err
		}
	}
	slices.SortStableFunc(leads, byMerit)
	fine := budget
	if lead := t.provenLead(); lead != nil {
		fine = budget.Part(float64(1+len(t.space.variables)) * (t.allowed(fineWork) + fineRuns*lead.work))
	}
	for _, lead := range leads[:min(finalists, len(leads))] {
		var reach score = fineReach
		if t.guide != nil && t.isAtEdge(lead.setting) {
			reach = edgeReach
		}
		isOutOfReach := lead.obstacle == noObstacle && t.isOutOfReach(lead, reach)
		if lead.obstacle == stillFilling || isOutOfReach || t.hasNegligibleLead() {
			continue // Small steps would show nothing.
		}
		if err := t.searchFinely(ctx, lead, fine); err != nil {
			return err
		}
	}
	t.found.outOfWork = t.found.outOfWork || fine.IsSpent()
	return nil
}

// affords decides whether to search one more cutoff. With no forecast of the work, it keeps half the
// budget for the finalists. A cutoff that is forecast to be cheap is searched even if nothing is left.
func (t *tuner) affords(cutoff int, budget *search.Budget) bool {
	if t.guide == nil {
		return budget.Spent() <= budget.Limit()/2
	}
	negligibleWork := budget.Limit() / 20
	work := t.guide.forecastWork(t.space.networkAt(t.likelyEdge(cutoff)))
	return work < max(budget.Left(), negligibleWork)
}

func (t *tuner) noteTooCostly(cutoff int) {
	if t.acceptedLifetime > 0 {
		t.found.costlyCutoffs = append(t.found.costlyCutoffs, cutoff)
	} else {
		t.found.untriedCutoffs = append(t.found.untriedCutoffs, cutoff)
	}
}

// searchCoarsely returns the best candidate that coarse steps reach at a cutoff. It returns nil if
// the cutoff has no setting to start from.
func (t *tuner) searchCoarsely(ctx context.Context, cutoff int, budget *search.Budget) (*candidate, error) {
	start, exists, err := t.startOf(ctx, cutoff, budget)
	if err != nil || !exists {
		return nil, err
	}
	lead, err := t.challenge(ctx, start, nil, budget)
	if err != nil {
		return nil, err
	}
	steps := search.Descent[setting]{FirstStep: firstCoarseStep, LastStep: lastCoarseStep, Budget: budget}
	if t.isAtEdge(start) {
		steps.FirstStep = lastCoarseStep // The best setting is seldom far from the edge.
	}
	return t.descend(ctx, steps, lead)
}

// startOf returns the setting from which to descend at a cutoff: the edge of stability if a guide can
// find that, or else the best setting so far, which is a good start at any other cutoff too. The first start of all
// is a guess, which a scan of any ranges improves on.
func (t *tuner) startOf(ctx context.Context, cutoff int, budget *search.Budget) (setting, bool, error) {
	if t.guide != nil {
		return t.guessEdge(ctx, cutoff, budget)
	}
	if lead := t.leadOf(cutoff); lead != nil {
		return lead.setting, true, nil
	}
	start := t.space.firstGuess(cutoff)
	if lead := cmp.Or(t.provenLead(), t.overallLead()); lead != nil {
		start.growth = lead.growth
		start.window = lead.window
		start.varied = lead.varied
	}
	if !t.space.isValid(start) {
		start = t.space.binaryBackoff(cutoff)
	}
	var err error
	if t.space.hasRanges() && len(t.candidates) == 0 {
		start, err = t.scan(ctx, start, budget)
	}
	return start, t.space.isValid(start), err
}

// searchFinely closes in on the best setting near the lead of a cutoff.
func (t *tuner) searchFinely(ctx context.Context, lead *candidate, budget *search.Budget) error {
	if t.isNearRoughEdge(lead.setting) {
		if err := t.sharpenEdge(ctx, lead.cutoff); err != nil {
			return err
		}
		lead = t.leadOf(lead.cutoff)
	}
	lead, err := t.approachEdge(ctx, lead, budget)
	if err != nil {
		return err
	}
	steps := search.Descent[setting]{
		FirstStep:      firstFineStep,
		LastStep:       finestStep,
		LastSmoothStep: lastSmoothStep,
		Budget:         budget,
	}
	if t.Objective.isDelay() && !t.space.hasRanges() {
		steps.LastSmoothStep = lastDelayStep
	}
	_, err = t.descend(ctx, steps, lead)
	return err
}

// descend returns the best candidate that a descent reaches from another. In many networks every setting that meets
// the requirements is stable, so only the last of a descent is tested for that. If it fails, the descent goes back to
// the best setting that passes, and from then on every setting must pass before it takes the lead.
func (t *tuner) descend(ctx context.Context, steps search.Descent[setting], start *candidate) (*candidate, error) {
	lead, err := t.walk(ctx, steps, start)
	if err != nil || t.guide != nil || t.hasMetInstability {
		return lead, err
	}
	for lead.obstacle == noObstacle && !lead.isOpen && lead.stability == nil && !steps.Budget.IsSpent() {
		if err := t.testStability(ctx, lead, steps.Budget); err != nil {
			return nil, err
		}
		lead = t.leadOf(start.cutoff)
	}
	if !t.hasMetInstability {
		return lead, nil
	}
	return t.walk(ctx, steps, lead)
}

// walk runs a descent from a candidate, within the edges that are known, and returns its best candidate.
func (t *tuner) walk(ctx context.Context, steps search.Descent[setting], lead *candidate) (*candidate, error) {
	var lastStep float64
	trail := []setting{lead.setting} // the leads since the step was last changed
	steps.Neighbours = func(from setting, step float64) []setting {
		if step != lastStep {
			trail = trail[len(trail)-1:]
		}
		lastStep = step
		if !t.isCoarse && t.isNearMinimum(lead) {
			return nil
		}
		near := append(t.patternMoves(trail), t.space.neighbours(from, step)...)
		for i := range near {
			near[i].growth = max(near[i].growth, t.edges[near[i].family()])
		}
		return near
	}
	if t.space.hasRanges() {
		steps.Midway = t.space.midway
	}
	_, _, err := steps.Run(ctx, lead.setting, func(neighbour, _ setting) (search.Comparison, error) {
		if !t.space.isValid(neighbour) {
			return search.NoBetter, nil
		}
		challenger, err := t.challenge(ctx, neighbour, lead, steps.Budget)
		switch {
		case err != nil:
			return search.NoBetter, err
		case challenger.beats(lead):
			lead = challenger
			trail = append(trail, neighbour)
			return search.Better, nil
		case t.isBeyondALimit(challenger, lead, lastStep):
			return search.Infeasible, nil
		}
		return search.NoBetter, nil
	})
	return lead, err
}

// patternMoves returns the setting that repeats the last two moves of a trail at once, if ranges are searched. Such
// moves turn to follow a valley, and grow for as long as they succeed.
func (t *tuner) patternMoves(trail []setting) []setting {
	last := len(trail) - 1
	if !t.space.hasRanges() || last == 0 {
		return nil
	}
	return []setting{t.space.towards(trail[last], trail[max(0, last-2)], -1)}
}

// isBeyondALimit reports whether a sharp limit lies between a lead and a neighbour that did not beat it. The best
// setting may then lie right beside that limit, which is worth the finest steps.
func (t *tuner) isBeyondALimit(neighbour, lead *candidate, step float64) bool {
	switch neighbour.obstacle {
	case notStable, missesLimit, starvesNodes:
		return true
	case noObstacle:
		rise := float64(neighbour.objective.best-lead.objective.worst) / lead.objective.mean.scale()
		return t.space.hasRanges() && rise > cliffSlope*step
	default:
		// The backoff's runs cease to settle gradually, as their delay grows.
		return t.space.hasRanges()
	}
}

// challenge returns the candidate at a setting, with as much known of it as a comparison with the lead
// needs. The lead may be nil. The test of stability is dear, so only a candidate that would take the
// lead gets it. Within a guide's edge the test can wait until a candidate is about to be recommended.
func (t *tuner) challenge(
	ctx context.Context, at setting, lead *candidate, budget *search.Budget,
) (*candidate, error) {
	defer t.showRange()
	challenger, err := t.candidateAt(ctx, at, budget)
	if err != nil {
		return nil, err
	}
	if lead != nil {
		if err := t.race(ctx, challenger, lead, budget); err != nil {
			return nil, err
		}
	}
	wouldLead := challenger.obstacle == noObstacle && (lead == nil || challenger.beats(lead))
	if wouldLead && !challenger.isOpen && t.guide == nil && t.hasMetInstability {
		err = t.testStability(ctx, challenger, budget)
	}
	return challenger, err
}

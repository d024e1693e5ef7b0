package tune

import (
	"cmp"
	"context"
	"math"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/qualify"
	"github.com/alohabench/alohabench/internal/search"
)

// A race compares two candidates. Each begins with a short run, and gets longer runs only while those could
// change which of the two is the better. Most settings are plainly worse after their first run.

// These bound the work of one run of a race, in the units of package cost, by what the run is to find out.
const (
	// briefWork is for a question whose answer would hardly change the recommendation.
	briefWork = 1.5e6
	// precisionWork is for telling two objectives apart. If either may be the better by over wideDoubt of
	// itself, the run may take as much as one that has to settle.
	precisionWork = 6e6
	wideDoubt     = 0.05
	// requirementWork is for showing that a requirement is met.
	requirementWork = 2e7
	// settlingWork is for reaching a steady state. If a guide knows that there is one, then no work can be lost
	// on a backlog that grows for ever, and guidedSettlingWork applies.
	settlingWork       = 4e7
	guidedSettlingWork = 2e8
)

// coarseDoubt is the share of the objective that a coarse step may get wrong, since the fine steps can mend that.
const coarseDoubt = 0.1

// candidateAt returns the candidate with a setting, and makes its first run if it is new.
func (t *tuner) candidateAt(ctx context.Context, at setting, budget *search.Budget) (*candidate, error) {
	point := t.space.pointAt(at)
	for _, known := range t.candidates {
		if known.point == point {
			return known, nil
		}
	}
	first, err := t.runs.measure(ctx, point, budget)
	if err != nil {
		return nil, err
	}
	c := &candidate{setting: at, point: point}
	t.record(c, first)
	t.candidates = append(t.candidates, c)
	t.found.settingsTried++
	return c, nil
}

// record gives a candidate its latest run. A run that is too short to decide leaves the candidate open.
func (t *tuner) record(c *candidate, run measurement) {
	c.measurement = run
	c.objective = t.Objective.readingOf(run.Summary)
	c.block(noObstacle, 0, qualify.Constraint{})

	isUndecided := run.Standing == qualify.TooClose || !run.settled || math.IsNaN(float64(c.objective.mean))
	c.isOpen = isUndecided && run.Standing != qualify.Fails && run.canLengthen
	if !c.isOpen {
		t.close(c)
	}
}

// close records what a candidate's last run shows against it, as no longer run will be made. A run that did not
// settle is taken for a jam or a growing backlog, unless the guide has found that the network carries its load.
func (t *tuner) close(c *candidate) {
	c.isOpen = false
	// A short run can fail a requirement for good, and is then not lengthened to see whether it would settle.
	wasCutShort := c.Standing == qualify.Fails && c.canLengthen
	isJammed := c.Unmet.Code == qualify.Recovery || !c.settled && !wasCutShort && t.guide == nil
	switch {
	case c.Unmet.Code == qualify.Starvation:
		c.block(starvesNodes, c.starvationSeverity(), c.Unmet)
		t.found.someStarved = true
	case isJammed || math.IsNaN(float64(c.objective.mean)):
		unmet := qualify.Constraint{Code: qualify.Steadiness}
		if !t.traffic().hasSteadyState {
			unmet = cmp.Or(c.Unmet, unmet)
		}
		c.block(jammedOrGrowing, c.jamSeverity(), unmet)
	case c.Standing != qualify.Meets:
		c.block(missesLimit, qualify.Shortfall(t.requirements, c.Summary), c.Unmet)
	case !c.settled:
		c.block(stillFilling, delaySoFar(c.Summary), qualify.Constraint{})
	}
}

// lengthen makes a longer run of a candidate, unless that would take over some work. It reports whether it did.
// A run that may decide whether the candidate qualifies is cut down to that work, if it is still worth making.
func (t *tuner) lengthen(ctx context.Context, c *candidate, mostWork float64, budget *search.Budget) (bool, error) {
	const leastGrowthToDecide = 1.8
	growth := min(runGrowth, t.allowed(mostWork)/c.work)
	isWorthMaking := growth == runGrowth || c.isOpen && mostWork > briefWork && growth >= leastGrowthToDecide
	if !c.canLengthen || !isWorthMaking || budget.IsSpent() {
		return false, nil
	}
	longer, err := t.runs.lengthen(ctx, c.measurement, growth, budget)
	if err != nil {
		return false, err
	}
	t.record(c, longer)
	return true, nil
}

// race makes longer runs of two candidates, until the better of them is known to within the objective's tolerance,
// or no more work is allowed. The two may be the same candidate, which is then only decided.
func (t *tuner) race(ctx context.Context, a, b *candidate, budget *search.Budget) error {
	for {
		better, worse := a, b
		if byMerit(a, b) > 0 {
			better, worse = b, a
		}
		goesOn, err := t.advanceRace(ctx, better, worse, budget)
		if err != nil || !goesOn {
			return err
		}
	}
}

// advanceRace takes one step of a race between the candidate that looks the better and another. It reports whether
// it learnt anything. An open candidate is ranked as if it qualified, and a queue that is still filling makes a delay
// read low. So an open candidate that looks the worse is dropped without being decided.
func (t *tuner) advanceRace(ctx context.Context, better, worse *candidate, budget *search.Budget) (bool, error) {
	switch {
	case better.obstacle == missesLimit && worse.obstacle == missesLimit && better != worse:
		return t.advanceMisses(ctx, better, worse, budget)
	case better.obstacle != noObstacle, t.isOutOfReach(better, coarseReach):
		return false, nil
	case better.isOpen:
		wasLengthened, err := t.lengthen(ctx, better, t.workToDecide(better), budget)
		if !wasLengthened {
			t.close(better)
		}
		return true, err
	case worse.obstacle != noObstacle, better == worse:
		return false, nil
	}

	doubt, vaguer := t.doubtBetween(better, worse)
	if !(doubt > t.bearableDoubt(better)) {
		return false, nil
	}
	mostWork := precisionWork
	// A doubt shrinks as the root of the work. Under a heavy tail, no affordable run would remove it.
	canBeRemoved := doubt*math.Sqrt(vaguer.work/t.allowed(settlingWork)) <= wideDoubt
	switch {
	case t.hasNegligibleLead():
		mostWork = briefWork
	case doubt > wideDoubt && canBeRemoved:
		mostWork = settlingWork
	case doubt > wideDoubt:
		mostWork = 2 * precisionWork
	}
	return t.lengthen(ctx, vaguer, mostWork, budget)
}

// bearableDoubt returns the share of the objective by which a race may be wrong, given the candidate that looks the
// better in it. An error is harmless if it is less than what that candidate lacks to be the best of all.
func (t *tuner) bearableDoubt(better *candidate) float64 {
	behind := float64(better.objective.mean-t.provenLead().objective.mean) / better.objective.mean.scale()
	if t.isCoarse {
		return max(coarseDoubt, behind)
	}
	return max(t.Objective.tolerance(), behind)
}

// advanceMisses lengthens the runs of two candidates that both miss a requirement by about as much. The search goes
// towards the one that is nearer to meeting it, and first runs are too rough to show which that is.
func (t *tuner) advanceMisses(ctx context.Context, nearer, further *candidate, budget *search.Budget) (bool, error) {
	const plainlyFurther = 2
	if further.distance > plainlyFurther*nearer.distance {
		return false, nil
	}
	if nearer.work < further.work {
		return t.lengthen(ctx, nearer, briefWork, budget)
	}
	return t.lengthen(ctx, further, briefWork, budget)
}

// doubtBetween returns the share by which the candidate that looks the worse may in truth be the better, and the
// candidate whose run adds the most to that doubt. The mean delay decides between objectives that tie.
func (t *tuner) doubtBetween(better, worse *candidate) (doubt float64, vaguer *candidate) {
	ahead, behind := better.objective, worse.objective
	doubt = t.Objective.doubt(ahead, behind)
	if ahead.mean == behind.mean && doubt <= t.Objective.tolerance() {
		ahead, behind = better.delay(), worse.delay()
		doubt = MeanDelay.doubt(ahead, behind)
	}
	if math.IsNaN(doubt) {
		return 0, better // Saturated nodes have no delay.
	}
	if ahead.worst-ahead.mean > behind.mean-behind.best {
		return doubt, better
	}
	return doubt, worse
}

// workToDecide returns the most work of a run that is to show whether an open candidate qualifies.
func (t *tuner) workToDecide(c *candidate) float64 {
	lead := t.provenLead()
	gainsLittle := lead != nil && !c.objective.mean.improvesOn(lead.objective.mean, t.Objective.tolerance()/2)
	switch {
	case gainsLittle, t.hasNegligibleLead():
		return briefWork
	case !c.settled && t.guide != nil:
		return guidedSettlingWork
	case !c.settled:
		return settlingWork
	case !t.mayYetQualify(c):
		return briefWork
	}
	return requirementWork
}

// mayYetQualify forecasts whether a run of requirementWork could show that a candidate meets the requirements.
// That run needs its whole interval within each limit. The forecast grants that the means may move by about one
// standard error of the last run, in the candidate's favour.
func (t *tuner) mayYetQualify(c *candidate) bool {
	// Both figures are in half-widths of a 95% interval. A judge asks for more than one, since it looks many times.
	const marginNeeded, luck = 1.65, 0.4
	margin := marginNeeded*math.Sqrt(c.work/t.allowed(requirementWork)) - luck
	for _, requirement := range t.requirements {
		ends := map[measure.Metric][2]float64{}
		for _, metric := range requirement.Metrics {
			seen := c.Summary.Metrics[metric]
			reach := math.Abs(margin) * (seen.High - seen.Low) / 2
			ends[metric] = [2]float64{max(0, seen.Mean-reach), seen.Mean + reach}
		}
		verdict := requirement.JudgeBetween(model.PointOf(c.Summary.Config), ends)
		if verdict == claim.Fails || margin > 0 && verdict != claim.Holds {
			return false
		}
	}
	return true
}

// raceForTheLead races the best candidate of all against every other, until one has held its place against them all.
// The winner gets a run of some length even if it had no close rival, since a short run can miss a rare jam.
func (t *tuner) raceForTheLead(ctx context.Context, budget *search.Budget) error {
	for lead := t.overallLead(); lead != nil; lead = t.overallLead() {
		workBefore := lead.work
		if lead.obstacle == noObstacle {
			if _, err := t.lengthen(ctx, lead, briefWork, budget); err != nil {
				return err
			}
		}
		for _, rival := range t.candidates {
			if lead != t.overallLead() {
				break
			}
			if err := t.race(ctx, lead, rival, budget); err != nil {
				return err
			}
		}
		if lead == t.overallLead() && lead.work == workBefore {
			break
		}
	}
	return nil
}

// provenLead returns the best candidate whose runs show that it qualifies, or nil if there is none.
func (t *tuner) provenLead() *candidate {
	return t.bestWhere(func(c *candidate) bool { return c.obstacle == noObstacle && !c.isOpen })
}

// hasNegligibleLead reports whether some setting loses so little that a smaller loss is not worth a long run.
func (t *tuner) hasNegligibleLead() bool {
	lead := t.provenLead()
	return lead != nil && t.Objective.isNegligible(lead.objective.worst)
}

// isOutOfReach reports whether a candidate's delay is surely more than some times the least so far, so that its
// setting is not worth a closer look. Other objectives, such as a loss, can change too steeply to be ruled out so.
func (t *tuner) isOutOfReach(c *candidate, reach score) bool {
	if !c.settled {
		reach = 1 // The delay of a network that is still filling reads low, and is dear to measure.
	}
	lead := t.provenLead()
	return t.Objective.isDelay() && lead != nil && c.objective.best > reach*lead.objective.mean
}

// toleranceOf returns the share by which some other candidate that may qualify could be better than a chosen one.
// It is the objective's own tolerance, unless the races ran out of work.
func (t *tuner) toleranceOf(chosen *candidate) float64 {
	tolerance := t.Objective.tolerance()
	for _, rival := range t.candidates {
		if rival != chosen && rival.obstacle == noObstacle && !rival.isOpen {
			tolerance = max(tolerance, t.Objective.doubt(chosen.objective, rival.objective))
		}
	}
	return min(1, tolerance)
}

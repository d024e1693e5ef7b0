package tune

import (
	"cmp"
	"context"
	"slices"

	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/question/qualify"
	"github.com/alohabench/alohabench/internal/search"
)

const (
	// mostConfirmations bounds the settings that get a confirming run.
	mostConfirmations = 4
	// confirmationWork is the work after which no further setting is confirmed, if the best is
	// unconfirmed only because its run did not settle.
	confirmationWork = searchWork / 4
)

// confirmBest makes a fresh run of the best stable candidate, and of the next best for as long as those
// runs fail. It returns the candidate to recommend, or nil. If no run bears its candidate out, it
// returns the first whose run broke no requirement but did not settle, and leaves that unconfirmed.
func (t *tuner) confirmBest(ctx context.Context) (*candidate, error) {
	budget := t.newStage(confirmationWork)
	var unsettled *candidate
	for range mostConfirmations {
		best, err := t.bestStable(ctx)
		if err != nil || best == nil {
			return unsettled, err
		}
		fresh, err := t.runs.confirm(ctx, best, budget)
		if err != nil {
			return nil, err
		}
		if bearsOut(fresh) && t.ages.HaveSettled(fresh.Summary) {
			t.found.confirmed = true
			t.found.fromEmpty = fresh.Summary
			t.found.lifetime = fresh.Lifetime
			return best, nil
		}

		best.block(missesLimit, 0, cmp.Or(fresh.Unmet, qualify.Constraint{Code: qualify.Steadiness}))
		if t.found.nearest == nil {
			t.found.nearest = best
		}
		if unsettled == nil && fresh.Standing == qualify.Meets {
			unsettled = best
			t.found.fromEmpty = fresh.Summary
			t.found.lifetime = fresh.Lifetime
		}
		if unsettled != nil && budget.IsSpent() || t.work.IsSpent() {
			break
		}
	}
	return unsettled, nil
}

// bearsOut reports whether a fresh run confirms a setting. A network that only has to last for a while
// may collapse in a few replications, and the metrics are then those of the others.
func bearsOut(fresh qualify.Outcome) bool {
	someCollapsed := fresh.Lifetime != nil && fresh.Summary.State() == finding.Split
	return fresh.Standing == qualify.Meets && (qualify.HasSettled(fresh.Summary) || someCollapsed)
}

// bestStable returns the best candidate that passes the test of stability, or nil if none does.
// Once the request's budget is spent, it returns the best that has passed already.
func (t *tuner) bestStable(ctx context.Context) (*candidate, error) {
	races := t.newStage(confirmationWork)
	for !t.work.IsSpent() {
		if err := t.raceForTheLead(ctx, races); err != nil {
			return nil, err
		}
		t.showRange()
		best, err := t.preferred(ctx)
		if err != nil || best == nil || best.stability != nil {
			return best, err
		}
		if err := t.vet(ctx, best); err != nil {
			return nil, err
		}
	}
	t.found.outOfWork = true
	return t.bestWhere(func(c *candidate) bool { return c.mayBeRecommended() && c.stability != nil }), nil
}

// vet takes the next step towards knowing whether a candidate is stable. A test is dearest on the very edge of
// recovery, so a guide first finds that edge closely, if the candidate is near it.
func (t *tuner) vet(ctx context.Context, c *candidate) error {
	if t.isNearRoughEdge(c.setting) {
		return t.sharpenEdge(ctx, c.cutoff)
	}
	if err := t.testStability(ctx, c, t.work); err != nil || t.guide == nil {
		return err
	}
	return t.correctEdge(ctx, c)
}

// preferred returns the candidate to recommend if it proves stable, or nil if none is left.
// Near ties go first to a setting that recovers, then to spare capacity, and then to the shallower
// cutoff, whose delays have the shorter tail.
func (t *tuner) preferred(ctx context.Context) (*candidate, error) {
	lead := t.overallLead()
	if lead == nil || !lead.mayBeRecommended() {
		return nil, nil
	}
	if safer := t.recovering; safer != nil && safer.mayBeRecommended() {
		gainsClearly := lead.obstacle == noObstacle && lead.objective.mean.improvesOn(safer.objective.mean, nearTie)
		if !gainsClearly {
			return safer, nil
		}
	}
	if !t.tiesWithBest(lead) {
		return lead, nil
	}

	offers, err := t.offers(ctx)
	if err != nil {
		return nil, err
	}
	offers = slices.DeleteFunc(offers, func(offer *candidate) bool { return !t.tiesWithBest(offer) })
	return t.mostSpareCapacity(ctx, offers)
}

// offers returns the candidate that each cutoff puts forward, in rising order of cutoff. That is the
// cutoff's lead, unless a smaller q ties with the best of all and has more spare capacity.
func (t *tuner) offers(ctx context.Context) ([]*candidate, error) {
	var offers []*candidate
	for _, cutoff := range slices.Sorted(slices.Values(t.space.cutoffs)) {
		lead := t.leadOf(cutoff)
		if lead == nil {
			continue
		}
		if !t.tiesWithBest(lead) {
			offers = append(offers, lead)
			continue
		}
		ties := slices.DeleteFunc(slices.Clone(t.candidates), func(c *candidate) bool {
			return c.cutoff != cutoff || c.growth < lead.growth || !t.tiesWithBest(c)
		})
		slices.SortStableFunc(ties, func(a, b *candidate) int { return cmp.Compare(a.growth, b.growth) })
		offer, err := t.mostSpareCapacity(ctx, ties)
		if err != nil {
			return nil, err
		}
		offers = append(offers, offer)
	}
	return offers, nil
}

// tiesWithBest reports whether a candidate's mean delay is so near the least that spare capacity should
// decide. Only a guide knows the spare capacity.
func (t *tuner) tiesWithBest(c *candidate) bool {
	hasTies := t.guide != nil && t.Objective == MeanDelay
	lead := t.provenLead()
	isProven := c.obstacle == noObstacle && !c.isOpen
	return hasTies && isProven && !lead.objective.mean.improvesOn(c.objective.mean, nearTie)
}

// mostSpareCapacity returns the first of some candidates that has ample capacity, or else the one with the most.
func (t *tuner) mostSpareCapacity(ctx context.Context, candidates []*candidate) (*candidate, error) {
	best, most := candidates[0], 0.0
	if len(candidates) == 1 {
		return best, nil
	}
	for _, c := range candidates {
		capacity, err := t.capacityOf(ctx, c.setting, roughly, t.work)
		if err != nil || capacity.Mean >= t.ampleCapacity() {
			return c, err
		}
		if capacity.Mean > most {
			best = c
			most = capacity.Mean
		}
	}
	return best, nil
}

// ampleCapacity returns the saturated throughput beyond which more is not sought. Above half a packet
// a slot on each channel, it comes from one node holding the channel while the others wait.
func (t *tuner) ampleCapacity() float64 {
	return max(t.space.sample().Channels()/2, t.loadWithMargin())
}

// lookForSpareCapacity adds candidates with ever smaller q at each cutoff that ties with the best, until
// the delay rises or the capacity is ample. Under a light load the delay hardly depends on q, and the
// setting with the very least delay may carry little more than that load.
func (t *tuner) lookForSpareCapacity(ctx context.Context, cutoffs []int, budget *search.Budget) error {
	for _, cutoff := range cutoffs {
		leastFactor := t.bisectionAt(cutoff).Least
		for c := t.leadOf(cutoff); c != nil && t.tiesWithBest(c) && !budget.IsSpent(); {
			capacity, err := t.capacityOf(ctx, c.setting, roughly, budget)
			if err != nil {
				return err
			}
			halved := c.lastPhaseFactor() / 2
			if capacity.Mean >= t.ampleCapacity() || halved < leastFactor {
				break
			}
			next, err := t.challenge(ctx, c.withLastPhaseFactor(halved), t.overallLead(), budget)
			if err != nil {
				return err
			}
			if next == c {
				break // Both values of q lie above maxQ.
			}
			c = next
		}
	}
	return nil
}

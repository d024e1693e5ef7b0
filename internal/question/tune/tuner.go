package tune

import (
	"context"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/qualify"
	"github.com/alohabench/alohabench/internal/search"
)

const (
	// searchWork is the budget of one search over all cutoffs, in the units of package cost.
	searchWork = 6e8
	// allWork bounds the whole answer if the request has a budget, which scales both.
	allWork = 3 * searchWork
	// shortestLifetime, in slots, is the least that a guide is asked for. A network that collapses
	// sooner leaves no steady delay to measure.
	shortestLifetime = 1e6
)

// tuner holds the state of one search.
type tuner struct {
	problem
	runs  runner
	guide guide // nil if the network has none
	// work is charged for every stage. It is nil unless the request has a budget.
	work        *search.Budget
	cutoffsLeft []int // have still to be searched
	isCoarse    bool  // the search is taking coarse steps

	// acceptedLifetime is the mean time to collapse, in slots, that will do in place of recovery at this stage.
	// It is zero at first.
	acceptedLifetime float64
	candidates       []*candidate // in the order in which they were measured
	// edges holds the least growth that is taken to be stable, for each family whose edge has been found.
	edges map[family]float64
	// closeEdges holds the cutoffs whose edge of recovery the guide has looked at closely.
	closeEdges  map[int]bool
	stabilities map[model.Point]qualify.Outcome
	// hasMetInstability means that some setting met the requirements, and then failed the test of stability.
	hasMetInstability bool
	// dearestPass is the most work that a test of stability took to pass a setting.
	dearestPass float64
	capacities  map[fastsim.Network]knownCapacity
	// recovering is the best candidate that recovers. It is set only if the search goes on to lifetimes.
	recovering *candidate

	found findings
}

// findings are what a search found, before they are put into words.
type findings struct {
	settingsTried int
	choices       []Choice // the best of each cutoff, in rising order of cutoff
	recovering    *Choice  // the best that recovers with the safety margin

	recommended *Choice // nil if no setting qualifies
	confirmed   bool
	tolerance   float64 // the share by which another setting that was tried may be better
	// tooClose is the best candidate that might have done far better, but was too close to a requirement to call.
	tooClose   *candidate
	negligible bool                // the objective is a share of packets that is too small to be worth lowering
	fromEmpty  finding.Summary     // the confirming run
	saturated  *finding.Summary    // a fresh saturated run, if there was a guide
	lifetime   *hittingtime.Result // a fresh estimate, if the recommended setting does not recover

	// nearest is the candidate that came nearest to qualifying. It matters only if none is recommended.
	nearest *candidate
	// mostCarried holds the largest saturated throughput that the guide saw at each cutoff, in packets a slot.
	mostCarried map[int]float64

	untriedCutoffs []int // were too costly to search at all
	costlyCutoffs  []int // had lifetimes that were too costly to measure closely
	outOfWork      bool
	someStarved    bool // some setting was passed over because it starves nodes
	someStayedSlow bool // some setting was passed over because an outage leaves it slow
	someNearJams   bool // some burst was passed over because it lacks the margin against jams
	raisedLifetime bool // shortestLifetime took the place of the one that was asked for
}

func newTuner(p problem, runs runner, helper guide) *tuner {
	var work *search.Budget
	if p.Budget > 0 {
		work = search.NewBudget(p.scaled(allWork))
	}
	return &tuner{
		work:        work,
		closeEdges:  map[int]bool{},
		problem:     p,
		runs:        runs,
		guide:       helper,
		edges:       map[family]float64{},
		stabilities: map[model.Point]qualify.Outcome{},
		capacities:  map[fastsim.Network]knownCapacity{},
		found:       findings{mostCarried: map[int]float64{}},
	}
}

// newStage returns the budget of a stage of the search, given the work that is usual for it.
func (t *tuner) newStage(usualWork float64) *search.Budget { return t.work.Part(t.scaled(usualWork)) }

// run takes the steps that the package's documentation lists.
func (t *tuner) run(ctx context.Context) (findings, error) {
	if err := t.searchCutoffs(ctx, t.space.cutoffs); err != nil {
		return findings{}, err
	}
	best, err := t.bestStable(ctx)
	if err != nil {
		return findings{}, err
	}
	offers, err := t.offers(ctx)
	if err != nil {
		return findings{}, err
	}
	if t.Lifetime > 0 {
		t.recovering = best
		if err := t.searchBeyondRecovery(ctx); err != nil {
			return findings{}, err
		}
	}
	recommended, err := t.confirmBest(ctx)
	if err != nil {
		return findings{}, err
	}
	err = t.report(ctx, offers, recommended)
	return t.found, err
}

// searchBeyondRecovery resumes the search with a lifetime in place of recovery, at the cutoffs that
// could gain by it.
func (t *tuner) searchBeyondRecovery(ctx context.Context) error {
	t.acceptedLifetime = t.lifespan().MeanNeeded()
	if t.guide != nil && t.acceptedLifetime < shortestLifetime {
		t.acceptedLifetime = shortestLifetime
		t.found.raisedLifetime = true
	}
	var cutoffs []int
	for _, cutoff := range t.searchedCutoffs() {
		if t.isHeldBackByRecovery(cutoff) {
			cutoffs = append(cutoffs, cutoff)
		}
	}

	// What failed the test of recovery may yet last long enough, so those failures are forgotten.
	t.candidates = slices.DeleteFunc(t.candidates, func(c *candidate) bool { return c.obstacle == notStable })
	for point, outcome := range t.stabilities {
		if outcome.Standing != qualify.Meets {
			delete(t.stabilities, point)
		}
	}
	if t.guide == nil {
		clear(t.edges) // A guide moves each edge on from where it is.
	}
	return t.searchCutoffs(ctx, cutoffs)
}

// isHeldBackByRecovery reports whether a cutoff might do better if it did not have to recover.
// It would not if its objective already gets worse on the way to the edge of recovery.
func (t *tuner) isHeldBackByRecovery(cutoff int) bool {
	lead := t.leadOf(cutoff)
	if lead == nil {
		return true
	}
	return slices.ContainsFunc(t.candidates, func(c *candidate) bool {
		isAsGoodAtEdge := t.isAtEdge(c.setting) && !lead.objective.mean.improvesOn(c.objective.mean, 2*nearTie)
		return c.cutoff == cutoff && (c.obstacle == notStable || isAsGoodAtEdge)
	})
}

// searchedCutoffs returns the cutoffs of the space, without those that were too costly to try.
func (t *tuner) searchedCutoffs() []int {
	return slices.DeleteFunc(slices.Clone(t.space.cutoffs), func(cutoff int) bool {
		return slices.Contains(t.found.untriedCutoffs, cutoff)
	})
}

// leadOf returns the best candidate of a cutoff, or nil if the cutoff has none.
func (t *tuner) leadOf(cutoff int) *candidate {
	return t.bestWhere(func(c *candidate) bool { return c.cutoff == cutoff })
}

// overallLead returns the best candidate of all, or nil if there is none yet.
func (t *tuner) overallLead() *candidate { return t.bestWhere(func(*candidate) bool { return true }) }

func (t *tuner) bestWhere(eligible func(*candidate) bool) *candidate {
	var best *candidate
	for _, c := range t.candidates {
		if eligible(c) && (best == nil || byMerit(c, best) < 0) {
			best = c
		}
	}
	return best
}

// capacityOf returns the guide's saturated throughput of a setting, in packets a slot.
func (t *tuner) capacityOf(
	ctx context.Context, at setting, look closeness, budget *search.Budget,
) (measure.Interval, error) {
	network := t.space.networkAt(at)
	known, isKnown := t.capacities[network]
	if isKnown && (known.look >= look || known.RelativeHalfWidth() <= closeHalfWidth) {
		return known.Interval, nil
	}
	capacity, err := t.guide.capacity(ctx, network, look, budget)
	if err != nil {
		return capacity, err
	}
	t.capacities[network] = knownCapacity{Interval: capacity, look: look}
	t.found.mostCarried[at.cutoff] = max(t.found.mostCarried[at.cutoff], capacity.Mean)
	return capacity, nil
}

// knownCapacity is a saturated throughput, and how closely the guide looked at it.
type knownCapacity struct {
	measure.Interval
	look closeness
}

// loadWithMargin returns the packets a slot that a guided network must carry when it is saturated.
func (t *tuner) loadWithMargin() float64 { return t.Network.Load * (1 + t.Safety) }

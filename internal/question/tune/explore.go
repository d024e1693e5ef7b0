package tune

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/qualify"
)

// Where losses, classes or a user's own aims make saturated throughput no guide, the choice is made by
// a pattern search: from each cutoff's best setting so far it tries the neighbours, and halves its step
// when none is better.

const (
	// Steps are in doublings of a wait. Every cutoff takes the coarse ones, and the finalists the rest.
	coarsestStep, firstFineStep, finestStep = 2, 0.5, 1.0 / 32
	finalists                               = 2
	// A setting must gain leastGain to take the lead, and is measured until that could be seen.
	leastGain = 0.005
	// A pilot may take about pilotWork, unless a network takes longer than that to fill.
	pilotWork, slotsToFill = 2e7, 100
	lifetimeWork           = 1e8 // is charged for each lifetime
	mostConfirmed          = 4
)

// What keeps a setting from qualifying ranks it, by bands. Within each, the less is the nearer.
const (
	unrecoveredBelow = 1e-6 // it meets the requirements, and needs more backoff to recover
	unsteadyFrom     = 1e6
	// Creeping towards a requirement that is out of reach would spend the whole budget.
	leastApproach = 0.05
)

// candidate is a setting that was tried.
type candidate struct {
	setting
	qualify.Outcome
	network  fastsim.Network
	value    float64 // of the objective, signed so that the less is the better
	distance float64 // from qualifying; 0 if it does, as far as is known
	tested   bool    // for recovery
}

// beats compares two by their distances, or if both qualify, by the objective and then the delay.
func (c *candidate) beats(other *candidate) bool {
	switch {
	case other == nil:
		return true
	case other.distance >= unsteadyFrom:
		return c.distance < other.distance-leastApproach
	case other.distance > unrecoveredBelow:
		return c.distance < (1-leastApproach)*other.distance
	case c.distance > 0 || other.distance > 0:
		return c.distance < other.distance
	case c.value == other.value:
		return c.delay() < (1-leastGain)*other.delay()
	}
	return c.value < other.value-leastGain*c.scale()
}

func (c *candidate) delay() float64 { return c.Summary.Metrics[measure.MeanDelay].Mean }

// scale returns what a gain is a share of. For a share near 1, that is what it lacks.
func (c *candidate) scale() float64 {
	if c.value < 0 && c.value >= -1 {
		return min(-c.value, 1+c.value)
	}
	return math.Abs(c.value)
}

type exploration struct {
	Request
	space
	judge qualify.Judge
	tried map[fastsim.Network]*candidate
	order []*candidate
	slots int64 // that have been charged
	work  float64
}

func (r Request) explore(ctx context.Context) (result Result, err error) {
	e := &exploration{Request: r, tried: map[fastsim.Network]*candidate{}}
	if err := e.prepare(); err != nil {
		return result, err
	}
	var leads []*candidate
	for _, cutoff := range e.cutoffs {
		var from *candidate
		if len(leads) > 0 {
			from = slices.MinFunc(leads, byMerit)
		}
		lead, err := e.challenge(ctx, e.start(cutoff, from), nil)
		if err == nil {
			lead, err = e.descend(ctx, lead, coarsestStep, 2*firstFineStep)
		}
		if leads = append(leads, lead); err != nil {
			return result, err
		}
		if e.work > searchWork/2 && len(leads) < len(e.cutoffs) {
			result.Warnings = append(result.Warnings, untriedCutoffs(e.cutoffs[len(leads):]))
			break
		}
	}
	slices.SortStableFunc(leads, byMerit)
	for i := range min(finalists, len(leads)) {
		if leads[i], err = e.descend(ctx, leads[i], firstFineStep, finestStep); err != nil {
			return result, err
		}
	}
	if e.work > searchWork {
		result.Warnings = append(result.Warnings, "The search reached its limit of work, so a nearby setting may do somewhat better.")
	}
	return result, e.conclude(ctx, leads, &result)
}

func byMerit(a, b *candidate) int {
	return cmp.Or(cmp.Compare(a.distance, b.distance), cmp.Compare(a.value, b.value))
}

func (e *exploration) prepare() (err error) {
	if e.space, err = newSpace(e.Request); err != nil {
		return err
	}
	m := model.OfNetwork(e.at(e.start(e.cutoffs[0], nil)))
	e.judge = qualify.Judge{Lifetime: e.Lifetime, Estimator: e.Estimator, SlotTime: e.SlotTime, Seed: e.Seed, Workers: e.Workers, Progress: e.Progress}
	e.judge.Observe = e.Objective.Metric.Definition().With(e.judge.Observe)
	if e.judge.Requirements, err = qualify.ReadRequirements(e.Require, m, e.SlotTime, e.Objective.Metric); err != nil {
		return err
	}
	return e.Objective.validate(m, e.SlotTime)
}

// descend moves to the first better neighbour for as long as there is one, with each step in turn.
func (e *exploration) descend(ctx context.Context, lead *candidate, step, last float64) (_ *candidate, err error) {
	for step >= last && e.work <= searchWork {
		from := lead
		for _, next := range e.neighbours(lead.setting, step) {
			if lead, err = e.challenge(ctx, next, lead); err != nil {
				return nil, err
			} else if lead != from {
				break
			}
		}
		if lead == from {
			step /= 2
		}
	}
	return lead, nil
}

// challenge tries a setting, and returns the better of it and the lead. Recovery is dear, and so is tested only in one that would win.
func (e *exploration) challenge(ctx context.Context, s setting, lead *candidate) (*candidate, error) {
	network := e.at(s)
	if network.Validate() != nil && lead != nil {
		return lead, nil
	}
	c, err := e.measure(ctx, s, network, lead)
	if err == nil && c.distance == 0 && c.beats(lead) {
		err = e.testRecovery(ctx, c)
	}
	if err == nil && c.beats(lead) {
		return c, nil
	}
	return lead, err
}

func (e *exploration) measure(ctx context.Context, s setting, network fastsim.Network, lead *candidate) (c *candidate, err error) {
	if c = e.tried[network]; c != nil {
		return c, nil
	}
	m := model.OfNetwork(network)
	look := qualify.Look{Effort: qualify.Usual, Budget: int64(min(2e8, max(1e4, pilotWork/16/(m.Traffic.Load+m.Room()/4), slotsToFill*float64(m.Nodes)/m.Channels())))}
	look.Unclear = func(seen finding.Summary) bool {
		i, value := seen.Metrics[e.Objective.Metric], e.Objective.valueOf(seen)
		half, hopeful := (i.High-i.Low)/2, candidate{value: value}
		return half > 2*leastGain*hopeful.scale() && (lead == nil || lead.distance > 0 || value-half < lead.value)
	}
	c = &candidate{setting: s, network: network}
	if c.Outcome, err = e.judge.Measure(ctx, fastsim.Config{Network: network}, finding.Recovery{}, look); err != nil {
		return nil, err
	}
	c.value, c.distance = e.Objective.valueOf(c.Summary), e.distanceOf(c)
	e.tried[network], e.order = c, append(e.order, c)
	e.charge(c)
	return c, nil
}

// charge takes every slot since the last to cost what those of a candidate's run did.
func (e *exploration) charge(c *candidate) {
	e.work += float64(e.judge.Slots()-e.slots) * (c.Summary.Config.Load + c.Summary.Metrics[measure.AttemptRate].Mean)
	e.slots = e.judge.Slots()
}

func (e *exploration) distanceOf(c *candidate) float64 {
	s, m := c.Summary, c.Summary.Model()
	switch {
	case !s.Steady() || s.InJam() || math.IsNaN(c.value):
		c.Standing, c.Reason = qualify.Fails, bySteadiness
		// A jam carries nothing however bad it is, so its attempts point the way out.
		return unsteadyFrom + math.Log1p(s.Metrics[measure.AttemptRate].Mean/m.Room()) + 4/(1+s.Metrics[measure.Throughput].Mean/m.Room())
	case c.Standing != qualify.Meets:
		return min(unsteadyFrom/2, 2*unrecoveredBelow+qualify.Shortfall(e.judge.Requirements, s))
	}
	return 0
}

func (e *exploration) testRecovery(ctx context.Context, c *candidate) error {
	if c.tested {
		return nil
	}
	found, err := e.judge.Recovers(ctx, fastsim.Config{Network: c.network}, fastsim.Config{Network: withMoreLoad(c.network, e.Safety)})
	if c.tested = true; found.Standing != qualify.Meets {
		c.Standing, c.Reason, c.distance = found.Standing, found.Reason, unrecoveredBelow/(2+c.growth+c.window)
	}
	if e.charge(c); e.Lifetime > 0 && found.Summary.Stuck() {
		e.work += lifetimeWork
	}
	return err
}

// conclude confirms the best setting by a fresh run, or failing that the next best.
func (e *exploration) conclude(ctx context.Context, leads []*candidate, result *Result) error {
	slices.SortStableFunc(e.order, byMerit)
	e.judge.Observe.Delays = true
	confirmed := 0
	for _, c := range e.order {
		if c.distance > 0 || confirmed == mostConfirmed {
			continue
		} else if err := e.testRecovery(ctx, c); err != nil {
			return err
		} else if c.distance > 0 {
			continue
		}
		fresh, err := e.judge.Try(ctx, fastsim.Config{Network: c.network}, qualify.Look{Effort: qualify.Thorough, Whole: true})
		if confirmed++; err != nil {
			return err
		}
		if c.Standing, c.Reason = fresh.Standing, fresh.Reason; fresh.Standing == qualify.Meets && fresh.Summary.Steady() {
			result.Best, result.FromEmpty = new(e.choiceOf(c)), fresh.Summary
			leads[max(0, slices.IndexFunc(leads, func(lead *candidate) bool { return lead.cutoff == c.cutoff }))] = c
			break
		}
		c.Reason, c.distance = cmp.Or(c.Reason, bySteadiness), 2*unrecoveredBelow
	}
	nearest := slices.MinFunc(leads, byMerit)
	result.Explored = &Explored{Settings: len(e.order), Nearest: e.choiceOf(nearest), NearestRun: nearest.Summary, Requirements: e.judge.Requirements, chosen: e.knobs}
	for _, lead := range slices.SortedFunc(slices.Values(leads), func(a, b *candidate) int { return cmp.Compare(a.cutoff, b.cutoff) }) {
		result.Choices = append(result.Choices, e.choiceOf(lead))
	}
	return nil
}

func (e *exploration) choiceOf(c *candidate) Choice {
	own := e.tuned(c.network)
	return Choice{
		Cutoff: own.Cutoff, Q: own.Q, Window: own.ContentionWindow, Network: c.network, Delay: c.delay(), Value: c.Summary.Metrics[e.Objective.Metric].Mean,
		Method: "short simulation", SaturatedThroughput: math.NaN(), Settled: c.Summary.Steady(), Unmet: c.Reason,
	}
}

package qualify

import (
	"cmp"
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/search"
)

// Effort is about the most arrivals and attempts that the longest run of one measurement may simulate.
// A network that is too close to call after such a run is left so.
type Effort float64

// The efforts.
const (
	Usual    Effort = 1e7   // a fraction of a second on one core
	Thorough Effort = 1.5e8 // a few seconds
)

const (
	// A first run is firstRunShorterBy times shorter than a default run, as most networks that a search
	// tries are far from any limit.
	firstRunShorterBy = 16
	// Runs that grow fourfold cost, all together, allRunsPerLongest times as much as the longest.
	allRunsPerLongest = 4.0 / 3
	// mostMeasuredSlots leaves room for a warm-up within the longest run that an engine accepts.
	mostMeasuredSlots = input.MaxSlots / 4
)

// Look says how closely a network is measured.
type Look struct {
	Effort Effort
	// Whole starts with a run of the default length, as for an answer that will be reported.
	Whole bool
	// MayBeFilling means that the run may be too short for the queues to fill. They then deliver less than their
	// load, just as those of starving nodes do, so a run whose backlog grows is not tested for starvation.
	MayBeFilling bool
	// Replications is how many the first run has. Zero leaves that to the pilot.
	Replications int
	// Budget, if not zero, is the most slots that the pilot may give one replication.
	Budget int64
	// Unclear, if not nil, can ask for a longer run of a network that already meets the requirements.
	Unclear func(finding.Summary) bool
}

// isSettledBy reports whether an outcome leaves no reason for a longer run.
func (l Look) isSettledBy(outcome Outcome) bool {
	if outcome.Standing == Meets && l.Unclear != nil {
		return !l.Unclear(outcome.Summary)
	}
	return outcome.Standing != TooClose
}

// Measure makes ever longer runs of a network, until one run fails a requirement or meets them all, or
// the look's effort is spent. It does not test recovery, but takes what is known of it, if anything.
// A configuration whose Warmup and Slots are both set needs no pilot, and its first run has those lengths.
func (j *Judge) Measure(
	ctx context.Context, config fastsim.Config, known finding.Recovery, look Look,
) (Outcome, error) {
	slotsBefore := j.slots.Load()
	request, pilotWarnings, err := j.planFirstRun(ctx, config, look)
	if err != nil {
		return Outcome{}, err
	}
	pilotSlots := float64(j.slots.Load() - slotsBefore)

	var outcome Outcome
	runs := j.lengtheningOf(request, look.Effort)
	lastLength := runs.First
	_, err = runs.Run(ctx, func(length float64) (search.Look, error) {
		if length > lastLength {
			request = lengthened(request, length/lastLength, j.Ages.AreSteadyIn(outcome.Summary))
			lastLength = length
		}
		summary, work, err := j.simulator().run(ctx, request)
		if err != nil {
			return search.Look{}, err
		}
		runs.Budget.Spend(work)
		j.Budget.Spend(work)
		if length == runs.First {
			summary.Warnings = append(summary.Warnings, pilotWarnings...)
			// A pilot reports only its slots. Each cost about as much as a slot of the first run.
			runSlots := float64(request.Replications) * float64(request.Warmup+request.Slots)
			j.Budget.Spend(work * pilotSlots / runSlots)
		}
		outcome = j.outcomeOf(summary, known)
		err = j.judgeStarvation(ctx, request, &outcome, look)
		return search.Look{Decided: look.isSettledBy(outcome)}, err
	})
	return outcome, err
}

// planFirstRun runs a pilot, and returns a request whose lengths and estimator are all set. If those lengths
// are the pilot's own, it also returns the pilot's warnings about them, such as that they miss a precision.
func (j *Judge) planFirstRun(
	ctx context.Context, config fastsim.Config, look Look,
) (pipeline.Request, []finding.Warning, error) {
	request, err := j.newRequest(config)
	if err != nil {
		return request, nil, err
	}
	request.Replications = look.Replications
	pilotRequest := request
	pilotRequest.Budget = cmp.Or(look.Budget, j.MostSlots)
	plan, err := j.simulator().pilot(ctx, pilotRequest)
	if err != nil {
		return request, nil, err
	}

	request.Warmup = plan.Config.Warmup
	request.NoWarmup = true // The warm-up stays as it is set here, even if it is zero.
	request.Slots = plan.Config.Slots
	request.Replications = plan.Replications
	if !plan.Config.Observe.Controls {
		request.Estimator = finding.Plain
	}
	if look.Whole || config.Slots != 0 {
		return request, plan.Warnings, nil
	}
	// A run much shorter than its warm-up would save next to nothing.
	shortened := max(2*request.Warmup, request.Slots/firstRunShorterBy)
	request.Slots = min(request.Slots, shortened)
	return request, nil, nil
}

// lengtheningOf returns the schedule of runs that begins with a request. A length is a multiple of that first run.
func (j *Judge) lengtheningOf(first pipeline.Request, effort Effort) search.Lengthening {
	network := model.Of(first.Config)
	longest := mostMeasuredSlots / float64(first.Slots)
	if j.MostSlots > 0 {
		longest = min(longest, float64(j.MostSlots)/float64(first.Warmup+first.Slots))
	}
	if network.KeepsItsDraws() {
		// Half is left for the rounding up of each step.
		longest = min(longest, input.MaxReplications/2/float64(first.Replications))
	}
	work := allRunsPerLongest * float64(effort)
	if first.ConfigWithControls().Observe.Controls {
		// An effort buys the same number of events, though control variates make each one dearer.
		work *= cost.Of(network).ControlFactor()
	}
	return search.Lengthening{First: 1, Longest: longest, Budget: search.NewBudget(work)}
}

// lengthened returns a request for a fresh run with some times the work of the last. It puts the work
// where it will narrow the intervals, given whether the last run was steady.
func lengthened(request pipeline.Request, factor float64, wasSteady bool) pipeline.Request {
	request.Seed++
	switch {
	case !wasSteady:
		// A queue that was still filling needs a longer warm-up too.
		request.Warmup = int64(factor * float64(request.Warmup))
		request.Slots = int64(factor * float64(request.Slots))
	case model.Of(request.Config).KeepsItsDraws():
		// The offsets of timers and the places of devices outlast any run, so only more replications average over them.
		request.Replications = int(math.Ceil(factor * float64(request.Replications)))
	default:
		request.Slots = int64(factor * float64(request.Slots))
	}
	return request
}

// outcomeOf judges one run by itself. A jammed network fails, whatever loss the requirements allow,
// because every other command calls it unsafe.
func (j *Judge) outcomeOf(summary finding.Summary, known finding.Recovery) Outcome {
	if !summary.Exact {
		summary = diagnose.WithRecovery(summary, known)
	}
	outcome := Outcome{Summary: summary}
	if summary.InJam() {
		outcome.note(Fails, Constraint{Code: Recovery})
	}
	j.judgeRequirements(&outcome)
	return outcome
}

// judgeRequirements notes in an outcome how its run stands with each requirement.
func (j *Judge) judgeRequirements(outcome *Outcome) {
	for _, requirement := range j.Requirements {
		outcome.note(standingOf(requirement, outcome.Summary), Constraint{Code: Requirement, Name: requirement.Name})
	}
}

// HasSettled reports whether the metrics of a run are those that a longer run would only make more precise.
func HasSettled(run finding.Summary) bool {
	return run.IsSteadyButForItsMeans() || run.State() == finding.Drained
}

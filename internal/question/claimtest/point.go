package claimtest

import (
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/search"
)

const (
	// growth is how many times as long each run at a point is as the run numbered before it.
	growth = 6
	// mostFurtherWork is the most arrivals and attempts that a further run may have, unless the user
	// has set a budget. It takes some seconds.
	mostFurtherWork = 2e8
	// seedStep keeps the seeds of further runs far from any that a user would try next.
	seedStep = 0x9e3779b97f4a7c15
	// widthSafety is the share of the deciding half-width at which a further run aims, since its own
	// error will differ from the one that was seen.
	widthSafety = 0.7
)

// alphaShares has the share of a check's chance of a miss that is spent on each run that the check
// could have. The shares sum to 1, so that looking again adds nothing to that chance.
var alphaShares = []float64{0.5, 0.2, 0.1, 0.1, 0.1}

// lengthOf returns how many times as long as the first run the run with some number is.
func lengthOf(number int) float64 { return math.Pow(growth, float64(number)) }

// numberOf is the inverse of lengthOf.
func numberOf(length float64) int { return int(math.Round(math.Log(length) / math.Log(growth))) }

// pointTest decides some checks at one network, which share its runs.
//
// The runs that a point can have are numbered from 0, and depend on no formula. A stored run can
// therefore serve any claim. A test may skip a number, if that run would be too short to decide.
type pointTest struct {
	request param.Request
	source  Source
	claims  []claim.Claim
	checks  []*Check // One for each claim. A check that needs no run is left as it is.
	alpha   float64  // The chance that the verdict of one check is wrong.
	budget  int64    // The most slots of a further run's replication, or 0 to bound the run's work instead.
	memory  int64    // The bytes that a run may take.
	oneRun  bool     // The test makes no further run.

	first pipeline.Sample // The first run, once it has been made.
}

// decide makes ever longer runs, until every check is decided or no run that can be afforded would help.
func (p *pointTest) decide(ctx context.Context) error {
	if !slices.ContainsFunc(p.checks, (*Check).needsRun) {
		return nil
	}
	lengthening := search.Lengthening{First: 1, Longest: lengthOf(len(alphaShares) - 1), WholeSteps: true}
	if p.oneRun {
		lengthening.MostRuns = 1
	}
	_, err := lengthening.Run(ctx, func(length float64) (search.Look, error) {
		number := numberOf(length)
		if err := p.judgeByRun(ctx, number); err != nil {
			return search.Look{}, err
		}
		next, exists := p.nextRun(number)
		return search.Look{Decided: !exists, Next: lengthOf(next)}, nil
	})
	if err != nil {
		return err
	}

	for _, check := range p.checks {
		if check.Verdict == claim.Undecided && check.Note.IsZero() {
			check.Note = claim.Note{Code: claim.TooClose}
		}
	}
	return nil
}

// judgeByRun makes one run, and judges by it alone each check that needed one.
func (p *pointTest) judgeByRun(ctx context.Context, number int) error {
	request := p.request
	if number > 0 {
		request = p.furtherRun(number)
	}
	fitted, err := request.WithinMemory(p.memory)
	if err != nil {
		return err
	}
	request.Request = fitted
	sample, err := p.source(ctx, request, number)
	if err != nil {
		return err
	}
	if number == 0 {
		p.first = sample
	}

	run := evidence{Sample: &sample, alpha: p.alpha * alphaShares[number]}
	for i, check := range p.checks {
		if !check.needsRun() {
			continue
		}
		*check, err = run.check(ctx, p.claims[i])
		if err != nil {
			return err
		}
	}
	return nil
}

// nextRun returns the number of the run to make after the last one. That is the shortest run that
// should decide some check, or else the longest that can be afforded.
func (p *pointTest) nextRun(last int) (next int, exists bool) {
	if !slices.ContainsFunc(p.checks, (*Check).needsRun) {
		return 0, false
	}
	for number := last + 1; number < len(alphaShares) && p.affords(number); number++ {
		next = number
		if p.shouldDecideSomeCheck(lengthOf(number - last)) {
			break
		}
	}
	return next, next > 0
}

// shouldDecideSomeCheck reports whether a run that is some times as long as the last is worth making.
// An interval narrows with the square root of the length.
func (p *pointTest) shouldDecideSomeCheck(times float64) bool {
	for i, check := range p.checks {
		if !check.needsRun() {
			continue
		}
		if math.IsNaN(check.HalfWidth) {
			return true // Nothing says what length this check needs.
		}
		deciding := p.claims[i].Criterion().DecidingHalfWidth(check.Error)
		// An error that lies near the edge of its criterion by chance is likely to move away from it. So
		// no step aims to narrow an interval by more than the growth.
		wanted := max(widthSafety*deciding, check.HalfWidth/growth)
		if check.HalfWidth/math.Sqrt(times) <= wanted {
			return true
		}
	}
	return false
}

// affords reports whether a further run is within the user's budget, or else within mostFurtherWork.
func (p *pointTest) affords(number int) bool {
	request := p.furtherRun(number)
	measuredWork := cost.Of(p.first.Model()).Events(measure.Total(p.first.Counts)) * lengthOf(number)
	if !request.HasSteadyState() {
		return request.Replications <= memory.MostKept && measuredWork <= mostFurtherWork
	}
	slots := request.Warmup + request.Slots
	if p.budget > 0 {
		return slots <= p.budget
	}
	return measuredWork*float64(slots)/float64(request.Slots) <= mostFurtherWork
}

// furtherRun returns the request for a run after the first, on fresh random streams. It has more
// slots, or more replications if the traffic ends by itself.
func (p *pointTest) furtherRun(number int) param.Request {
	times := int64(lengthOf(number))
	request := p.request
	request.Seed += uint64(number) * seedStep
	request.Replications = p.first.Replications
	request.ReplicationsMayChange = false
	request.Precision = 0
	if !request.HasSteadyState() {
		request.Replications *= int(times)
		return request
	}

	if !request.Goal().KeepWarmup {
		// A narrower interval can bear less bias, so each number adds half of the first warm-up.
		request.Warmup = p.first.Config.Warmup * int64(2+number) / 2
	}
	request.Slots = min(p.first.Config.Slots, input.MaxSlots/times) * times
	request.Replications = max(p.first.Replications, diagnose.FewReplications)
	return request
}

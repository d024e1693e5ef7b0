package claimtest

import (
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/param"
)

// A check that is undecided gets further runs, each on fresh streams. Every run that it could have
// has its own share of the check's chance of a miss, so looking again adds nothing to that chance.
var shares = []float64{0.5, 0.2, 0.1, 0.1, 0.1}

const (
	// longer is how many times the slots of one run the next has.
	longer = 6
	// furtherWork is the most arrivals and attempts of a further run, unless there is a budget.
	furtherWork = 2e8
	// seedStep keeps their seeds far from any that a user would try next.
	seedStep = 0x9e3779b97f4a7c15
)

// site is one network, with the checks that are made on its runs.
type site struct {
	request param.Request
	claims  []claim.Claim
	checks  []*Check // one for each claim; those with a verdict are left as they are
	alpha   float64  // of each check
	budget  int64
	memory  int64
	stored  func(ctx context.Context, request param.Request, further int) (pipeline.Sample, error)
	// glance makes one run only, with no test of recovery.
	glance bool
}

func (s site) decide(ctx context.Context) error {
	var first pipeline.Sample
	open := func(c *Check) bool { return c.Verdict == "" || c.Verdict == claim.Undecided && c.mayImprove }
	for run := 0; run < len(shares) && slices.ContainsFunc(s.checks, open); {
		request := s.request
		if run > 0 {
			request = s.further(first, run)
		}
		sample, err := s.sample(ctx, request, run)
		if err != nil {
			return err
		} else if run == 0 {
			first = sample
		}
		r, next := reader{Sample: &sample}, len(shares)
		for i, check := range s.checks {
			if !open(check) {
				continue
			}
			if *check, err = r.check(ctx, s.claims[i], s.alpha*shares[run]); err != nil {
				return err
			} else if open(check) && !s.glance {
				next = min(next, s.runToDecide(s.claims[i], *check, first, run))
			}
		}
		run = next
	}
	for _, check := range s.checks {
		if check.Verdict == claim.Undecided && check.Note == "" {
			check.Note = "too close to call within the budget"
		}
	}
	return nil
}

// runToDecide returns the first further run that should decide a check, or else the longest
// that can be afforded, or else one past the last.
func (s site) runToDecide(c claim.Claim, check Check, first pipeline.Sample, after int) int {
	chosen, half := len(shares), check.HalfWidth
	for run := after + 1; run < len(shares) && s.affords(first, run); run++ {
		// An error that is near the edge by chance is likely to move away from it.
		if chosen, half = run, half/math.Sqrt(longer); !(half > max(0.7*c.Criterion().DecidingHalfWidth(check.Error), check.HalfWidth/longer)) {
			break
		}
	}
	return chosen
}

func (s site) affords(first pipeline.Sample, run int) bool {
	request, total := s.further(first, run), measure.Total(first.Counts)
	work := measure.Work(first.Model(), total) * math.Pow(longer, float64(run))
	switch {
	case request.IsBurst():
		return request.Replications <= memory.MostKept && work <= furtherWork
	case s.budget > 0:
		return request.Warmup+request.Slots <= s.budget
	}
	return work*float64(request.Warmup+request.Slots)/float64(request.Slots) <= furtherWork
}

// further returns the request for one. It depends on the first run alone, and on no formula.
func (s site) further(first pipeline.Sample, run int) param.Request {
	request, times := s.request, int64(math.Pow(longer, float64(run)))
	request.Seed += uint64(run) * seedStep
	if request.Replications, request.FewerWillDo, request.Precision = first.Replications, false, 0; request.IsBurst() {
		request.Replications *= int(times)
		return request
	}
	if !request.Goal().KeepWarmup {
		request.Warmup = first.Config.Warmup * int64(2+run) / 2 // a narrower interval bears less bias
	}
	request.Slots, request.Replications = min(first.Config.Slots, input.MaxSlots/times)*times, max(first.Replications, diagnose.FewReplications)
	return request
}

func (s site) sample(ctx context.Context, request param.Request, further int) (sample pipeline.Sample, err error) {
	if request.Request, err = request.Fit(s.memory); err != nil {
		return sample, err
	} else if s.stored != nil {
		return s.stored(ctx, request, further)
	}
	plan, err := request.Plan(ctx)
	if plan.Replications = min(plan.Replications, memory.MostKept); err == nil {
		sample, err = request.Take(ctx, plan)
	}
	if err == nil && !s.glance {
		err = sample.TestRecovery(ctx)
	}
	return sample, err
}

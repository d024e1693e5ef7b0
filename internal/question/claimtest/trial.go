// Package claimtest tests a user's claims at the points of a study, and searches between them.
// docs/formulas.md has its rules.
package claimtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"

	"golang.org/x/sync/errgroup"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/progress"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/study"
)

// Alpha is the chance that any interval at a trial's points misses.
const Alpha = 0.05

// Trial is some claims, and where to test them.
type Trial struct {
	Claims []study.Claim
	Points int
	Point  func(index int) param.Request
	// Stored, if not nil, supplies the runs at a point: its first, or a further one of some number.
	Stored func(ctx context.Context, request param.Request, further int) (pipeline.Sample, error)
	// Budget is the most slots that a further run may give a replication. Zero bounds its work instead.
	Budget   int64
	Workers  int
	Progress progress.Func // in points, or in a search's runs
}

// Of returns the trial of a study's claims at its points.
func Of(s *study.Study) Trial {
	return Trial{Claims: s.Claims, Points: s.Size, Point: s.Point, Budget: s.Shared.Budget, Workers: s.Shared.Workers}
}

// Outcome is a claim with its checks.
type Outcome struct {
	study.Claim
	Checks []Check // one for each point
	Search *Search // nil unless there was one
}

// All returns its checks, with those that a search confirmed.
func (o Outcome) All() []Check {
	if o.Search == nil {
		return o.Checks
	}
	return slices.Concat(o.Checks, o.Search.Found)
}

// Verdict combines theirs.
func (o Outcome) Verdict() claim.Verdict {
	var verdicts []claim.Verdict
	for _, c := range o.All() {
		verdicts = append(verdicts, c.Verdict)
	}
	if o.Count(claim.NotApplicable) == len(verdicts) {
		return claim.NotApplicable
	}
	return claim.Combine(verdicts)
}

// Count returns the points that have a verdict.
func (o Outcome) Count(verdict claim.Verdict) (count int) {
	for _, c := range o.Checks {
		if c.Verdict == verdict {
			count++
		}
	}
	return count
}

// Worst returns the point whose error goes furthest against the claim, among those that
// were decided if any was. It returns false if none has an error.
func (o Outcome) Worst() (worst Check, found bool) {
	for _, verdict := range []claim.Verdict{claim.Fails, claim.Holds, claim.Undecided} {
		for _, c := range o.Checks {
			if c.Verdict == verdict && !math.IsNaN(c.Error) && (!found || o.Excess(c.Error) > o.Excess(worst.Error)) {
				worst, found = c, true
			}
		}
		if found {
			break
		}
	}
	return worst, found
}

// ClaimError is the refusal of a claim that cannot be tested at a trial's points.
type ClaimError struct {
	Claim study.Claim
	Err   error
}

func (e *ClaimError) Error() string { return fmt.Sprintf("claim %.80q: %v", e.Claim.Name, e.Err) }

func (e *ClaimError) Unwrap() error { return e.Err }

// InFile makes an error that a file's claims or settings caused one of that file.
func InFile(path string, err error) error {
	if refusal, ok := errors.AsType[*ClaimError](err); ok {
		return &study.Error{File: path, Line: refusal.Claim.Line, Err: err}
	} else if errors.As(err, new(*input.Error)) {
		return &study.Error{File: path, Err: err}
	}
	return err
}

// Prepared is a trial with whatever can be decided without a run.
type Prepared struct {
	Trial
	outcomes []Outcome
	alpha    float64 // of each check
}

// bytesPerCheck allows for its means, and for as much garbage.
const bytesPerCheck = 2 << 10

// CheckRoom refuses a trial that cannot have some bytes for each claim at each point.
func (t Trial) CheckRoom(bytes int64) error {
	checks := int64(t.Points) * int64(len(t.Claims))
	return memlimit.Need(checks*bytes, fmt.Sprintf("%d checks, one for each claim at each point,", checks))
}

// Prepare refuses a claim whose conditions no point meets, or that takes too many steps.
func (t Trial) Prepare(ctx context.Context) (p Prepared, err error) {
	if replications := t.Point(0).Replications; replications == 1 || replications > memory.MostKept {
		return p, &input.Error{Field: "replications", Value: strconv.Itoa(replications), Reason: "out of range for testing a formula", Allowed: "from 2 to 1e4"}
	}
	if err := t.CheckRoom(bytesPerCheck); err != nil {
		return p, err
	}
	p.Trial = t
	open := 0
	for _, c := range t.Claims {
		o := Outcome{Claim: c, Checks: make([]Check, t.Points)}
		for i := range o.Checks {
			if o.Checks[i], err = beforeAnyRun(c.Claim, t.Point(i)); err != nil {
				return p, &ClaimError{c, err}
			} else if ctx.Err() != nil {
				return p, ctx.Err()
			}
		}
		if o.Count(claim.NotApplicable) == t.Points {
			return p, &ClaimError{c, fmt.Errorf("none of the %d points meets its condition, %.80q", t.Points, c.When.Text)}
		}
		p.outcomes, open = append(p.outcomes, o), open+o.Count("")
	}
	p.alpha = Alpha / float64(max(1, open))
	return p, nil
}

// Confidence returns that of each interval, such that all hold together at 95%.
func (p Prepared) Confidence() float64 { return 1 - p.alpha }

// Run tests every claim at every point.
func (p Prepared) Run(ctx context.Context) ([]Outcome, error) {
	workers, finished := cmp.Or(p.Workers, runtime.GOMAXPROCS(0)), p.Progress.Counter(int64(p.Points))
	// Points run side by side. If they are few, each gets several workers.
	atOnce := min(workers, p.Points)
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(atOnce)
	for i := 0; i < p.Points && groupCtx.Err() == nil; i++ {
		group.Go(func() error {
			at := site{request: p.Point(i), alpha: p.alpha, budget: p.Budget, stored: p.Stored, memory: memlimit.Available() / int64(atOnce)}
			at.request.Workers = (workers + i%atOnce) / atOnce
			for _, o := range p.outcomes {
				at.claims, at.checks = append(at.claims, o.Claim.Claim), append(at.checks, &o.Checks[i])
			}
			if err := at.decide(groupCtx); err != nil {
				return fmt.Errorf("%s: %w", model.Label(at.request.Config), err)
			} else if finished != nil {
				finished(1)
			}
			return nil
		})
	}
	return p.outcomes, cmp.Or(group.Wait(), ctx.Err())
}

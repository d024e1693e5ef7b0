package capacity

import (
	"context"
	"slices"

	"github.com/alohabench/alohabench/internal/question/qualify"
	"github.com/alohabench/alohabench/internal/search"
)

// subject is a network that can be judged at any size.
type subject interface {
	// try judges one size, on random streams that no earlier try has used. It spends from the search's budget.
	try(ctx context.Context, size float64, how look) (Try, error)
	// offeredTraffic returns the attempts that a size offers each channel, in the time within which two collide.
	offeredTraffic(size float64) float64
}

// searcher is one search under way. A Try with a Size of 0 stands for one that is not known.
type searcher struct {
	subject subject
	sizes   sizes
	limits  limits
	budget  *search.Budget // in events
	reached func(Range)    // may be nil

	looks  []Try // all of them, in order
	first  Try   // the least size that was found to qualify
	effort look  // the least that a look now gets, while the search closes in
	shown  Range // what reached was last told
}

// findLimit runs a search, and fills the parts of a Result that do not come from its request.
func (s *searcher) findLimit(ctx context.Context) (Result, error) {
	s.effort = s.limits.firstLook()
	if err := s.findFirstFit(ctx); err != nil || s.first.Size == 0 {
		return s.result(Try{}), err
	}
	if err := s.grow(ctx); err != nil {
		return Result{}, err
	}
	for resumptions := 0; ; resumptions++ {
		confirmed, mustResume, err := s.closeIn(ctx, resumptions < mostResumptions)
		if err != nil {
			return Result{}, err
		}
		if !mustResume {
			return s.result(confirmed), nil
		}
	}
}

// closeIn finds the limit and confirms an answer below it. If the search may resume, closeIn gives up
// as soon as the size that seemed to be the limit turns out to have had bad luck, or the answer was aimed too high.
func (s *searcher) closeIn(ctx context.Context, mayResume bool) (confirmed Try, mustResume bool, err error) {
	chosen, limit, err := s.narrow(ctx)
	if err == nil && mayResume {
		mustResume, err = s.recheckRecovery(ctx, limit)
	}
	if err != nil || mustResume {
		return Try{}, mustResume, err
	}
	confirmed, mustResume, err = s.confirm(ctx, chosen, mayResume)
	if err != nil || mustResume {
		return Try{}, mustResume, err
	}
	if beyond := s.beyond(confirmed.Size); mayResume && beyond.look.confirms {
		mustResume, err = s.recheckRecovery(ctx, beyond)
	}
	return confirmed, mustResume, err
}

// isSpent reports whether only the work for confirming an answer is left, and too little beside it for a look.
func (s *searcher) isSpent() bool {
	return s.budget.Left()-confirmingShare*s.budget.Limit() < s.limits.glance
}

// try looks at a size, and remembers the outcome. The run and the test may each take a part of the work
// that is left, so that no look takes the search far past its budget.
func (s *searcher) try(ctx context.Context, size float64, asked look) (Try, error) {
	affordable := s.budget.Left() / 2
	if !asked.confirms {
		affordable = (s.budget.Left() - confirmingShare*s.budget.Limit()) / 2
	}
	affordable = max(affordable, min(s.limits.glance, s.budget.Left()), 1)
	given := asked
	given.runWork = min(asked.runWork, affordable)
	given.testWork = min(asked.testWork, affordable/s.limits.testPrice)

	try, err := s.subject.try(ctx, size, given)
	if err != nil {
		return Try{}, err
	}
	try.look = asked
	s.looks = append(s.looks, try)
	s.failByPooling()
	s.showRange()
	return s.looks[len(s.looks)-1], nil
}

// showRange reports the range that the search has reached, if that has changed.
func (s *searcher) showRange() {
	if s.reached == nil || s.first.Size == 0 {
		return
	}
	fits, failed := s.bracket(hasFailed)
	reached := Range{Passed: fits.Size, AreNodes: s.sizes.areNodes}
	if failed.Standing == qualify.Fails {
		reached.Failed = failed.Size
	}
	if reached != s.shown {
		s.shown = reached
		s.reached(reached)
	}
}

// latest returns the last look at each size, in the order in which they were made.
func (s *searcher) latest() []*Try {
	var tried []*Try
	for i := range s.looks {
		try := &s.looks[i]
		tried = slices.DeleteFunc(tried, func(earlier *Try) bool { return earlier.Size == try.Size })
		tried = append(tried, try)
	}
	return tried
}

// bracket returns the least size above s.first that counts as an upper end, and the largest size under it that
// qualifies. If no size counts, the upper end is one that has not been tried, beyond all that have.
func (s *searcher) bracket(isUpperEnd func(*Try) bool) (fits, beyond Try) {
	tried := s.latest()
	for _, try := range tried {
		beyond.Size = max(beyond.Size, usualGrowth*try.Size)
	}
	for _, try := range tried {
		if try.Size > s.first.Size && try.Size < beyond.Size && isUpperEnd(try) {
			beyond = *try
		}
	}
	fits = s.first
	for _, try := range tried {
		// A size that was assumed to recover says nothing of where recovery ends.
		qualifies := try.Standing == qualify.Meets && (!try.isUntested || !isStability(beyond.Unmet))
		if qualifies && try.Size > fits.Size && try.Size < beyond.Size {
			fits = *try
		}
	}
	return fits, beyond
}

func hasFailed(try *Try) bool { return try.Standing == qualify.Fails }

// beyond returns the look that shows best what stops a size larger than an answer. That is a failure within the
// promised ratio. Without one it is the last look under any failure that was too close to call, since looks get
// closer as a search goes on. If nothing fits, it is the look at the smallest size that did not qualify.
func (s *searcher) beyond(answer float64) Try {
	var failed, doubtful Try
	tried := slices.DeleteFunc(s.latest(), func(try *Try) bool {
		return try.Size <= answer || try.Standing == qualify.Meets
	})
	for _, try := range tried {
		isBound := try.Standing == qualify.Fails || answer == 0
		if isBound && (failed.Size == 0 || try.Size < failed.Size) {
			failed = *try
		}
	}
	for _, try := range tried {
		if failed.Size == 0 || try.Size < failed.Size {
			doubtful = *try
		}
	}
	if doubtful.Size == 0 || (failed.Size > 0 && s.sizes.keepsPromise(answer, failed.Size)) {
		return failed
	}
	return doubtful
}

// result reports where the search ended, given the look that confirmed its answer.
func (s *searcher) result(confirmed Try) Result {
	beyond := s.beyond(confirmed.Size)
	isFailure := beyond.Standing == qualify.Fails
	result := Result{
		Fits:           confirmed.Size,
		Summary:        confirmed.Summary,
		TimeToCollapse: confirmed.Lifetime,
		Beyond:         beyond.Size,
		Limit:          beyond.Unmet,
		Doubtful:       beyond.Standing == qualify.TooClose,
		IsLoose:        isFailure && confirmed.Size > 0 && !s.sizes.keepsPromise(confirmed.Size, beyond.Size),
		OutOfBudget:    s.isSpent(),
	}
	leastFit := min(s.first.Size, confirmed.Size)
	for _, try := range s.latest() {
		if try.Standing == qualify.Fails && try.Size < leastFit {
			result.Least = leastFit
		}
		if try.Unmet.Code != qualify.Range {
			result.Tried = append(result.Tried, *try)
		}
	}
	return result
}

package capacity

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/internal/question/qualify"
	"github.com/alohabench/alohabench/internal/search"
)

// leastStepDown is the ratio by which an answer that was not confirmed is lowered at first.
const leastStepDown = 1.01

// candidate is a size that is expected to qualify.
type candidate struct {
	size float64
	work float64 // of a run that should show it
	step float64 // a change in the logarithm of the size that such a run would notice
	// limit is the constraint whose fitted curve chose the size, if one did.
	limit qualify.Constraint
}

// confirm returns a fresh look at the largest size, up to a candidate, that such a look agrees with. The Size is 0
// if there is none. The search chose the candidate by its earlier runs, so those are biased in its favour and cannot
// be reported.
//
// If the candidate does not qualify, confirm goes down by steps that double, on a logarithmic axis, until a size
// does. It then closes in again, in case it went too far down. But if the search may resume, and the first run shows
// that the fitted curve was a little off or that another constraint comes first, it is cheaper to search on.
func (s *searcher) confirm(
	ctx context.Context, first candidate, mayResume bool,
) (confirmed Try, mustResume bool, err error) {
	firstStep := max(leastStepDown, math.Exp(first.step))
	stepDown := func(size float64) float64 {
		loweredSoFar := first.size / size
		return max(loweredSoFar*firstStep, size/s.sizes.before(size))
	}
	downwards := search.Bisection{
		First:      first.size,
		Least:      s.sizes.smallest,
		Most:       first.size,
		Resolution: max(promisedRatio, firstStep*firstStep),
		Step:       stepDown,
		Round:      s.sizes.round,
		Budget:     s.budget,
	}
	start := look{runWork: first.work, testWork: s.effort.testWork, confirms: true}
	expectedLimit := s.beyond(first.size).Unmet
	if expectedLimit.Code == qualify.Lifetime {
		// The answer states the chance of collapse, which a quick test may only bound.
		start.testWork = max(start.testWork, s.limits.usual.testWork)
	}
	ceiling := look{runWork: spareWork * max(first.work, s.limits.usual.runWork), testWork: s.limits.usual.testWork}
	_, _, err = downwards.Run(ctx, search.Bracket{}, func(size float64) (search.Reading, error) {
		missesAim := func(try Try) bool {
			addsToCurve := try.Unmet == first.limit && !isStability(try.Unmet) && pointsOf([]Try{try}, try.Unmet) != nil
			showsAnotherLimit := try.Standing == qualify.Fails && try.Unmet != expectedLimit && size > s.first.Size
			return mayResume && size == first.size && (addsToCurve || showsAnotherLimit) && !s.isSpent()
		}
		try, err := s.lookAfresh(ctx, size, start, ceiling, missesAim)
		mustResume = missesAim(try)
		switch try.Standing {
		case qualify.Meets:
			confirmed = try
		case qualify.TooClose:
			// The doubt may be one that a smaller size does not lessen.
			start = try.look
			ceiling = s.limits.most
		case qualify.Fails:
		}
		return search.Reading{Passes: try.Standing == qualify.Meets, Final: mustResume}, err
	})
	return confirmed, mustResume, err
}

// lookAfresh judges a size for the answer, by ever closer looks. It goes on up to a ceiling while the size is too
// close to call, and up to the most that any run may take while the run has not settled. It gives up at
// once on a look that missed its aim.
func (s *searcher) lookAfresh(
	ctx context.Context, size float64, next, ceiling look, missesAim func(Try) bool,
) (Try, error) {
	var earlier Try
	for {
		try, err := s.try(ctx, size, next)
		// A run gets at most half of the work that is left.
		affordsLonger := s.budget.Left()/2 > leastGrowth*try.work
		if err != nil || try.Standing == qualify.Fails || !affordsLonger || missesAim(try) {
			return try, err
		}
		// A replication that has reached the user's budget or lifetime cannot be made longer.
		couldSettle := try.Summary.Config.Slots != earlier.Summary.Config.Slots
		isCloser := false
		switch {
		case try.work > 0 && !hasSettled(try.Summary) && couldSettle:
			next, isCloser = s.limits.closer(next, try, s.limits.most)
		case try.Standing == qualify.TooClose:
			next, isCloser = s.limits.closer(next, try, ceiling)
		}
		if !isCloser {
			return try, nil
		}
		earlier = try
	}
}

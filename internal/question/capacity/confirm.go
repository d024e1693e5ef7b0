package capacity

import (
	"context"
	"math"

	"github.com/alohabench/alohabench/internal/question/qualify"
	"github.com/alohabench/alohabench/internal/search"
)

// confirm replaces s.fits by a size that a fresh run of full length agrees with, or by none. The search chose
// s.fits because its run passed, so that run is biased in its favour and cannot be reported.
func (s *searcher) confirm(ctx context.Context) error {
	if err := s.lowerUntilConfirmed(ctx, s.fits.Size); err != nil {
		return err
	}
	if s.fits.Size == 0 || s.fits.Summary.IsSteadyButForItsMeans() {
		return nil
	}
	// At the very edge of recovery no run settles. A little less is still close enough to the limit.
	lowest := s.sizes.lowestAnswer(s.beyond.Size)
	if lowest >= s.fits.Size {
		return nil
	}
	return s.lowerUntilConfirmed(ctx, lowest)
}

// lowerUntilConfirmed makes a full run of a candidate. If that does not qualify, it goes down by steps that
// double, on a logarithmic axis, until a run does. It then closes in again, in case it went too far down.
func (s *searcher) lowerUntilConfirmed(ctx context.Context, candidate float64) error {
	stepDown := func(size float64) float64 {
		loweredSoFar := candidate / size
		step := loweredSoFar * math.Sqrt(resolution)
		if s.sizes.areNodes && size > 1 {
			return max(step, size/(size-1)) // at least one node
		}
		return step
	}
	downwards := search.Bisection{
		First:      candidate,
		Least:      s.sizes.smallest,
		Most:       candidate,
		Resolution: promisedRatio,
		Step:       stepDown,
		Round:      s.sizes.round,
	}
	s.fits = Try{}
	_, _, err := downwards.Run(ctx, search.Bracket{}, func(size float64) (search.Reading, error) {
		try, err := s.try(ctx, size, fullLook)
		if err == nil && try.Standing == qualify.TooClose && wasStoppedByChanceTest(try) {
			// The search saw this size or a larger one recover, and one undecided test says nothing against that.
			try, err = s.try(ctx, size, fullLook)
		}
		return s.moveEnd(try), err
	})
	s.preferKnownFailure()
	return err
}

// preferKnownFailure replaces an s.beyond that was too close to call by the least larger size that is known to
// fail, if that one is close enough to the answer. It bounds the limit, which a doubtful size does not.
func (s *searcher) preferKnownFailure() {
	for _, try := range s.tried {
		boundsLimit := try.Standing == qualify.Fails && try.Size > s.fits.Size
		isBetter := s.beyond.Standing == qualify.TooClose || try.Size < s.beyond.Size
		if s.fits.Size > 0 && boundsLimit && isBetter && s.sizes.keepsPromise(s.fits.Size, try.Size) {
			s.beyond = try
		}
	}
}

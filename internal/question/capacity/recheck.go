package capacity

import (
	"context"

	"github.com/alohabench/alohabench/internal/question/qualify"
)

// A simulated test of recovery has no interval to widen. One jam that is slow to clear can fail a size well below
// the limit, or leave it undecided, and a bisection never goes back above such a size. So the size that ends a
// search is tested again, and the search resumes above it if the first test proves to have been bad luck.

// mostResumptions bounds how often that happens, as sizes near the limit pass and fail at random.
const mostResumptions = 3

// wasStoppedByChanceTest reports whether a try did not pass a test of recovery that another seed could decide otherwise.
func wasStoppedByChanceTest(try Try) bool {
	failedByFormula := try.Summary.Exact && try.Summary.KnownNotToRecover()
	return try.Standing != qualify.Meets && try.Unmet.Code == qualify.Recovery && !failedByFormula
}

// recheckRecovery takes further looks at an s.beyond that a simulated test of recovery stopped, and reports whether
// they overturn that test. One look that qualifies overturns a test that was undecided, and it takes two to outvote
// one that failed. Where the looks disagree and the first stands, the size is only too close to call.
func (s *searcher) recheckRecovery(ctx context.Context) (overturned bool, err error) {
	first := s.beyond
	if !wasStoppedByChanceTest(first) {
		return false, nil
	}
	latest, err := s.tryUntilClear(ctx, first.Size)
	if err != nil {
		return false, err
	}
	if first.Standing == qualify.Fails && latest.Standing == qualify.Meets {
		latest, err = s.tryUntilClear(ctx, first.Size)
		if err != nil {
			return false, err
		}
		latest.Standing = min(latest.Standing, qualify.TooClose)
	}
	if latest.Standing == qualify.Meets {
		s.beyond.Standing = qualify.TooClose
		return true, nil
	}
	s.beyond = latest
	s.remember(latest)
	return false, nil
}

// passBeyond makes s.beyond, which has qualified after all, the lower end of the bracket. The upper end is then
// the least larger size that did not qualify, if there is one.
func (s *searcher) passBeyond() {
	passed := s.beyond.Size
	s.beyond = Try{}
	for _, try := range s.tried {
		isNearer := s.beyond.Size == 0 || try.Size < s.beyond.Size
		switch {
		case try.Size == passed:
			s.fits = try
		case try.Size > passed && try.Standing != qualify.Meets && isNearer:
			s.beyond = try
		}
	}
}

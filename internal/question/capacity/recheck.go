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

// recheckRecovery takes further looks at a size that a simulated test of recovery stopped, and reports whether
// they overturn that test. One look that qualifies overturns a test that was undecided, and it takes two to outvote
// one that failed. Where the looks disagree and the first stands, the size is only too close to call.
func (s *searcher) recheckRecovery(ctx context.Context, first Try) (overturned bool, err error) {
	if !wasStoppedByChanceTest(first) || s.isSpent() {
		return false, nil
	}
	again := look{runWork: max(s.effort.runWork, s.limits.firm), testWork: s.effort.testWork, retests: true}
	latest, err := s.try(ctx, first.Size, again)
	if err != nil {
		return false, err
	}
	if first.Standing == qualify.Fails && latest.Standing == qualify.Meets {
		latest, err = s.try(ctx, first.Size, again)
		if err != nil {
			return false, err
		}
		s.looks[len(s.looks)-1].Standing = min(latest.Standing, qualify.TooClose)
	}
	return latest.Standing == qualify.Meets, nil
}

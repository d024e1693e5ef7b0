package search

import (
	"cmp"
	"context"
	"math"
)

const (
	// usualGrowth makes the earlier runs together cost a third of the last, and halves the
	// width of an interval at each step.
	usualGrowth = 4
	// leastGrowth is the factor below which a run that had to be cut short is not worth
	// making: it would narrow an interval by under a fifth.
	leastGrowth = 1.5
)

// Lengthening repeats a test with ever longer runs, until the test is decided. A length is
// whatever the work of a run is proportional to: slots, replications or a factor on both.
//
// There is one rule for giving up. A run that the budget or the range cannot afford is cut
// down to what they can. If that leaves it under 1.5 times the last run, it is not made.
type Lengthening struct {
	First    float64 // the length of the first run, which is always made
	Longest  float64 // zero means no limit
	MostRuns int     // zero means no limit
	Growth   float64 // the factor from one length to the next; zero means 4
	// WholeSteps gives up, in place of cutting a run down. It is for lengths that must keep to a grid.
	WholeSteps bool
	// Budget limits the work of the runs. The test spends from it, and the search reads the cost
	// of each run from what was spent meanwhile. Nil means no limit.
	Budget *Budget
}

// Look is what a test says after one run.
type Look struct {
	// Decided means that a longer run is not wanted: the answer is known, or no length would help.
	Decided bool
	// Next is the length that the test expects to need. Zero leaves that to the Growth.
	Next float64
}

// Run calls test with each length in turn, and returns why it stopped. The test keeps its own result.
func (l Lengthening) Run(ctx context.Context, test func(length float64) (Look, error)) (Stop, error) {
	length := l.First
	for runs := 1; ; runs++ {
		if err := ctx.Err(); err != nil {
			return AtLimit, err
		}
		spentBefore := l.Budget.Spent()
		look, err := test(length)
		if err != nil || look.Decided {
			return Decided, err
		}
		if runs == l.MostRuns {
			return AtLimit, nil
		}

		wanted := cmp.Or(look.Next, length*cmp.Or(l.Growth, usualGrowth))
		allowed, limitedBy := l.longestAllowed(length, l.Budget.Spent()-spentBefore)
		mustBeCut := wanted > allowed
		if mustBeCut && (l.WholeSteps || allowed < leastGrowth*length) {
			return limitedBy, nil
		}
		length = min(wanted, allowed)
	}
}

// longestAllowed returns the longest that the next run may be, given the work of the last, and what limits it.
func (l Lengthening) longestAllowed(lastLength, lastWork float64) (float64, Stop) {
	longest := cmp.Or(l.Longest, math.Inf(1))
	if lastWork <= 0 {
		return longest, AtLimit
	}
	affordable := lastLength * l.Budget.Left() / lastWork
	if affordable < longest {
		return affordable, OutOfBudget
	}
	return longest, AtLimit
}

package capacity

import (
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/question/qualify"
)

// All work is counted in events, which are arrivals and attempts. Twenty million take about a second on one core.
const (
	// A run of glanceWork shows on which side of the limit a distant size is. A size that ends the search
	// must have failed in a run of firmWork, and the run that is reported has at least reportedWork.
	glanceWork   = 3e4
	firmWork     = 3e5
	reportedWork = 1e6
	// A run may take usualRunWork for a close call, or promisingWork if a curve shows that this will keep the
	// promisedRatio. It may take mostRunWork only to remove a doubt that is wider than the tolerableRatio.
	usualRunWork  = 3e7
	promisingWork = 8e7
	mostRunWork   = 1.5e8
	// runGrowth is how many times as much work a run gets after one that was too close to call.
	runGrowth = 8
	// A confirming run was planned to be long enough, so it grows by less. No run is repeated with under
	// leastGrowth times the work.
	confirmingGrowth = 4
	leastGrowth      = 1.5

	// A test of recovery or of a lifetime stops once it is decided, so these limits matter only near the edge.
	// Beyond the usualTestWork comes the allowance that every other command gives such a test.
	quickTestWork = 1e7
	usualTestWork = 5e7
	// A lifetime changes so steeply with the size that a quick test needs it only to this relative half-width.
	quickLifetimePrecision = 0.5

	// A whole search may take allowancesPerSearch times that allowance, of which the confirmingShare is kept
	// for confirming the answer.
	allowancesPerSearch = 3
	confirmingShare     = 0.4
)

// look says how closely one size is judged.
type look struct {
	runWork  float64 // of the run that measures the requirements
	testWork float64 // the most for each test of recovery or of a lifetime
	// assumesStable leaves those tests out, unless the run gives a reason to make them.
	assumesStable bool
	// confirms means that the outcome will be reported, so that nothing is taken over from another size.
	confirms bool
	// retests asks for new tests of a size, even if it has just passed them.
	retests bool
}

// spends returns the work that a look gives to deciding a constraint.
func (l look) spends(on qualify.Constraint) float64 {
	if isStability(on) {
		return l.testWork
	}
	return l.runWork
}

// isStability reports whether a constraint is one that the tests of recovery, of a lifetime and of jams decide.
func isStability(constraint qualify.Constraint) bool {
	switch constraint.Code {
	case qualify.Recovery, qualify.Lifetime, qualify.FiniteMean, qualify.Drain, qualify.JamMargin, qualify.Background:
		return true
	default:
		return false
	}
}

// limits are the amounts of work that a user's budget allows. They are the constants above, by default.
type limits struct {
	glance, firm, reported, promising float64
	usual, most                       look
	quickTest                         float64
	whole                             float64
	// testPrice is the events that the tests of one size may take, for each event of a look's testWork.
	testPrice float64
}

// limitsFor scales the work of a search as a budget of slots scales that of a test. Zero is the default budget.
func limitsFor(budget int64, estimatesLifetimes bool) limits {
	testPrice := 1.0
	if estimatesLifetimes {
		testPrice = hittingtime.DefaultWork / cost.UsualAllowance
	}
	allowance := cost.Allowance(budget)
	scale := cost.Scale(budget)
	usual := look{runWork: scale * usualRunWork, testWork: scale * usualTestWork}
	return limits{
		glance:    min(glanceWork, usual.runWork/runGrowth),
		firm:      min(firmWork, usual.runWork),
		reported:  min(reportedWork, usual.runWork),
		promising: scale * promisingWork,
		usual:     usual,
		most:      look{runWork: scale * mostRunWork, testWork: allowance},
		quickTest: min(quickTestWork, usual.testWork),
		whole:     allowancesPerSearch * allowance * testPrice,
		testPrice: testPrice,
	}
}

// firstLook returns the cheapest look.
func (l limits) firstLook() look { return look{runWork: l.glance, testWork: l.quickTest} }

// closer returns a look with more work for the constraint that a try left too close to call, up to a ceiling.
// It reports false if the ceiling allows no more.
func (l limits) closer(last look, undecided Try, ceiling look) (look, bool) {
	next := last
	growth := float64(runGrowth)
	if last.confirms {
		growth = confirmingGrowth
	}
	switch {
	case !isStability(undecided.Unmet):
		// The shortest run of a network may have taken more than it was given.
		lastWork := max(last.runWork, undecided.work)
		next.runWork = min(growth*lastWork, ceiling.runWork)
		if confirmingGrowth*lastWork <= l.firm {
			next.runWork = min(next.runWork, l.firm)
		}
		if undecided.Summary.MissesJams() {
			// The bounds of its loss are then as wide as the test of recovery left them.
			next.testWork = max(last.testWork, l.usual.testWork)
		}
	case last.testWork < l.usual.testWork:
		next.testWork = min(l.usual.testWork, ceiling.testWork)
	default:
		next.testWork = ceiling.testWork
	}
	if next.spends(undecided.Unmet) < leastGrowth*last.spends(undecided.Unmet) {
		return last, false
	}
	return next, true
}

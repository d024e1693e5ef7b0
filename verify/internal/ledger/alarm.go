package ledger

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/claimreport"
	"github.com/alohabench/alohabench/verify/internal/check"
)

const (
	// widthLimit is how many times its expected width an interval may be. Without such a limit, a fault
	// that made an interval very wide would let it overlap any record.
	widthLimit = 3
	// narrowEnough is a half-width that raises no alarm, whatever was expected. It is a fiftieth of the
	// margin. Controlled intervals can be far narrower than that, and their widths then vary widely.
	narrowEnough = 0.001
	// arithmeticSlack allows for arithmetic that differs between processors, and for the digits that
	// the ledger keeps.
	arithmeticSlack = 1e-5
	// rareShare is the share of slots below which a run may or may not see an event. Seeing none does
	// not make the true share exactly zero.
	rareShare = 1e-4
)

// Test makes some checks of an untested claim, and gives an alarm to each one that fails the gate.
func (l Ledger) Test(
	ctx context.Context, sampler *check.Sampler, untested claimreport.Claim, checks []check.Check, margin float64,
) (claimreport.Claim, error) {
	outcomes, err := sampler.Judge(ctx, checks, Alpha, margin)
	if err != nil {
		return claimreport.Claim{}, err
	}
	tested := check.Report(untested, outcomes)
	for i, outcome := range outcomes {
		tested.Checks[i].Alarm = l.alarm(KeyOf(untested.ID, checks[i]), outcome)
	}
	return tested, nil
}

// alarm says why a fresh outcome fails the gate, or returns "" if it passes.
//
// A check of the simulator must hold. Its run is long enough to decide it, so that even an undecided
// one shows a fault. Any other check must agree with its record, whatever its verdict.
func (l Ledger) alarm(key Key, fresh check.Outcome) string {
	if fresh.Rule.TestsSimulator() {
		if fresh.Verdict == claim.Holds {
			return ""
		}
		err := fresh.ErrorInterval()
		return fmt.Sprintf("the simulator should be %s, but its error lies in [%+.3g, %+.3g]",
			fresh.Rule, err.Low, err.High)
	}
	entry, isRecorded := l[key]
	if !isRecorded || entry.Rule != fresh.Rule {
		return "the ledger has no record of this check; run go generate ./verify"
	}
	return entry.disagreement(fresh)
}

// disagreement says how a fresh outcome differs from the entry by more than chance allows, or returns "".
func (e Entry) disagreement(fresh check.Outcome) string {
	if e.Unreliable {
		return "" // The recorded interval proves nothing.
	}
	// A calculation has no noise, so its verdict must repeat, unless the user's margin may have changed it.
	verdictMustRepeat := len(fresh.Runs) == 0 && fresh.Rule != check.Equivalent
	if verdictMustRepeat && fresh.Verdict != e.Verdict {
		return fmt.Sprintf("the calculation %s, but the ledger records that it %s", fresh.Verdict, e.Verdict)
	}

	err := fresh.ErrorInterval()
	overlaps := err.Low <= float64(e.High)+e.slack() && err.High >= float64(e.Low)-e.slack()
	if !overlaps {
		return fmt.Sprintf("the error lies in [%+.4g, %+.4g], but the ledger records [%+.4g, %+.4g]",
			err.Low, err.High, e.Low, e.High)
	}

	halfWidth := fresh.Error.HalfWidth(fresh.Alpha)
	expected := infer.Estimate{StdErr: e.expectedStdErr(fresh.Runs), Freedom: fresh.Error.Freedom}.HalfWidth(Alpha)
	widthIsExcused := fresh.FellBack || fresh.Rule == check.Equivalent && halfWidth < narrowEnough
	if halfWidth > widthLimit*expected+e.slack() && !widthIsExcused {
		return fmt.Sprintf("the interval is ±%.3g, over %d times the ±%.3g expected", halfWidth, widthLimit, expected)
	}
	return ""
}

// slack returns how far a fresh error may lie from the entry's, for reasons that no interval covers.
func (e Entry) slack() float64 {
	if e.Rule == check.Never {
		return rareShare
	}
	return arithmeticSlack * max(1, math.Abs(float64(e.Error)))
}

// expectedStdErr scales the recorded standard error to the gate's replications.
//
// With an infinite cutoff, a node is now and then stuck for a whole replication. That moves a share
// that is measured in that replication by up to 1/n. It is too rare for the ledger to have measured,
// and too common for one false alarm in 1,000 runs, so it is allowed for.
func (e Entry) expectedStdErr(runs []check.Run) float64 {
	expected := float64(e.StdErr) * math.Sqrt(Factor)
	for _, run := range runs {
		if run.Cutoff == fastsim.Infinite {
			oneStuckNode := 1 / float64(run.Nodes*run.Replications)
			expected = max(expected, oneStuckNode/cmp.Or(float64(e.Predicted), 1))
		}
	}
	return expected
}

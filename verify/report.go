package verify

import (
	"slices"

	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/claimreport"
	"github.com/alohabench/alohabench/verify/estimate"
)

// Verdict is the result of a check or of a claim. It is a string, such as "holds".
type Verdict = claim.Verdict

// These are the verdicts. A claim holds or fails when all its decided checks do.
const (
	Holds       = claim.Holds       // The whole interval of the error meets the criterion.
	Fails       = claim.Fails       // The interval rules out that the criterion is met.
	Undecided   = claim.Undecided   // The data do not say.
	HoldsInPart = claim.HoldsInPart // Some checks of a claim hold, and some fail.
	// NotApplicable is for a check whose claim's conditions were not met, or that could not have failed.
	// Such a check counts for nothing, and its Note says why.
	NotApplicable = claim.NotApplicable
)

// Claim is a statement and, once it has been tested, its Checks and its Verdict. Its ID, Kind, Source,
// Title and Statement say what is claimed, and its Exception and Finding say where and why that fails.
//
// Its method Err returns nil if the claim holds at every point, and otherwise names each point where the
// claim fails or is undecided. A test should assert that and not the Verdict, which is Holds even if some
// points are undecided.
type Claim = claimreport.Claim

// Check is one comparison of a prediction with a measurement, at one Point. It has the Predicted value, the
// measured Mean with its interval from Low to High, and the signed relative Error with its interval from
// ErrorLow to ErrorHigh. Its Verdict says how that interval lies to the errors from AllowedLow to
// AllowedHigh. Its Note is a caveat, and its Alarm says why it fails the gate, if it does.
//
// In JSON, a value that is undefined or infinite is null.
type Check = claimreport.Check

// Skip has the ID of a claim that does not apply, and the Reason.
type Skip = claimreport.Skip

// Report is the result of testing several claims.
type Report struct {
	Claims     []Claim
	Skipped    []Skip  // The claims that do not apply at the network that was given to [At].
	Confidence float64 // The confidence level of each interval.
	Margin     float64
	Warnings   []string
	// Summary is set by [At] only. It describes the network's run from empty, and says whether the network
	// recovers. Claims can hold of a network that is unsafe.
	Summary *estimate.Summary
}

// Holds reports whether some claim was tested, and every check of every claim holds. [Report.Passed]
// asks something else: whether the code is sound.
func (r Report) Holds() bool {
	return len(r.Claims) > 0 && !slices.ContainsFunc(r.Claims, func(c Claim) bool { return c.Err() != nil })
}

// Passed reports whether no check raised the gate's alarm. It does not say that the claims hold, which
// [Report.Holds] does: a claim that fails as the ledger records passes the gate, and a report from [At]
// always passes. A report from [File] passes if every claim has the verdict that its file expects. The
// zero Report, which comes with an error, does not pass.
func (r Report) Passed() bool {
	isZero := r.Claims == nil && r.Confidence == 0 && r.Summary == nil
	return !isZero && !slices.ContainsFunc(r.Claims, claimreport.HasAlarm)
}

package claimreport

import (
	"errors"
	"fmt"
	"slices"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/question/claim"
)

// These are the kinds of claim. A kind says whose claim it is, and how it is tested.
const (
	KindSimulator  = "simulator"  // A check of the simulator itself.
	KindSimulated  = "simulated"  // A claim of Lee and Dai's paper that is tested by simulation.
	KindCalculated = "calculated" // A claim of that paper that is tested by an independent calculation.
	KindBianchi    = "bianchi"    // A claim of Bianchi's model.
	KindAbramson   = "abramson"   // Abramson's formula.
	KindOwn        = "own"        // A claim of this project.
	KindUser       = "user"       // A claim of the user's.
)

// Claim is a statement and, once it has been tested, its checks.
type Claim struct {
	ID        string
	Kind      string // "simulator", "simulated", "calculated", "bianchi", "abramson", "own" or "user".
	Source    string // Where the claim was published.
	Title     string // The claim in a few words.
	Statement string
	Exception string // Where the claim fails among the gate's points, in a few words.
	Finding   string // Why the claim holds or fails at the gate's points, where that is known.
	Verdict   claim.Verdict
	Checks    []Check
}

// Err returns nil if the claim holds at every point, and otherwise names each point where the claim
// fails or is undecided. A test should assert this and not the Verdict, which is Holds even if some
// points are undecided.
func (c Claim) Err() error {
	if !WasTested(c) {
		return fmt.Errorf("%s was not tested", c.ID)
	}
	var errs []error
	for _, check := range c.Checks {
		if check.Verdict == claim.Holds || check.Verdict == claim.NotApplicable {
			continue
		}
		outcome := string(check.Verdict)
		if check.Note != "" {
			outcome += ", " + check.Note
		}
		errs = append(errs, fmt.Errorf("%s at %s: %s; %s is %s, against %s",
			c.ID, check.Point, outcome, check.Quantity, show.Value(check.Mean), show.Value(check.Predicted)))
	}
	return errors.Join(errs...)
}

// WasTested reports whether a claim has a check that applied.
func WasTested(c Claim) bool {
	return slices.ContainsFunc(c.Checks, func(check Check) bool { return check.Verdict != claim.NotApplicable })
}

// HasAlarm reports whether a check of a claim raised an alarm.
func HasAlarm(c Claim) bool {
	return slices.ContainsFunc(c.Checks, func(check Check) bool { return check.Alarm != "" })
}

// Skip says why a claim does not apply.
type Skip struct{ ID, Reason string }

// Check is one comparison of a prediction with a measurement. For a calculated claim, the
// measurement is the value that was found by an independent route.
type Check struct {
	Point     string // The network, such as "n=50 load=0.3 q=0.02 K=1".
	Quantity  string // What was measured, such as "busy_fraction".
	Criterion string // What the measurement should be, such as "within the margin".

	// These are the lengths of the run, or of the first of two runs. A calculation has none.
	Warmup, Slots int64
	Replications  int

	Predicted       float64
	Mean, Low, High float64
	// Error is (Mean − Predicted) ÷ |Predicted|, or Mean where Predicted is 0.
	Error, ErrorLow, ErrorHigh float64
	// These bound the errors that meet the criterion. Either may be infinite.
	AllowedLow, AllowedHigh float64

	Verdict claim.Verdict
	Note    string // A caveat, such as drift, or the reason why the check does not apply.
	Alarm   string // Why the check fails the gate. It is empty if the check passes.
}

// MarshalJSON writes a value that is undefined or infinite as null.
func (c Check) MarshalJSON() ([]byte, error) { return show.MarshalNulls(c) }

// UnmarshalJSON reads null as NaN.
func (c *Check) UnmarshalJSON(text []byte) error { return show.UnmarshalNulls(text, c) }

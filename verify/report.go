package verify

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/verify/estimate"
	"github.com/alohabench/alohabench/verify/internal/check"
	"github.com/alohabench/alohabench/verify/internal/claims"
)

// Verdict is the result of a check or a claim.
type Verdict string

// The verdicts. A claim holds or fails when all its decided checks do.
const (
	Holds       Verdict = "holds"         // the whole interval meets the criterion
	Fails       Verdict = "fails"         // none of it does
	Undecided   Verdict = "undecided"     // the data do not say
	HoldsInPart Verdict = "holds_in_part" // of a claim: some checks hold and some fail
	// NotApplicable is of a check: the claim's conditions were not met, or the check
	// could not have failed. It counts for nothing, and its Note says why.
	NotApplicable Verdict = "not_applicable"
)

// Report is the result of testing several claims.
type Report struct {
	Claims     []Claim
	Skipped    []Skip  // the claims that do not apply at a user's own point
	Confidence float64 // of each interval
	Margin     float64
	Warnings   []string
	// Summary is from [At] only: the network simulated from empty, with whether it
	// recovers. Claims can hold of a network that is unsafe.
	Summary *estimate.Summary
}

// Holds reports whether some claim was tested, and every check of every claim
// holds. [Report.Passed] asks something else: whether the code is sound.
func (r Report) Holds() bool {
	return len(r.Claims) > 0 && !slices.ContainsFunc(r.Claims, func(c Claim) bool { return c.Err() != nil })
}

// Passed reports whether no check raised the gate's alarm. It does not say that
// the claims hold, which [Report.Holds] does: a claim that fails as the ledger
// records passes the gate, and a report from [At] always passes. One from [File] passes
// if every claim has the verdict that its file expects. The zero Report, which comes with an error, does not pass.
func (r Report) Passed() bool {
	if r.Claims == nil && r.Confidence == 0 && r.Summary == nil {
		return false
	}
	for _, claim := range r.Claims {
		for _, c := range claim.Checks {
			if c.Alarm != "" {
				return false
			}
		}
	}
	return true
}

// Claim is a statement and, once it is tested, its checks.
type Claim struct {
	ID string
	// Kind is "simulator" for a check of the simulator itself, "simulated" or
	// "calculated" for a claim of the paper, "bianchi" for one of Bianchi's model,
	// "abramson" for Abramson's formula, "own" for one of this project, and "user" for a Formula or one of a [File].
	Kind      string
	Source    string // where the paper makes it
	Title     string // the claim in a few words
	Statement string
	Exception string // in a few words, where it fails among the gate's points
	Finding   string // why it holds or fails at the gate's points, where that is known
	Verdict   Verdict
	Checks    []Check
}

// Err returns nil if the claim holds at every point, and otherwise names each
// point where it fails or is undecided. Assert this in a test, not the Verdict,
// which is Holds even if some points are undecided.
func (c Claim) Err() error {
	if !c.applies() {
		return fmt.Errorf("%s was not tested", c.ID)
	}
	var errs []error
	for _, k := range c.Checks {
		if k.Verdict != Holds && k.Verdict != NotApplicable {
			errs = append(errs, fmt.Errorf("%s at %s: %s; %s is %s, against %s", c.ID, k.Point,
				strings.TrimSuffix(string(k.Verdict)+", "+k.Note, ", "), k.Quantity, show.Value(k.Mean), show.Value(k.Predicted)))
		}
	}
	return errors.Join(errs...)
}

func (c Claim) applies() bool {
	return slices.ContainsFunc(c.Checks, func(k Check) bool { return k.Verdict != NotApplicable })
}

// Skip says why a claim does not apply.
type Skip struct{ ID, Reason string }

// Check is one comparison of a prediction with a measurement. For a calculated
// claim, the measurement is the value found by an independent route.
type Check struct {
	Point     string // such as "n=50 load=0.3 q=0.02 K=1"
	Quantity  string // such as "busy_fraction"
	Criterion string // what the measurement should be, such as "within the margin"

	// The horizon of the run, or of the first of two. A calculation has none.
	Warmup, Slots int64
	Replications  int

	Predicted       float64
	Mean, Low, High float64
	// Error is (Mean − Predicted) ÷ |Predicted|, or Mean where Predicted is 0.
	Error, ErrorLow, ErrorHigh float64
	// The range of errors that meets the criterion; either end may be infinite.
	AllowedLow, AllowedHigh float64

	Verdict Verdict
	Note    string // a caveat, such as drift
	Alarm   string // why the check fails the gate; empty if it passes
}

// List returns the claims, untested, in the order in which the gate runs them.
func List() []Claim {
	var list []Claim
	for _, claim := range claims.All() {
		list = append(list, describe(claim))
	}
	return list
}

func describe(c claims.Claim) Claim {
	return Claim{ID: c.ID, Kind: string(c.Kind), Source: c.Source, Title: c.Title, Statement: c.Statement, Exception: c.Exception, Finding: c.Finding}
}

// with returns the claim with its outcomes and its verdict.
func (c Claim) with(outcomes []check.Outcome) Claim {
	var verdicts []check.Verdict
	for _, o := range outcomes {
		half := o.HalfWidth(o.Alpha)
		result := Check{
			Point: o.Point, Quantity: o.Quantity, Criterion: string(o.Rule),
			Predicted: o.Predicted, Mean: o.Mean, Low: o.Mean - half, High: o.Mean + half, Error: o.Error.Mean,
			Verdict: Verdict(o.Verdict), Note: o.Note(),
		}
		result.ErrorLow, result.ErrorHigh = o.ErrorBounds()
		result.AllowedLow, result.AllowedHigh = o.Rule.Allowed(o.Margin)
		if len(o.Runs) > 0 {
			result.Warmup, result.Slots, result.Replications = o.Runs[0].Warmup, o.Runs[0].Slots, o.Runs[0].Replications
		}
		c.Checks, verdicts = append(c.Checks, result), append(verdicts, o.Verdict)
	}
	c.Verdict = Verdict(check.Combine(verdicts))
	return c
}

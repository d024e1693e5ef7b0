package claimreport

import (
	"fmt"
	"slices"

	"github.com/alohabench/alohabench/internal/question/claim"
)

// Group is some claims under a heading.
type Group struct {
	Heading string
	Claims  []Claim
}

// verdictWords has the words for each verdict of a claim, with the worst verdict first.
var verdictWords = []struct {
	verdict                  claim.Verdict
	heading, ofOne, ofOthers string
}{
	{claim.Fails, "Claims that fail", "fails", "fail"},
	{claim.HoldsInPart, "Claims that hold only in part", "holds only in part", "hold only in part"},
	{claim.Undecided, "Claims that this run could not decide", "is undecided", "are undecided"},
	{claim.Holds, "Claims that hold", "holds", "hold"},
}

// Groups has every claim that was tested, once. No group is empty.
func (r Result) Groups() []Group {
	if r.IsGate() {
		simulator := Group{Heading: "Checks of the simulator", Claims: r.ofKinds(KindSimulator)}
		return withoutEmpty(append(r.GateGroups(), simulator))
	}
	sorted := r.ByTrust()
	return withoutEmpty([]Group{sorted.Trusted, sorted.Distrusted, sorted.Unjudged, sorted.Others})
}

// GateGroups has every claim but the checks of the simulator. The paper's claims come first, by
// verdict, from the worst to the best. No group is empty.
func (r Result) GateGroups() []Group {
	var groups []Group
	for _, words := range verdictWords {
		groups = append(groups, Group{Heading: words.heading, Claims: r.papersClaims(words.verdict)})
	}
	groups = append(groups,
		Group{Heading: "Bianchi's model, and Abramson's formula", Claims: r.ofKinds(KindBianchi, KindAbramson)},
		Group{Heading: "This project's own claims", Claims: r.ofKinds(KindOwn)})
	return withoutEmpty(groups)
}

// Trust sorts the claims that apply at one network. Any of its groups may be empty.
type Trust struct {
	Trusted    Group // Formulas of which every check holds.
	Distrusted Group // Formulas of which some check fails.
	Unjudged   Group // Formulas of which no check fails, and some check is undecided.
	Others     Group // Claims that predict no simulated value, such as bounds and algebra.
}

// ByTrust says which formulas can be trusted at the network.
func (r Result) ByTrust() Trust {
	sorted := Trust{
		Trusted:    Group{Heading: fmt.Sprintf("Formulas to trust here, within %g%%", 100*r.Margin)},
		Distrusted: Group{Heading: "Formulas NOT to trust here"},
		Unjudged:   Group{Heading: "Formulas that this run could not judge"},
		Others:     Group{Heading: "Other claims that apply"},
	}
	for _, c := range r.Tested {
		group := &sorted.Unjudged
		switch {
		case !isFormula(c):
			group = &sorted.Others
		case FailsSomewhere(c):
			group = &sorted.Distrusted
		case c.Err() == nil:
			group = &sorted.Trusted
		}
		group.Claims = append(group.Claims, c)
	}
	return sorted
}

// FailsSomewhere reports whether a claim fails at any of its checks.
func FailsSomewhere(c Claim) bool { return c.Verdict == claim.Fails || c.Verdict == claim.HoldsInPart }

// isFormula reports whether a claim predicts values that were simulated. Each check of such a claim
// allows a margin on both sides of its prediction, where that of a bound allows only one side.
func isFormula(c Claim) bool {
	lacksMargin := func(check Check) bool { return check.AllowedLow != -check.AllowedHigh || check.AllowedHigh == 0 }
	return c.Kind != KindCalculated && !slices.ContainsFunc(c.Checks, lacksMargin)
}

// papersClaims returns the claims of Lee and Dai's paper that have a verdict.
func (r Result) papersClaims(verdict claim.Verdict) []Claim {
	papers := r.ofKinds(KindSimulated, KindCalculated)
	return slices.DeleteFunc(papers, func(c Claim) bool { return c.Verdict != verdict })
}

func (r Result) ofKinds(kinds ...string) []Claim {
	return slices.DeleteFunc(slices.Clone(r.Tested), func(c Claim) bool { return !slices.Contains(kinds, c.Kind) })
}

func withoutEmpty(groups []Group) []Group {
	return slices.DeleteFunc(groups, func(group Group) bool { return len(group.Claims) == 0 })
}

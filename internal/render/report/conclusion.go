package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/verify"
)

// Group is some claims under a heading. The page and the terminal share them.
type Group struct {
	Heading string
	Claims  []verify.Claim
}

func (p Page) claimsWhere(match func(verify.Claim) bool) []verify.Claim {
	return slices.DeleteFunc(slices.Clone(p.Claims), func(c verify.Claim) bool { return !match(c) })
}

func (p Page) papersClaims(verdict verify.Verdict) []verify.Claim {
	return p.claimsWhere(func(c verify.Claim) bool {
		return (c.Kind == "simulated" || c.Kind == "calculated") && c.Verdict == verdict
	})
}

func (p Page) ofKind(kind string) []verify.Claim {
	return p.claimsWhere(func(c verify.Claim) bool { return c.Kind == kind })
}

func withoutEmpty(groups ...Group) []Group {
	return slices.DeleteFunc(groups, func(g Group) bool { return len(g.Claims) == 0 })
}

// verdictWords gives each verdict of a claim its place on the page, and its words.
var verdictWords = []struct {
	verdict            verify.Verdict
	heading, one, many string
}{
	{verify.Fails, "Claims that fail", "fails", "fail"},
	{verify.HoldsInPart, "Claims that hold only in part", "holds only in part", "hold only in part"},
	{verify.Undecided, "Claims that this run could not decide", "is undecided", "are undecided"},
	{verify.Holds, "Claims that hold", "holds", "hold"},
}

// GateAnswer says whether the build can be trusted.
func (p Page) GateAnswer() string {
	var ids []string
	for _, claim := range p.claimsWhere(func(c verify.Claim) bool { return !verify.Report{Claims: []verify.Claim{c}}.Passed() }) {
		ids = append(ids, claim.ID)
	}
	if ids != nil {
		return fmt.Sprintf("Gate: FAIL. Do not trust this build: it disagrees with an exact result or with the recorded ledger, in %s.", strings.Join(ids, ", "))
	}
	return "Gate: pass. Each result agrees with the exact value or the recorded ledger."
}

// PaperAnswer counts the paper's claims by verdict. It is empty if none was tested.
func (p Page) PaperAnswer() string {
	var counts []string
	for _, words := range slices.Backward(verdictWords) {
		switch count := len(p.papersClaims(words.verdict)); {
		case count == 1:
			counts = append(counts, "1 "+words.one)
		case count > 1:
			counts = append(counts, fmt.Sprint(count, " ", words.many))
		}
	}
	switch {
	case counts == nil:
		return ""
	case len(p.Claims) < len(verify.List()):
		return "Of the paper's claims that were tested, " + strings.Join(counts, ", ") + "."
	}
	return "Of the paper's claims, " + strings.Join(counts, ", ") + "."
}

// GateGroups has every claim but the checks of the simulator, the worst first.
func (p Page) GateGroups() (groups []Group) {
	for _, words := range verdictWords {
		groups = append(groups, Group{words.heading, p.papersClaims(words.verdict)})
	}
	return withoutEmpty(append(groups, Group{"Bianchi's model, and Abramson's formula", slices.Concat(p.ofKind("bianchi"), p.ofKind("abramson"))},
		Group{"This project's own claims", p.ofKind("own")})...)
}

// isFormula reports whether a claim predicts values that were simulated.
func isFormula(c verify.Claim) bool {
	return c.Kind != "calculated" && !slices.ContainsFunc(c.Checks, func(k verify.Check) bool { return k.AllowedLow != -k.AllowedHigh || k.AllowedHigh == 0 })
}

// Formulas sorts the formulas that apply at a user's own point: those to trust, those not to,
// and those in doubt. Any of the three may be empty.
func (p Page) Formulas() []Group {
	wrong := func(c verify.Claim) bool { return c.Verdict == verify.Fails || c.Verdict == verify.HoldsInPart }
	return []Group{
		{fmt.Sprintf("Formulas to trust here, within %g%%", 100*p.Margin), p.claimsWhere(func(c verify.Claim) bool { return isFormula(c) && c.Err() == nil })},
		{"Formulas NOT to trust here", p.claimsWhere(func(c verify.Claim) bool { return isFormula(c) && wrong(c) })},
		{"Formulas that this run could not judge", p.claimsWhere(func(c verify.Claim) bool { return isFormula(c) && c.Err() != nil && !wrong(c) })},
	}
}

// Others returns the claims that apply at a user's own point and are not formulas.
func (p Page) Others() Group {
	return Group{"Other claims that apply", p.claimsWhere(func(c verify.Claim) bool { return !isFormula(c) })}
}

// Groups has every claim of the page once.
func (p Page) Groups() []Group {
	if p.IsGate {
		return withoutEmpty(append(p.GateGroups(), Group{"Checks of the simulator", p.ofKind("simulator")})...)
	}
	return withoutEmpty(append(p.Formulas(), p.Others())...)
}

// Title asks the question that the page answers.
func (p Page) Title() string {
	if p.Summary == nil {
		return "Which claims about buffered Aloha hold?"
	}
	return "Which formulas hold at " + model.Label(fastsim.Config{Network: p.Summary.Config.Network}) + "?"
}

// Conclusion gives the answer, with the most important line first.
func (p Page) Conclusion() string {
	switch {
	case p.Summary != nil && len(p.Formulas()[0].Claims) == 0:
		return fmt.Sprintf("%s\nNo formula was found to be within %g%% here.", p.Summary.Answer(), 100*p.Margin)
	case p.Summary != nil:
		formulas := p.Formulas()
		trusted := len(formulas[0].Claims)
		return fmt.Sprintf("%s\nFormulas within %g%% here: %d of the %d that apply.", p.Summary.Answer(), 100*p.Margin, trusted, trusted+len(formulas[1].Claims)+len(formulas[2].Claims))
	case !p.Passed(), p.PaperAnswer() == "":
		return p.GateAnswer()
	}
	return p.PaperAnswer() + "\n" + p.GateAnswer() + " That vouches for the simulator, and not for the paper."
}

package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/cmd/aloha/internal/draw/report"
	"github.com/alohabench/alohabench/internal/label"
	"github.com/alohabench/alohabench/internal/predict"
	"github.com/alohabench/alohabench/internal/show"
	"github.com/alohabench/alohabench/verify"
)

func (r verifyResult) writeText(p *page) {
	if r.page.IsGate {
		r.writeGateResult(p)
	} else {
		p.say("%s", r.Answer)
		p.offerCollapse(r.Collapse)
	}
	switch {
	case r.verbose:
		r.writeChecks(p)
	case r.page.IsGate:
		r.writeGateClaims(p)
	default:
		r.writeClaimsHere(p)
	}
	r.writePreset(p)
}

// claimsWhere returns the tested claims that match.
func (r verifyResult) claimsWhere(match func(verify.Claim) bool) []verify.Claim {
	return slices.DeleteFunc(slices.Clone(r.page.Claims), func(c verify.Claim) bool { return !match(c) })
}

func isThePapers(c verify.Claim) bool { return c.Kind == "simulated" || c.Kind == "calculated" }

func hasAlarm(c verify.Claim) bool { return !verify.Report{Claims: []verify.Claim{c}}.Passed() }

// verdictWords gives each verdict of a claim its place on the page, and its words.
var verdictWords = []struct {
	verdict         verify.Verdict
	heading, phrase string
}{
	{verify.Fails, "Claims that fail", "fail"},
	{verify.HoldsInPart, "Claims that hold only in part", "hold only in part"},
	{verify.Undecided, "Claims that this run could not decide", "are undecided"},
	{verify.Holds, "Claims that hold", "hold"},
}

func (r verifyResult) writeGateResult(p *page) {
	if !r.page.Passed() {
		var ids []string
		for _, claim := range r.claimsWhere(hasAlarm) {
			ids = append(ids, claim.ID)
		}
		p.say("Gate: FAIL. Do not trust this build: it disagrees with an exact result or with the recorded ledger, in %s.", strings.Join(ids, ", "))
		return
	}
	var counts []string
	for _, words := range slices.Backward(verdictWords) {
		if count := len(r.claimsWhere(func(c verify.Claim) bool { return isThePapers(c) && c.Verdict == words.verdict })); count > 0 {
			counts = append(counts, fmt.Sprint(count, " ", words.phrase))
		}
	}
	p.say("Gate: pass. Each result agrees with the exact value or the recorded ledger.")
	if !r.verbose {
		p.say("That vouches for the simulator, and not for the paper. Of the paper's claims, %s.", strings.Join(counts, ", "))
	}
}

func (r verifyResult) writeGateClaims(p *page) {
	for _, words := range verdictWords {
		listed := r.claimsWhere(func(c verify.Claim) bool { return isThePapers(c) && c.Verdict == words.verdict })
		writeTitles(p, words.heading, listed)
	}
	writeTitles(p, "Bianchi's model of windows", r.claimsWhere(func(c verify.Claim) bool { return c.Kind == "bianchi" }))
	writeTitles(p, "This project's own claims", r.claimsWhere(func(c verify.Claim) bool { return c.Kind == "own" }))
	p.say("\nSeed %d, margin %g%%. --claim ID shows one claim's checks, and --verbose all.", r.Seed, 100*r.Margin)
}

// idWidth lines up the words after a claim's id, in every list.
const idWidth = 22

func writeTitles(p *page, heading string, claims []verify.Claim) {
	if len(claims) > 0 {
		p.say("\n%s", heading)
	}
	for i, claim := range claims {
		p.line("  %-*s%s", idWidth, claim.ID, claim.Title)
		// Neighbours with the same exception share its line.
		shared := i+1 < len(claims) && claims[i+1].Exception == claim.Exception && claims[i+1].Verdict != verify.Holds
		if claim.Verdict != verify.Holds && claim.Verdict != verify.Undecided && claim.Exception != "" && !shared {
			p.line("  %-*s  but: %s", idWidth, "", claim.Exception)
		}
	}
}

// isFormula reports whether a claim predicts values that were simulated.
func isFormula(c verify.Claim) bool {
	return c.Kind != "calculated" && !slices.ContainsFunc(c.Checks, func(k verify.Check) bool { return k.AllowedLow != -k.AllowedHigh || k.AllowedHigh == 0 })
}

func (r verifyResult) writeClaimsHere(p *page) {
	if network := r.page.Summary.Config.Network; !network.IsPaperModel() && len(r.page.Claims) == 0 {
		reasons := predict.NotCovered
		if network.ContentionWindow > 0 && predict.Bianchi(network) == nil {
			reasons += " " + predict.NotBianchis
		}
		p.say("\nNo formula can be trusted here. %s", reasons)
		return
	}
	formulas := func(heading string, match func(verify.Claim) bool) {
		listed := r.claimsWhere(func(c verify.Claim) bool { return isFormula(c) && match(c) })
		if len(listed) > 0 {
			p.say("%s", heading)
		}
		for _, claim := range listed {
			p.line("  %-*s%-42s %s", idWidth, claim.ID, claim.Title, largestError(claim))
		}
	}
	wrong := func(c verify.Claim) bool { return c.Verdict == verify.Fails || c.Verdict == verify.HoldsInPart }
	p.line("")
	if len(r.claimsWhere(func(c verify.Claim) bool { return isFormula(c) && c.Err() == nil })) == 0 {
		p.say("No formula was found to be within %g%% here.", 100*r.Margin)
	}
	formulas(fmt.Sprintf("Formulas to trust here, within %g%% (with the largest error):", 100*r.Margin), func(c verify.Claim) bool { return c.Err() == nil })
	formulas("Formulas NOT to trust here:", wrong)
	formulas("Formulas that this run could not judge:", func(c verify.Claim) bool { return c.Err() != nil && !wrong(c) })

	if others := r.claimsWhere(func(c verify.Claim) bool { return !isFormula(c) }); len(others) > 0 {
		p.say("\nOther claims that apply:")
		for _, claim := range others {
			p.line("  %-*s%-42s %s", idWidth, claim.ID, claim.Title, verdictHere[claim.Verdict])
		}
	}
	p.say("\n%s, seed %d. --verbose shows every check, and why %d claims do not apply.", label.Point(r.page.Summary.Config), r.Seed, len(r.NotApplicable))
}

// verdictHere words a verdict at one point, where a claim that fails any check is not true.
var verdictHere = map[verify.Verdict]string{verify.Holds: "true", verify.Fails: "FALSE", verify.HoldsInPart: "partly FALSE", verify.Undecided: "undecided"}

// largestError prefers a check that was decided, since the others may be noise.
func largestError(claim verify.Claim) string {
	largest := math.NaN()
	for _, c := range claim.Checks {
		if (c.Verdict == verify.Holds || c.Verdict == verify.Fails) && !(math.Abs(c.Error) <= math.Abs(largest)) {
			largest = c.Error
		}
	}
	if math.IsNaN(largest) || claim.Verdict == verify.Holds && claim.Err() != nil {
		return ""
	}
	return show.Error(largest, largest, largest, true)
}

func (r verifyResult) writeChecks(p *page) {
	for _, claim := range r.page.Claims {
		writeClaim(p, claim)
	}
	if len(r.NotApplicable) > 0 {
		p.say("\nNot applicable here")
	}
	var reasons []string
	ids := map[string][]string{}
	for _, skip := range r.NotApplicable {
		if ids[skip.Reason] == nil {
			reasons = append(reasons, skip.Reason)
		}
		ids[skip.Reason] = append(ids[skip.Reason], skip.ID)
	}
	for _, reason := range reasons {
		listed := strings.Join(ids[reason], ", ")
		if strings.Contains(p.said, reason) {
			reason = "as for the n/a above"
		}
		p.item("  ", "    ", listed+": "+reason)
	}
	p.say("\nSummary: seed %d, margin %g%%, intervals at %.6g%%", r.Seed, 100*r.Margin, 100*r.Confidence)
	for _, claim := range r.page.Claims {
		p.row(claim.ID, string(claim.Verdict), report.Tally(claim))
	}
}

func writeClaim(p *page, claim verify.Claim) {
	p.say("\n%s: %s", claim.ID, claim.Verdict)
	if claim.Source != "" {
		claim.Statement += " [" + claim.Source + "]"
	}
	p.item("  ", "  ", claim.Statement)
	var excuses []string
	for i, c := range claim.Checks {
		if i == 0 || c.Point != claim.Checks[i-1].Point {
			p.item("  at ", "     ", c.Point)
		}
		text := fmt.Sprintf("%s is %s against %s, off by %s; should be %s", c.Quantity, show.Value(c.Mean), show.Value(c.Predicted), report.ErrorText(c), c.Criterion)
		verdict := string(c.Verdict)
		switch {
		case c.Verdict == verify.NotApplicable:
			verdict, excuses = "n/a", append(excuses, c.Note)
		case c.Note != "":
			text += fmt.Sprintf(" (%s: slots %s to %s)", c.Note, show.Count(c.Warmup), show.Count(c.Warmup+c.Slots))
		}
		if c.Alarm != "" {
			text += "\nALARM: " + c.Alarm
		}
		p.item(fmt.Sprintf("    %-10s", verdict), strings.Repeat(" ", 14), text)
	}
	for _, excuse := range excuses {
		if !strings.Contains(p.said, excuse) {
			p.item("  n/a: ", "    ", excuse)
		}
	}
}

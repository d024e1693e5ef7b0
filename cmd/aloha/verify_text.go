package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/internal/render/report"
	"github.com/alohabench/alohabench/internal/render/terminal"
	"github.com/alohabench/alohabench/verify"
)

func (r verifyResult) writeText(p *terminal.Page) {
	if r.page.IsGate {
		r.writeGateResult(p)
	} else {
		p.Say("%s", r.Answer)
		p.NextCommands(*r.Assessment)
	}
	switch {
	case r.verbose:
		r.writeChecks(p)
	case r.page.IsGate:
		r.writeGateClaims(p)
	default:
		r.writeClaimsHere(p)
	}
	p.Preset(r.Origin)
}

func (r verifyResult) writeGateResult(p *terminal.Page) {
	p.Say("%s", r.page.GateAnswer())
	if r.page.Passed() && !r.verbose {
		p.Say("That vouches for the simulator, and not for the paper. %s", r.page.PaperAnswer())
	}
}

func (r verifyResult) writeGateClaims(p *terminal.Page) {
	for _, group := range r.page.GateGroups() {
		writeTitles(p, group.Heading, group.Claims)
	}
	p.Say("\nSeed %d, margin %g%%. --claim ID shows one claim's checks, and --verbose all.", r.Seed, 100*r.Margin)
}

// idWidth lines up the words after a claim's id, in every list.
const idWidth = 22

func writeTitles(p *terminal.Page, heading string, claims []verify.Claim) {
	p.Say("\n%s", heading)
	for i, claim := range claims {
		p.Line("  %-*s%s", idWidth, claim.ID, claim.Title)
		// Neighbours with the same exception share its line.
		shared := i+1 < len(claims) && claims[i+1].Exception == claim.Exception && claims[i+1].Verdict != verify.Holds
		if claim.Verdict != verify.Holds && claim.Verdict != verify.Undecided && claim.Exception != "" && !shared {
			p.Line("  %-*s  but: %s", idWidth, "", claim.Exception)
		}
	}
}

func (r verifyResult) writeClaimsHere(p *terminal.Page) {
	if network := r.page.Summary.Config.Network; !network.IsPaperModel() && len(r.page.Claims) == 0 {
		reasons := predict.NotCovered
		if network.ContentionWindow > 0 && predict.Bianchi(network) == nil {
			reasons += " " + predict.NotBianchis
		}
		p.Say("\nNo formula can be trusted here. %s", reasons)
		return
	}
	p.Line("")
	formulas := r.page.Formulas()
	if formulas[0].Heading += " (with the largest error)"; len(formulas[0].Claims) == 0 {
		p.Say("No formula was found to be within %g%% here.", 100*r.Margin)
	}
	for _, group := range formulas {
		if len(group.Claims) > 0 {
			p.Say("%s:", group.Heading)
		}
		for _, claim := range group.Claims {
			p.Line("  %-*s%-42s %s", idWidth, claim.ID, claim.Title, largestError(claim))
		}
	}
	if others := r.page.Others(); len(others.Claims) > 0 {
		p.Say("\n%s:", others.Heading)
		for _, claim := range others.Claims {
			p.Line("  %-*s%-42s %s", idWidth, claim.ID, claim.Title, verdictHere[claim.Verdict])
		}
	}
	p.Say("\n%s, seed %d. --verbose shows every check, and why %d claims do not apply.", model.Label(r.page.Summary.Config), r.Seed, len(r.NotApplicable))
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

func (r verifyResult) writeChecks(p *terminal.Page) {
	for _, claim := range r.page.Claims {
		writeClaim(p, claim)
	}
	if len(r.NotApplicable) > 0 {
		p.Say("\nNot applicable here")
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
		if p.HasSaid(reason) {
			reason = "as for the n/a above"
		}
		p.Item("  ", "    ", listed+": "+reason)
	}
	p.Say("\nSummary: seed %d, margin %g%%, intervals at %.6g%%", r.Seed, 100*r.Margin, 100*r.Confidence)
	for _, claim := range r.page.Claims {
		p.Row(claim.ID, string(claim.Verdict), report.Tally(claim))
	}
}

func writeClaim(p *terminal.Page, claim verify.Claim) {
	p.Say("\n%s: %s", claim.ID, claim.Verdict)
	if claim.Source != "" {
		claim.Statement += " [" + claim.Source + "]"
	}
	p.Item("  ", "  ", claim.Statement)
	var excuses []string
	for i, c := range claim.Checks {
		if i == 0 || c.Point != claim.Checks[i-1].Point {
			p.Item("  at ", "     ", c.Point)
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
		p.Item(fmt.Sprintf("    %-10s", verdict), strings.Repeat(" ", 14), text)
	}
	for _, excuse := range excuses {
		if !p.HasSaid(excuse) {
			p.Item("  n/a: ", "    ", excuse)
		}
	}
}

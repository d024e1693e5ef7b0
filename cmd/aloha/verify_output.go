package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/cmd/aloha/internal/draw/report"
	"github.com/alohabench/alohabench/internal/show"
	"github.com/alohabench/alohabench/verify"
)

type checkJSON struct {
	Point        string         `json:"point"`
	Quantity     string         `json:"quantity"`
	Criterion    string         `json:"criterion"`
	Warmup       int64          `json:"warmup"`
	Slots        int64          `json:"slots"`
	Replications int            `json:"replications"`
	Predicted    show.Number    `json:"predicted"`
	Mean         show.Number    `json:"mean"`
	Low          show.Number    `json:"low"`
	High         show.Number    `json:"high"`
	Error        show.Number    `json:"error"`
	ErrorLow     show.Number    `json:"error_low"`
	ErrorHigh    show.Number    `json:"error_high"`
	Verdict      verify.Verdict `json:"verdict"`
	Note         string         `json:"note,omitempty"`
	Alarm        string         `json:"alarm,omitempty"`
}

type claimJSON struct {
	ID        string         `json:"id"`
	Kind      string         `json:"kind"`
	Source    string         `json:"source,omitempty"`
	Statement string         `json:"statement"`
	Verdict   verify.Verdict `json:"verdict,omitempty"`
	Checks    []checkJSON    `json:"checks,omitempty"`
}

func newClaims(claims []verify.Claim) []claimJSON {
	all := []claimJSON{}
	for _, claim := range claims {
		var checks []checkJSON
		for _, c := range claim.Checks {
			checks = append(checks, checkJSON{
				c.Point, c.Quantity, c.Criterion, c.Warmup, c.Slots, c.Replications,
				show.Number(c.Predicted), show.Number(c.Mean), show.Number(c.Low), show.Number(c.High),
				show.Number(c.Error), show.Number(c.ErrorLow), show.Number(c.ErrorHigh), c.Verdict, c.Note, c.Alarm,
			})
		}
		all = append(all, claimJSON{claim.ID, claim.Kind, claim.Source, claim.Statement, claim.Verdict, checks})
	}
	return all
}

type claimList struct {
	header
	Claims []claimJSON `json:"claims"`
}

func newClaimList() claimList { return claimList{newHeader(nil), newClaims(verify.List())} }

func (l claimList) writeText(p *page) {
	for _, claim := range l.Claims {
		p.row(claim.ID, claim.Kind, claim.Statement)
	}
}

type skipJSON struct {
	ID     string `json:"id"`
	Reason string `json:"reason"`
}

type verifyResult struct {
	header
	Gate          *string     `json:"gate"`
	Seed          uint64      `json:"seed"`
	Margin        float64     `json:"margin"`
	Confidence    float64     `json:"confidence"`
	Claims        []claimJSON `json:"claims"`
	NotApplicable []skipJSON  `json:"not_applicable"`

	page  report.Page
	brief bool // leave out the calculations and simulator checks that hold
}

func newVerifyResult(page report.Page, brief bool) verifyResult {
	r := verifyResult{
		header: newHeader(page.Warnings), Gate: nullUnless(page.IsGate, passOrFail(page.Passed())),
		Seed: page.Seed, Margin: page.Margin, Confidence: page.Confidence,
		Claims: newClaims(page.Claims), NotApplicable: []skipJSON{}, page: page, brief: brief,
	}
	for _, skip := range page.Skipped {
		r.NotApplicable = append(r.NotApplicable, skipJSON(skip))
	}
	return r
}

func (r verifyResult) writeText(p *page) {
	for _, claim := range r.page.Claims {
		r.writeClaim(p, claim)
	}
	if len(r.NotApplicable) > 0 {
		p.line("Not applicable here")
		for _, skip := range r.NotApplicable {
			p.row(skip.ID, skip.Reason)
		}
		p.line("")
	}
	p.line("Summary: seed %d, margin %g%%, intervals at %.6g%%", r.Seed, 100*r.Margin, 100*r.Confidence)
	for _, claim := range r.page.Claims {
		p.row(claim.ID, string(claim.Verdict), report.Tally(claim))
	}
	switch {
	case r.Gate == nil:
	case r.page.Passed():
		p.line("\nGate: pass. Each result agrees with the exact value or the ledger.")
	default:
		p.line("\nGate: fail. See the lines marked ALARM.")
	}
}

func (r verifyResult) writeClaim(p *page, claim verify.Claim) {
	shown := slices.DeleteFunc(slices.Clone(claim.Checks), func(c verify.Check) bool {
		return r.brief && (claim.Kind == "calculated" || claim.Kind == "simulator") && c.Verdict == verify.Holds && c.Alarm == ""
	})
	p.line("%s: %s", claim.ID, claim.Verdict)
	p.line("  %s", strings.TrimSpace(claim.Statement+" "+bracketed(claim.Source)))
	if len(shown) > 0 {
		p.row("point", "quantity", "predicted", "measured", "interval", "error", "should be", "verdict")
	}
	for _, c := range shown {
		interval, verdict := "", string(c.Verdict)
		if c.Replications > 0 {
			interval = show.Interval(c.Low, c.High)
		}
		if c.Note != "" {
			verdict += fmt.Sprintf(" (%s: slots %s to %s)", c.Note, show.Count(c.Warmup), show.Count(c.Warmup+c.Slots))
		}
		if c.Alarm != "" {
			verdict += " ALARM: " + c.Alarm
		}
		p.row(c.Point, c.Quantity, show.Value(c.Predicted), show.Value(c.Mean), interval, report.ErrorText(c), c.Criterion, verdict)
	}
	if hidden := len(claim.Checks) - len(shown); hidden > 0 {
		p.line("  %d checks that hold are not shown; --claim %s shows them.", hidden, claim.ID)
	}
	p.line("")
}

func bracketed(text string) string {
	if text == "" {
		return ""
	}
	return "[" + text + "]"
}

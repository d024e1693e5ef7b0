package main

import (
	"fmt"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/render/report"
	"github.com/alohabench/alohabench/internal/render/terminal"
	"github.com/alohabench/alohabench/verify"
	"github.com/alohabench/alohabench/verify/estimate"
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
	Title     string         `json:"title"`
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
		all = append(all, claimJSON{claim.ID, claim.Kind, claim.Source, claim.Title, claim.Statement, claim.Verdict, checks})
	}
	return all
}

type claimList struct {
	question.Header
	Claims []claimJSON `json:"claims"`

	verbose bool
}

func newClaimList(verbose bool) claimList {
	return claimList{question.NewHeader(nil), newClaims(verify.List()), verbose}
}

func (l claimList) writeText(p *terminal.Page) {
	for _, claim := range l.Claims {
		if l.verbose {
			p.Item("", "    ", fmt.Sprintf("%s (%s): %s", claim.ID, claim.Kind, claim.Statement))
		} else {
			p.Row(claim.ID, claim.Kind, claim.Title)
		}
	}
}

type skipJSON struct {
	ID     string `json:"id"`
	Reason string `json:"reason"`
}

type verifyResult struct {
	question.Header
	*question.Assessment                   // at a user's own point only
	Estimator            finding.Estimator `json:"estimator,omitempty"`
	Gate                 *string           `json:"gate"`
	Seed                 uint64            `json:"seed"`
	Margin               float64           `json:"margin"`
	Confidence           float64           `json:"confidence"`
	Claims               []claimJSON       `json:"claims"`
	NotApplicable        []skipJSON        `json:"not_applicable"`
	question.Origin

	page    report.Page
	verbose bool
}

func newVerifyResult(page report.Page, verbose bool) verifyResult {
	r := verifyResult{
		Header: question.NewHeader(page.Warnings), Gate: question.NullUnless(page.IsGate, passOrFail(page.Passed())),
		Seed: page.Seed, Margin: page.Margin, Confidence: page.Confidence,
		Claims: newClaims(page.Claims), NotApplicable: []skipJSON{}, page: page, verbose: verbose,
	}
	if s := page.Summary; s != nil {
		r.Assessment, r.Estimator = new(question.NewAssessment(foundIn(*s))), finding.Estimator(s.Estimator)
		r.Answer = s.Answer()
	}
	for _, skip := range page.Skipped {
		r.NotApplicable = append(r.NotApplicable, skipJSON(skip))
	}
	return r
}

// foundIn returns as much of a public summary as its verdict and its commands follow from.
func foundIn(s estimate.Summary) finding.Summary {
	set := func(metrics map[estimate.Metric]estimate.Interval) measure.Set {
		set := measure.Set{}
		for metric, interval := range metrics {
			set[measure.Metric(metric)] = measure.Interval(interval)
		}
		return set
	}
	return finding.Summary{
		Config: s.Config, Replications: s.Replications, SlotTime: s.SlotTime, Metrics: set(s.Metrics), Signs: finding.State(s.State).Signs(), Collapsed: s.Collapsed, Ended: set(s.Ended),
		Recovery: finding.Recovery{Recovers: s.Recovers, Backlogged: set(s.Backlogged), Comeback: (*finding.Comeback)(s.Comeback), Jams: (*finding.Jams)(s.Jams), Needs: s.Needs},
	}
}

func passOrFail(passed bool) string {
	if passed {
		return "pass"
	}
	return "fail"
}

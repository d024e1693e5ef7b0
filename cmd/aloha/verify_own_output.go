package main

import (
	"fmt"
	"strings"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/claimtest"
	"github.com/alohabench/alohabench/internal/render/report"
	"github.com/alohabench/alohabench/internal/render/terminal"
	"github.com/alohabench/alohabench/verify"
)

type counterexampleJSON struct {
	Command   string      `json:"command"`
	Point     string      `json:"point"`
	Predicted show.Number `json:"predicted"`
	Mean      show.Number `json:"mean"`
	Low       show.Number `json:"low"`
	High      show.Number `json:"high"`
	Error     show.Number `json:"error"`
}

type searchedJSON struct {
	Tried     int `json:"tried"`
	Simulated int `json:"simulated"`
}

type ownClaimJSON struct {
	claimJSON
	Expect         claim.Verdict       `json:"expect"`
	Search         *searchedJSON       `json:"search"`
	Counterexample *counterexampleJSON `json:"counterexample"`
}

// ownResult has the keys of verifyResult, but for the state of one network.
type ownResult struct {
	question.Header
	Answer        string         `json:"answer"`
	Gate          *string        `json:"gate"`
	Seed          uint64         `json:"seed"`
	Margin        float64        `json:"margin"`
	Confidence    float64        `json:"confidence"`
	Claims        []ownClaimJSON `json:"claims"`
	NotApplicable []skipJSON     `json:"not_applicable"`
	question.Origin

	outcomes []claimtest.Outcome
	verbose  bool
	report   string // the file, if one was written
}

func newOwnResult(page report.Trial, margin float64, asked question.Origin, verbose bool) ownResult {
	r := ownResult{
		Header: question.NewHeader(page.Warnings), Answer: claimtest.Answer(page.Outcomes), Seed: page.Seed, Margin: margin, Confidence: page.Confidence,
		NotApplicable: []skipJSON{}, Origin: asked, outcomes: page.Outcomes, verbose: verbose,
	}
	for _, o := range page.Outcomes {
		c := ownClaimJSON{claimJSON: claimJSON{o.Name, "user", o.Source, o.Name, o.Statement(), verify.Verdict(o.Verdict()), nil}, Expect: o.Expect}
		for _, k := range o.All() {
			low, high := k.LeftBounds()
			errorLow, errorHigh := k.ErrorBounds()
			c.Checks = append(c.Checks, checkJSON{
				k.Point.String(), o.Quantity(), o.CriterionText(), k.Warmup, k.Slots, k.Replications, show.Number(k.Right), show.Number(k.Left), show.Number(low), show.Number(high),
				show.Number(k.Error), show.Number(errorLow), show.Number(errorHigh), verify.Verdict(k.Verdict), k.Note, "",
			})
		}
		if o.Search != nil {
			c.Search = &searchedJSON{o.Search.Tried, o.Search.Runs}
		}
		if k := c.Checks[len(c.Checks)-1]; o.Command() != "" {
			c.Counterexample = &counterexampleJSON{o.Command(), k.Point, k.Predicted, k.Mean, k.Low, k.High, k.Error}
		}
		r.Claims = append(r.Claims, c)
	}
	return r
}

func (r ownResult) writeText(p *terminal.Page) {
	if len(r.outcomes) > 1 {
		p.Say("%s\n", r.Answer)
	}
	for _, o := range r.outcomes {
		p.Item("", "    ", o.Headline())
		for _, sentence := range o.Sentences() {
			p.Item("  ", "  ", sentence)
		}
		if o.Command() != "" {
			p.Line("  To repeat it:\n    %s", o.Command())
		}
		for _, c := range o.All() {
			if r.verbose {
				p.Item(fmt.Sprintf("    %-15s", c.Verdict), "      ", fmt.Sprintf("%s: %s", c.Point, strings.TrimSuffix(strings.TrimPrefix(c.ErrorText()+"; "+c.Note, "-; "), "; ")))
			}
		}
		p.Line("")
	}
	footer := fmt.Sprintf("Seed %d. An error is (left − right) ÷ |right|. Intervals hold together at 95%%.", r.Seed)
	if r.report != "" {
		footer += "\nWrote " + r.report
	} else if !r.verbose && len(r.outcomes[0].Checks) > 1 {
		footer += " --verbose lists every point, and --report FILE.html draws the errors."
	}
	p.Say("%s", footer)
	p.Preset(r.Origin)
}

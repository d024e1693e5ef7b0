package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/claimreport"
)

// PublishedClaims is the page of the published claims, at the gate's points or at one network.
type PublishedClaims struct {
	claimreport.Result
	Version string // Of the program.
	Command string // The command that makes the page again.
}

//go:embed published.html.tmpl
var publishedTemplate string

// Write renders the page. Package html/template escapes all the text in it.
func (p PublishedClaims) Write(w io.Writer) error {
	page, err := template.New("page").Funcs(helpers).Funcs(template.FuncMap{
		"interval":       show.Interval,
		"errorText":      claimreport.ErrorText,
		"counts":         claimreport.CountsText,
		"failsSomewhere": claimreport.FailsSomewhere,
		"words":          claim.InWords,
		"plot":           newErrorPlot,
		"number":         func(index int) int { return index + 1 },
	}).Parse(publishedTemplate)
	if err != nil {
		return err
	}
	return page.Execute(w, p)
}

// Title asks the question that the page answers.
func (p PublishedClaims) Title() string {
	if p.IsGate() {
		return "Which claims about buffered Aloha hold?"
	}
	return "Which formulas hold at " + model.Label(fastsim.Config{Network: p.Summary.Config.Network}) + "?"
}

// Conclusion returns the paragraphs of the answer, with the most important first.
func (p PublishedClaims) Conclusion() []string {
	if !p.IsGate() {
		return append(strings.Split(p.Answer, "\n"), p.formulasAnswer())
	}
	// The verdicts of a broken build are not worth counting.
	if !p.Passed() || p.PaperAnswer() == "" {
		return []string{p.GateAnswer()}
	}
	return []string{p.PaperAnswer(), p.GateAnswer() + " " + claimreport.WhatAPassMeans}
}

func (p PublishedClaims) formulasAnswer() string {
	sorted := p.ByTrust()
	trusted := len(sorted.Trusted.Claims)
	if trusted == 0 {
		return p.NoFormulaAnswer()
	}
	all := trusted + len(sorted.Distrusted.Claims) + len(sorted.Unjudged.Claims)
	return fmt.Sprintf("Formulas within %g%% here: %d of the %d that apply.", 100*p.Margin, trusted, all)
}

// Caveats returns the warnings that the answer at the top of the page does not give.
func (p PublishedClaims) Caveats() []string {
	isInAnswer := func(warning string) bool { return !p.IsGate() && strings.Contains(p.Answer, warning) }
	return slices.DeleteFunc(slices.Clone(p.Warnings), isInAnswer)
}

// These are the heights of an errorPlot's parts, in pixels.
const (
	plotRowHeight  = 16
	plotAxisHeight = 20
)

// errorPlot lays out a claim's errors, with one row for each check. Vertical positions are in pixels.
// Horizontal positions are percentages of the width, so that the plot fits any screen.
type errorPlot struct {
	Height, Bottom int
	Rows           []errorRow
	Ticks          []errorTick
}

type errorRow struct {
	Y, Top              int
	BandFrom, BandWidth string // The band shows the errors that the check allows.
	Low, Middle, High   string // These are empty if nothing was measured.
	Verdict             claim.Verdict
}

type errorTick struct{ X, Label string }

// positionOf returns where an error is drawn, as a percentage of the width. The axis is linear near 0,
// and logarithmic far from 0.
func positionOf(err float64) float64 {
	const (
		centre, reach = 53, 45 // The centre leaves room on the left for the numbers of the rows.
		linearWithin  = 0.02
		largestError  = 3.0
	)
	clamped := max(-largestError, min(largestError, err))
	return centre + reach*math.Asinh(clamped/linearWithin)/math.Asinh(largestError/linearWithin)
}

func percentage(position float64) string { return fmt.Sprintf("%.2f%%", position) }

func newErrorPlot(c claimreport.Claim) errorPlot {
	bottom := plotRowHeight * len(c.Checks)
	plot := errorPlot{Bottom: bottom, Height: bottom + plotAxisHeight}
	for _, err := range []float64{-1, -0.25, -0.05, 0, 0.05, 0.25, 1} {
		plot.Ticks = append(plot.Ticks, errorTick{X: percentage(positionOf(err)), Label: fmt.Sprintf("%g%%", 100*err)})
	}
	for i, check := range c.Checks {
		bandFrom := positionOf(check.AllowedLow)
		row := errorRow{
			Top:       plotRowHeight * i,
			Y:         plotRowHeight*i + plotRowHeight/2,
			BandFrom:  percentage(bandFrom),
			BandWidth: percentage(positionOf(check.AllowedHigh) - bandFrom),
			Verdict:   check.Verdict,
		}
		if !math.IsNaN(check.ErrorLow) {
			row.Low = percentage(positionOf(check.ErrorLow))
			row.Middle = percentage(positionOf(check.Error))
			row.High = percentage(positionOf(check.ErrorHigh))
		}
		plot.Rows = append(plot.Rows, row)
	}
	return plot
}

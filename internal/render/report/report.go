// Package report writes the result of verify as one self-contained HTML page.
package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/verify"
)

// Page is a report with what it takes to reproduce it.
type Page struct {
	verify.Report
	IsGate  bool
	Seed    uint64
	Version string
	Command string
}

var (
	//go:embed page.html.tmpl
	pageTemplate string
	//go:embed page.css
	style string
)

// helpers are for every template.
var helpers = template.FuncMap{
	"style":   func() template.CSS { return template.CSS(style) },
	"value":   show.Value,
	"count":   show.Count,
	"percent": func(share float64) string { return fmt.Sprintf("%.6g%%", 100*share) },
}

// Write renders the page. html/template escapes all text in it.
func (p Page) Write(w io.Writer) error {
	page, err := template.New("page").Funcs(helpers).Funcs(template.FuncMap{
		"interval":  show.Interval,
		"errorText": ErrorText,
		"tally":     Tally,
		"lines":     func(text string) []string { return strings.Split(text, "\n") },
		"plot":      newPlot,
		"words":     func(v verify.Verdict) string { return strings.ReplaceAll(string(v), "_", " ") },
		"number":    func(index int) int { return index + 1 },
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	return page.Execute(w, p)
}

// CollapseCommand is empty unless the page's network is known not to recover.
func (p Page) CollapseCommand() string {
	if p.Summary == nil || p.Summary.Recovers == nil || *p.Summary.Recovers {
		return ""
	}
	return param.CollapseCommand(p.Summary.Config.Network, p.Summary.SlotTime)
}

// Caveats returns the warnings that the answer at the top of the page does not give.
func (p Page) Caveats() []string {
	return slices.DeleteFunc(slices.Clone(p.Warnings), func(w string) bool { return p.Summary != nil && strings.Contains(p.Summary.Answer(), w) })
}

// ErrorText words a check's signed error with its interval.
func ErrorText(c verify.Check) string {
	return show.Error(c.Error, c.ErrorLow, c.ErrorHigh, c.Predicted != 0)
}

// Tally counts a claim's checks by verdict, in words.
func Tally(claim verify.Claim) string {
	counts := map[verify.Verdict]int{}
	for _, c := range claim.Checks {
		counts[c.Verdict]++
	}
	var parts []string
	for _, verdict := range []verify.Verdict{verify.Holds, verify.Fails, verify.Undecided} {
		if counts[verdict] > 0 {
			parts = append(parts, fmt.Sprintf("%s at %d", verdict, counts[verdict]))
		}
	}
	return strings.Join(parts, ", ")
}

const rowHeight = 16

// plot lays out a claim's errors, one row for each check. Horizontal positions
// are percentages, so that it fits any screen.
type plot struct {
	Height, Bottom int
	Rows           []plotRow
	Ticks          []plotTick
}

type plotRow struct {
	Y, Top              int
	BandFrom, BandWidth string
	Low, Middle, High   string // empty if nothing was measured
	Verdict             verify.Verdict
}

type plotTick struct{ X, Label string }

// position is linear near 0 and logarithmic far from it, and ends at ±300%.
func position(err float64) float64 {
	return 53 + 45*math.Asinh(max(-3, min(3, err))/0.02)/math.Asinh(3/0.02)
}

func across(share float64) string { return fmt.Sprintf("%.2f%%", share) }

func newPlot(claim verify.Claim) plot {
	p := plot{Bottom: rowHeight * len(claim.Checks), Height: rowHeight*len(claim.Checks) + 20}
	for _, err := range []float64{-1, -0.25, -0.05, 0, 0.05, 0.25, 1} {
		p.Ticks = append(p.Ticks, plotTick{across(position(err)), fmt.Sprintf("%g%%", 100*err)})
	}
	for i, c := range claim.Checks {
		from := position(c.AllowedLow)
		row := plotRow{
			Y: rowHeight*i + rowHeight/2, Top: rowHeight * i, Verdict: c.Verdict,
			BandFrom: across(from), BandWidth: across(position(c.AllowedHigh) - from),
		}
		if !math.IsNaN(c.ErrorLow) {
			row.Low, row.Middle, row.High = across(position(c.ErrorLow)), across(position(c.Error)), across(position(c.ErrorHigh))
		}
		p.Rows = append(p.Rows, row)
	}
	return p
}

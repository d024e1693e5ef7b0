package ledger

import (
	"bytes"
	"cmp"
	_ "embed"
	"slices"
	"text/template"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/verify/internal/check"
	"github.com/alohabench/alohabench/verify/internal/claims"
)

//go:embed page.md.tmpl
var pageTemplate string

type section struct {
	Title  string
	Claims []recordedClaim
}

type recordedClaim struct {
	claims.Claim
	Verdict check.Verdict
	Entries []Entry
}

// Count returns how many of the claim's checks have a verdict.
func (r recordedClaim) Count(verdict check.Verdict) (count int) {
	for _, entry := range r.Entries {
		if entry.Verdict == verdict {
			count++
		}
	}
	return count
}

// ErrorText words the signed error with its interval.
func (e Entry) ErrorText() string {
	return show.Error(float64(e.Error), float64(e.Low), float64(e.High), e.Predicted != 0)
}

const (
	holding   = "Claims that hold"
	bianchis  = "Bianchi's model"
	abramsons = "Abramson's formula"
	own       = "This project's own claims"
	simulator = "Checks of the simulator"
)

// Page returns the text of docs/claims.md.
func (l Ledger) Page() ([]byte, error) {
	sections := []section{
		{Title: string(claims.Independence)}, {Title: string(claims.Slip)}, {Title: string(claims.Approximation)},
		{Title: holding}, {Title: bianchis}, {Title: abramsons}, {Title: own}, {Title: simulator},
	}
	for _, claim := range claims.All() {
		record := recordedClaim{Claim: claim}
		var verdicts []check.Verdict
		for _, c := range claim.Checks() {
			entry := l[KeyOf(claim.ID, c)]
			record.Entries, verdicts = append(record.Entries, entry), append(verdicts, entry.Verdict)
		}
		record.Verdict = check.Combine(verdicts)
		title := cmp.Or(map[claims.Kind]string{claims.Bianchis: bianchis, claims.Abramsons: abramsons, claims.Own: own, claims.Simulator: simulator}[claim.Kind], string(claim.Cause), holding)
		at := &sections[slices.IndexFunc(sections, func(s section) bool { return s.Title == title })]
		at.Claims = append(at.Claims, record)
	}

	page, err := template.New("claims").Parse(pageTemplate)
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	err = page.Execute(&text, struct {
		Sections []section
		Factor   int
		Alpha    float64
	}{sections, Factor, Alpha})
	return text.Bytes(), err
}

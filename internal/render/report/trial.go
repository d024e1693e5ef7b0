package report

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/claimtest"
	"github.com/alohabench/alohabench/internal/render/chart"
	"github.com/alohabench/alohabench/internal/study"
)

// Trial is the page of a user's own claims.
type Trial struct {
	Outcomes   []claimtest.Outcome
	Study      *study.Study // nil for one network
	Warnings   []string
	Seed       uint64
	Confidence float64
	Version    string
	Command    string
}

//go:embed trial.html.tmpl
var trialTemplate string

// Write renders the page. It says there if a map has letters that could not be drawn.
func (t Trial) Write(w io.Writer) error {
	for i := 0; t.Study != nil && i < len(t.Outcomes); i++ {
		t.Warnings = slices.Concat(t.Warnings, errorMap(t.Study, t.Outcomes[i]).Warnings())
	}
	page, err := template.New("page").Funcs(helpers).Funcs(template.FuncMap{
		"answer":  claimtest.Answer,
		"verdict": func(v claim.Verdict) string { return strings.ReplaceAll(string(v), "_", " ") },
		"drawing": t.drawing,
	}).Parse(trialTemplate)
	if err != nil {
		return err
	}
	return page.Execute(w, t)
}

// drawing returns a claim's map as the address of an image, or "" if it has none.
func (t Trial) drawing(o claimtest.Outcome) (template.URL, error) {
	if t.Study == nil {
		return "", nil
	}
	figure := errorMap(t.Study, o)
	if figure == nil {
		return "", nil
	}
	return picture(figure)
}

// picture returns a figure as the address of an image.
func picture(figure chart.Figure) (template.URL, error) {
	// Its text is laid out for a font that the reader may lack, so it goes in as pixels.
	var image bytes.Buffer
	err := figure.Write(&image, chart.PNG)
	return template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(image.Bytes())), err //nolint:gosec // We drew it.
}

package chart

import (
	"fmt"
	"slices"
	"strings"
)

// mostLettersNamed is the largest number of letters that a warning lists.
const mostLettersNamed = 12

// Warnings returns a sentence that names the figure's letters that no font on this machine can draw. It returns
// nil if there are none.
func (f Figure) Warnings() []string { return f.warnings(sharedTypesetter) }

// warnings calls loadTypesetter only if the figure has text that needs shaping, because fonts are slow to load.
func (f Figure) warnings(loadTypesetter func() *typesetter) []string {
	words := f.allText()
	style := smallStyle()
	face := style.Handler.Cache().Lookup(style.Font, style.Font.Size)
	if !needsShaping(face, words) {
		return nil
	}
	missing := loadTypesetter().missingLetters(words)
	if len(missing) == 0 {
		return nil
	}
	slices.Sort(missing)
	missing = slices.Compact(missing)
	named := string(missing)
	if len(missing) > mostLettersNamed {
		named = string(missing[:mostLettersNamed]) + "…"
	}
	const warning = "No font on this machine can draw %s, so a PNG or PDF shows codes such as [%U] instead; " +
		"an SVG keeps the text. Install a font for that script, such as Noto Sans."
	return []string{fmt.Sprintf(warning, named, missing[0])}
}

// allText returns the figure's titles, labels and legends as one line. As in wrapped text, all white space
// becomes plain spaces.
func (f Figure) allText() string {
	var texts []string
	for _, panel := range f {
		texts = append(texts, panel.Heading, panel.Title, panel.Footnote, panel.X.Label, panel.Y.Label)
		for _, series := range panel.Series {
			texts = append(texts, series.legendText())
		}
	}
	words := strings.Fields(strings.Join(texts, " "))
	return displayed(strings.Join(words, " "))
}

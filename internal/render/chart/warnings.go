package chart

import (
	"fmt"
	"slices"
	"strings"
)

// Warnings names the letters that no font on this machine can draw.
func (f Figure) Warnings() []string { return f.warnings(sharedTypesetter) }

func (f Figure) warnings(setter func() *typesetter) []string {
	var words strings.Builder
	for _, panel := range f {
		texts := []string{panel.Heading, panel.Title, panel.Footnote, panel.X.Label, panel.Y.Label}
		for _, s := range panel.Series {
			texts = append(texts, s.legendText())
		}
		words.WriteString(shown(strings.Join(strings.Fields(strings.Join(texts, " ")), " ")))
	}
	if style := smallStyle(); isSimple(style.Handler.Cache().Lookup(style.Font, style.Font.Size), words.String()) {
		return nil
	}
	letters := setter().lacks(words.String())
	if len(letters) == 0 {
		return nil
	}
	const mostNamed = 12
	slices.Sort(letters)
	letters = slices.Compact(letters)
	named := string(letters[:min(mostNamed, len(letters))])
	if len(letters) > mostNamed {
		named += "…"
	}
	return []string{fmt.Sprintf("No font on this machine can draw %s, so a PNG or PDF shows codes such as [%U] instead; an SVG keeps the text. Install a font for that script, such as Noto Sans.", named, letters[0])}
}

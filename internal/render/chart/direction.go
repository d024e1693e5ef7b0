package chart

import (
	"regexp"
	"slices"
	"unicode/utf8"

	"github.com/go-text/typesetting/bidi"
)

var leadingNumber = regexp.MustCompile(`^\p{Nd}+(?:[-+.,:/٫٬]\p{Nd}+)*[%٪]?`)

// inVisualOrder cuts a line into parts of one direction each, and lists them from left to right.
func inVisualOrder(text []rune) (parts []bidi.Run) {
	found := new(bidi.Paragraph).Segment(text, bidi.LeftToRight)
	passage := 0 // where the parts begin that are read from the right
	for i := range found.NumRuns() {
		run := found.Run(i)
		if !run.IsLeftToRight() {
			parts = slices.Insert(parts, passage, run)
			continue
		}
		// A number belongs to the passage before it. The library gives it one run with the words after it.
		if digits := utf8.RuneCountInString(leadingNumber.FindString(string(text[run.Start:run.End]))); i > 0 && digits > 0 {
			parts = slices.Insert(parts, passage, bidi.Run{Start: run.Start, End: run.Start + digits})
			run.Start += digits
		}
		if run.Start < run.End {
			parts = append(parts, run)
			passage = len(parts)
		}
	}
	return parts
}

package chart

import (
	"regexp"
	"slices"
	"unicode/utf8"

	"github.com/go-text/typesetting/bidi"
)

// leadingNumber matches a number at the start of a text, in the digits of any script, with its separators and
// its per cent sign.
var leadingNumber = regexp.MustCompile(`^\p{Nd}+(?:[-+.,:/٫٬]\p{Nd}+)*[%٪]?`)

// inVisualOrder cuts a line into runs that each have one direction, and lists the runs from left to right. The
// line as a whole reads from the left, but a passage of Hebrew or Arabic in it reads from the right.
func inVisualOrder(line []rune) []bidi.Run {
	logical := new(bidi.Paragraph).Segment(line, bidi.LeftToRight)
	var visual []bidi.Run
	// Each run of a right-to-left passage goes to the left of the earlier ones, at the index passageStart.
	passageStart := 0
	for i := range logical.NumRuns() {
		run := logical.Run(i)
		if !run.IsLeftToRight() {
			visual = slices.Insert(visual, passageStart, run)
			continue
		}
		// A number that follows a right-to-left passage belongs to that passage. The library puts the number in
		// one run with the words after it, so it is split off here.
		numberLength := utf8.RuneCountInString(leadingNumber.FindString(string(line[run.Start:run.End])))
		if i > 0 && numberLength > 0 {
			number := bidi.Run{Start: run.Start, End: run.Start + numberLength}
			visual = slices.Insert(visual, passageStart, number)
			run.Start = number.End
		}
		if run.Start < run.End {
			visual = append(visual, run)
			passageStart = len(visual)
		}
	}
	return visual
}

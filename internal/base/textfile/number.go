package textfile

import (
	"regexp"
	"strings"
)

var (
	// surelyDecimal matches a number whose point or comma cannot be a mark of thousands, and captures that mark.
	surelyDecimal = regexp.MustCompile(
		`^-?(?:(?:0|\d{4,})([.,])\d+|\d+([.,])(?:\d{1,2}|\d{4,}))(?:[eE][+-]?\d+|%)?$`,
	)
	// commaGrouped matches a number such as 1,234,567.8.
	commaGrouped = regexp.MustCompile(`^-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)
	// otherMarks drops the spaces and apostrophes that group thousands, and makes a minus sign a hyphen.
	otherMarks          = strings.NewReplacer(" ", "", "\u202f", "", "'", "", "’", "", "−", "-")
	swapPointsAndCommas = strings.NewReplacer(",", ".", ".", ",")
)

// DecimalMark is the character between the whole part of a number and its fraction.
type DecimalMark string

// The marks. An unknown mark is read as a point.
const (
	UnknownMark  DecimalMark = ""
	DecimalPoint DecimalMark = "."
	DecimalComma DecimalMark = ","
)

// DecimalMarkOf returns the mark that more of the unambiguous numbers in some records have. The mark is unknown if
// there is no such number.
func DecimalMarkOf(records []Record) DecimalMark {
	votes := map[DecimalMark]int{}
	for _, r := range records {
		for _, cell := range r.Cells {
			if match := surelyDecimal.FindStringSubmatch(cell); match != nil {
				votes[DecimalMark(match[1]+match[2])]++
			}
		}
	}
	switch {
	case len(votes) == 0:
		return UnknownMark
	case votes[DecimalComma] > votes[DecimalPoint]:
		return DecimalComma
	}
	return DecimalPoint
}

// PlainNumber drops the marks of thousands from a number, and gives it a decimal point. It also reads
// a number with the other decimal mark, which a spreadsheet will have kept as text.
func (mark DecimalMark) PlainNumber(cell string) string {
	cell = otherMarks.Replace(cell)
	if mark == DecimalComma {
		cell = swapPointsAndCommas.Replace(cell)
	}
	if commaGrouped.MatchString(cell) {
		return strings.ReplaceAll(cell, ",", "")
	}
	return strings.Replace(cell, ",", ".", 1)
}

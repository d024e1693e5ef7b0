package usertext

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// textMark is the apostrophe by which a spreadsheet knows that a cell is text.
const textMark = "'"

const monthPattern = `(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)` +
	`(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?`

// looksLikeFormula matches text that a spreadsheet would run as a formula.
var looksLikeFormula = regexp.MustCompile(`^[\s\pZ\x{85}]*[-=+@＝＋－＠]`)

// looksLikeValue matches text that a spreadsheet would save again in its own spelling.
var looksLikeValue = regexp.MustCompile(`(?i)^(?:` + strings.Join([]string{
	`true|false`,
	`\d+[-/:]\d+(?:[-/:]\d+)?`, // a date or a time, such as 3-4 or 12:30
	`\d+\.\d+\.\d+`,            // a date with points
	monthPattern + `[- ]?\d+`,  // Sept 2
	`\d+[- ]?` + monthPattern,  // 2 Sept
	`[\d.]+ ?%`,                // a percentage
	`\([\d.]+\)`,               // a negative number, in accounts
	`0\d+(?:\.\d*)?`,           // leading zeros, as in 007
	`\d*\.(?:\d*0)?|\.\d+`,     // trailing zeros, or a point at either end
	`[\d.]+e[-+]?\d+`,          // an exponent
	`[\d.]{12,}`,               // more digits than a spreadsheet shows
}, "|") + `)$`)

// needsMark reports whether a spreadsheet would alter a text. Apostrophes that the user wrote do
// not count, so that FromCell can tell our mark from them.
func needsMark(text string) bool {
	text = strings.TrimLeft(text, textMark)
	return looksLikeFormula.MatchString(text) || looksLikeValue.MatchString(text)
}

// Cell returns text for a CSV file, behind an apostrophe if a spreadsheet would take it for a
// formula, a date or another number. NUL is spelt out, as no text file may hold it.
func Cell(text string) string {
	text = strings.ReplaceAll(text, "\x00", escape(0))
	if needsMark(text) {
		return textMark + text
	}
	return text
}

// FromCell removes the apostrophe that [Cell] added, if it added one.
func FromCell(cell string) string {
	text, isMarked := strings.CutPrefix(cell, textMark)
	if isMarked && needsMark(text) {
		return text
	}
	return cell
}

// Visible spells out, as TOML would, each character that has no shape or that XML forbids. The
// backspace that TOML reads in "\beta" is thus shown as it was typed.
func Visible(text string) string {
	if !strings.ContainsFunc(text, isHidden) {
		return strings.ToValidUTF8(text, "\ufffd")
	}
	var shown strings.Builder
	for _, letter := range text {
		if isHidden(letter) {
			shown.WriteString(escape(letter))
		} else {
			shown.WriteRune(letter)
		}
	}
	return shown.String()
}

// isHidden reports whether a character must be spelt out. The joiners and the marks of direction
// have no shape either, but some scripts need them.
func isHidden(letter rune) bool {
	isJoinerOrDirection := '\u200c' <= letter && letter <= '\u200f'
	return !unicode.IsGraphic(letter) && !isJoinerOrDirection
}

// escape returns TOML's escape sequence for a character.
func escape(letter rune) string {
	switch {
	case strings.ContainsRune("\b\t\n\f\r", letter):
		return strings.Trim(strconv.QuoteRune(letter), "'")
	case letter > 0xffff:
		return fmt.Sprintf(`\U%08x`, letter)
	}
	return fmt.Sprintf(`\u%04x`, letter)
}

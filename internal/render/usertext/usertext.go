// Package usertext keeps a user's names as text, in tables and in pictures.
package usertext

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// guard is the mark by which a spreadsheet knows a cell to be text.
const guard = "'"

const month = `(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?`

var (
	formula = regexp.MustCompile(`^[\s\pZ\x{85}]*[-=+@＝＋－＠]`)
	// A spreadsheet saves these again in its own spelling: 3-4 as a date, and 007 as 7.
	respelt = regexp.MustCompile(`(?i)^(?:true|false|\d+[-/:]\d+(?:[-/:]\d+)?|\d+\.\d+\.\d+|[\d.]+ ?%|\([\d.]+\)|` +
		month + `[- ]?\d+|\d+[- ]?` + month + `|0\d+(?:\.\d*)?|\d*\.(?:\d*0)?|\.\d+|[\d.]+e[-+]?\d+|[\d.]{12,})$`)
)

func needsGuard(text string) bool {
	text = strings.TrimLeft(text, guard)
	return formula.MatchString(text) || respelt.MatchString(text)
}

// Cell returns text for a CSV file, behind an apostrophe if a spreadsheet would take it for a
// formula, a date or another number. NUL is spelt out, as no text file may hold it.
func Cell(text string) string {
	if text = strings.ReplaceAll(text, "\x00", escape(0)); needsGuard(text) {
		return guard + text
	}
	return text
}

// FromCell undoes Cell.
func FromCell(cell string) string {
	if text, guarded := strings.CutPrefix(cell, guard); guarded && needsGuard(text) {
		return text
	}
	return cell
}

// Visible spells out what has no shape, or what XML forbids, as TOML would. The backspace
// that TOML reads in "\beta" is thus shown as it was typed.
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

// isHidden passes the joiners and the marks of direction, which are part of how some scripts are spelt.
func isHidden(letter rune) bool {
	return !unicode.IsGraphic(letter) && (letter < '\u200c' || letter > '\u200f')
}

func escape(letter rune) string {
	switch {
	case strings.ContainsRune("\b\t\n\f\r", letter):
		return strings.Trim(strconv.QuoteRune(letter), "'")
	case letter > 0xffff:
		return fmt.Sprintf(`\U%08x`, letter)
	}
	return fmt.Sprintf(`\u%04x`, letter)
}

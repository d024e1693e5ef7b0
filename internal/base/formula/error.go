package formula

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// Error reports a formula that is malformed or exceeds a limit.
type Error struct {
	Text   string // the whole formula
	At     int    // the byte offset of the mistake in Text
	Reason string
	// In is the name of the definition that has the mistake. It is empty if the mistake is not in a definition.
	In string
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s, at character %d of %.80q", e.Reason, e.column()+1, e.Text)
}

// column returns the number of characters that come before the mistake.
func (e *Error) column() int {
	return utf8.RuneCountInString(e.Text[:min(e.At, len(e.Text))])
}

// Pointer returns two lines: the part of the formula around the mistake, and a caret under the mistake.
func (e *Error) Pointer() string {
	const (
		maxCharactersBefore = 50
		maxCharacters       = 76 // With its indent, the excerpt fits in 80 columns.
	)
	text := []rune(strings.Map(controlToSpace, e.Text))
	start := max(0, e.column()-maxCharactersBefore)
	end := min(len(text), start+maxCharacters)
	padding := strings.Repeat(" ", e.column()-start)
	return fmt.Sprintf("  %s\n  %s^", string(text[start:end]), padding)
}

// controlToSpace replaces tabs, line breaks and other control characters, which would misplace the caret.
func controlToSpace(r rune) rune {
	if r < ' ' {
		return ' '
	}
	return r
}

// NoValueError says why a well-formed formula has no finite value for the inputs that it was given.
type NoValueError struct{ Reason string }

func (e *NoValueError) Error() string { return e.Reason }

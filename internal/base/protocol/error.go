package protocol

import (
	"fmt"
	"strings"

	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/show"
)

// Place says where a part of a protocol was written.
type Place struct {
	// File is empty for text that is no protocol's file. Whoever read that text must then say where it came from.
	File string
	Line int // zero if no one line is at fault
}

// Written is a value as it was written.
type Written struct {
	Text string
	Place
}

// Error is a mistake in the text of a protocol.
type Error struct {
	Place
	Reason string

	excerpt string // the key at fault and its value, or "" if the mistake is in no one key
	at      int    // the byte offset of the mistake in the excerpt
}

func (e *Error) Error() string {
	switch {
	case e.File == "":
		return e.Reason
	case e.Line == 0:
		return fmt.Sprintf("%s: %s", e.File, e.Reason)
	}
	return fmt.Sprintf("%s, line %d: %s", e.File, e.Line, e.Reason)
}

// Pointer returns two lines: the key at fault with its value, and a caret under the mistake. It returns "" if no one
// key is at fault.
func (e *Error) Pointer() string {
	if e.excerpt == "" {
		return ""
	}
	return (&formula.Error{Text: e.excerpt, At: e.at}).Pointer()
}

// refuseKey returns an error that points at a key.
func refuseKey(key string, value Written, reason string) *Error {
	if _, name := splitKey(key); name != "" {
		key = name // The user may have written the table as a heading.
	}
	return &Error{Place: value.Place, Reason: reason, excerpt: key + ` = "` + value.Text + `"`}
}

// refuseValue returns an error that points at a byte of a key's value.
func refuseValue(key string, value Written, offset int, reason string) *Error {
	refusal := refuseKey(key, value, reason)
	refusal.at = len(refusal.excerpt) - len(`"`) - len(value.Text) + offset
	return refusal
}

// subjectOf names the formula of a key in a sentence.
func subjectOf(key string) string {
	switch table, name := splitKey(key); table {
	case letKey:
		return "the constant " + name
	case startKey, updateKey:
		return fmt.Sprintf("the %s of %s", table, name)
	}
	return key
}

// Fault says that a formula of a protocol gave a value that cannot be used. Unlike an [Error], it depends on the
// network, and it may arise in the course of a run.
type Fault struct {
	Protocol string // its short name
	Key      string // such as "wait" or "update.w"
	Formula  string
	Problem  string  // such as "gives -2, and a wait cannot be negative"
	Values   []Value // of the names in the formula, as far as they were known
}

// Value is the value of a name in a formula.
type Value struct {
	Name  string
	Value float64
}

func (f *Fault) Error() string { return "protocol " + f.Protocol + ": " + f.Reason() }

// Reason is the text of the error, without the name of the protocol.
func (f *Fault) Reason() string {
	return fmt.Sprintf("%s, %q, %s", subjectOf(f.Key), f.Formula, f.problemAndValues())
}

func (f *Fault) problemAndValues() string {
	var values []string
	for _, v := range f.Values {
		values = append(values, v.Name+" = "+spellValue(v.Value))
	}
	if values == nil {
		return f.Problem
	}
	return f.Problem + "; here " + strings.Join(values, ", ")
}

// spellValue gives a value in a message, with enough digits to show why it was refused.
func spellValue(value float64) string {
	const digits = 15
	if !show.Finite(value) {
		return show.Value(value)
	}
	return show.Exact(show.Round(value, digits))
}

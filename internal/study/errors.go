package study

import (
	"errors"
	"fmt"
	"math"
)

// Error is the refusal of a file.
type Error struct {
	File string
	Line int // zero if no one line is at fault
	Err  error
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %v", e.File, e.Err)
	}
	return fmt.Sprintf("%s, line %d: %v", e.File, e.Line, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// flagLine stands for the line of a value that came from a flag, and not from a file.
const flagLine = math.MaxInt

// lineError carries the line of a mistake up to the function that knows the name of the file.
type lineError struct {
	error
	line int
}

func (e lineError) Unwrap() error { return e.error }

// atLine marks an error with the line that is at fault. It returns nil for nil.
func atLine(line int, err error) error {
	if err == nil {
		return nil
	}
	return lineError{error: err, line: line}
}

// errorAt is fmt.Errorf for a mistake on a line.
func errorAt(line int, format string, args ...any) error {
	return atLine(line, fmt.Errorf(format, args...))
}

// lineOf returns the line that an error was marked with, or 0.
func lineOf(err error) int {
	marked, _ := errors.AsType[lineError](err)
	return marked.line
}

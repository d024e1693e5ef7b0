// Package input reads numbers as people type them and words the refusal of
// values that are out of range.
package input

import (
	"errors"
	"fmt"
	"math"
	"strconv"
)

// Infinite stands for a cutoff, buffer or retry limit without bound.
const Infinite = math.MaxInt

// Limits on a run.
const (
	MaxSlots        = 1_000_000_000_000_000
	MaxReplications = 1_000_000
	MaxLevel        = 1_000_000_000
	MaxLifetime     = 1e300
)

// allowed words each setting's range, so that the libraries, the flags and study files all
// refuse a value in the same terms. Package model has those of a network's parameters.
var allowed = map[string]string{
	"preset":       "lorawan, 802.11a, ethernet or wifi; for a burst, lte too",
	"warmup":       "a whole number from 0 to 1e15",
	"slots":        "a whole number from 1 to 1e15",
	"budget":       "a whole number of slots from 1e4 to 1e15; for a burst, from 1",
	"replications": "a whole number from 1 to 1e6",
	"workers":      "a whole number from 1 to 4096",
	"seed":         "a whole number from 0 to 18446744073709551615",
	"margin":       "between 0 and 1, exclusive, such as 0.05 or 5%",
	"precision":    "between 0 and 1, exclusive, such as 0.01 or 1%",
	"estimator":    "auto, controlled or plain",
	"count":        "a whole number from 1 to 1e6",
	"tasks":        "a whole number from 1 to 1e6",
	"level":        "a whole number of packets from 1 to 1e9, and no more than the buffers hold",
	"lifetime":     "from 1 to 1e300 slots, or a duration such as 10y with --slot-time",
	"for":          "from 1 to 1e15 slots, or a duration such as 10min with --slot-time",
	"slot-time":    "a duration from 1ns to 1y, such as 9us or 5ms",
	"safety":       "from 0 to 1, such as 0.01 or 1%",
}

// Error is the refusal of one value.
type Error struct {
	Field   string // as the flag is spelt, without dashes
	Value   string
	Reason  string // what is wrong, when the range alone does not say
	Allowed string
}

func (e *Error) Error() string {
	reason := e.Reason
	if reason == "" {
		reason = "out of range"
	}
	return fmt.Sprintf("%s %s: %s (allowed: %s)", e.Field, e.Value, reason, e.Allowed)
}

// OutOfRange refuses a number that lies outside its field's range.
func OutOfRange[T int | int64 | float64](field string, value T) *Error {
	text := fmt.Sprint(value)
	if text == strconv.Itoa(Infinite) {
		text = "inf"
	}
	return &Error{Field: field, Value: text, Allowed: allowed[field]}
}

// Refuse refuses text that cannot be read as a value of its field.
func Refuse(field, text, reason string) *Error {
	return &Error{Field: field, Value: strconv.Quote(text), Reason: reason, Allowed: allowed[field]}
}

// Reason returns why a value was refused, or "" for no error.
func Reason(err error) string {
	if refusal, ok := errors.AsType[*Error](err); ok {
		return refusal.Reason
	}
	return ""
}

// CheckFraction refuses a value that is not strictly between 0 and 1.
func CheckFraction(field string, value float64) error {
	if !(value > 0 && value < 1) {
		return OutOfRange(field, value)
	}
	return nil
}
